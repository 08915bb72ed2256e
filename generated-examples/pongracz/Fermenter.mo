model Fermenter "A fermenter inhibited by its substrate (Pongracz, Ingram and Hangos, equations 3.77 to 3.79)"
  parameter Real F = 2;
  parameter Real V = 5;
  parameter Real SF = 10;
  parameter Real Y = 0.5;
  parameter Real k1 = 1;
  parameter Real k2 = 0.25;
  Real X(min = 0.01, max = 100, start = 4.5, fixed = true);
  Real S(min = 0.01, max = 100, start = 1, fixed = true);
  Real mu(min = 0.0001, max = 10, start = 0.4);
equation
  der(X) = S*mu*X - F/V*X;
  der(S) = F/V*(SF - S) - S*mu*X/Y;
  1/mu = k1 + S + k2*S^2;
end Fermenter;
