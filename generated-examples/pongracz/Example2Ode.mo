model Example2Ode "Example 2 with its rate law differentiated"
  parameter Real F = 2;
  parameter Real V = 5;
  parameter Real SF = 10;
  parameter Real Y = 0.5;
  Real X(min = 0.01, start = 4, fixed = true);
  Real S(min = 0.01, start = 0.5, fixed = true);
  Real mu(min = 0.0001, start = 0.25, fixed = true);
equation
  der(X) = mu*X - F/V*X;
  der(S) = F/V*(SF - S) - mu*X/Y;
  der(mu) = 2*SF*F/V*S - 2*F/V*S^2 - 2/Y*X*S*mu;
end Example2Ode;
