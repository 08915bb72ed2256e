model Example2 "Pongracz, Ingram and Hangos, Example 2: a fermenter with quadratic kinetics"
  parameter Real F = 2;
  parameter Real V = 5;
  parameter Real SF = 10;
  parameter Real Y = 0.5;
  Real X(min = 0.01, max = 100, start = 4, fixed = true);
  Real S(min = 0.01, max = 100, start = 0.5, fixed = true);
  Real mu(min = 0.0001, max = 10000, start = 0.25);
equation
  der(X) = mu*X - F/V*X;
  der(S) = F/V*(SF - S) - mu*X/Y;
  mu = S^2;
end Example2;
