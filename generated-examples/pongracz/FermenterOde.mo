model FermenterOde "The fermenter of equations 3.81 to 3.83, where mu is a state and k1 survives only in its start"
  parameter Real F = 2;
  parameter Real V = 5;
  parameter Real SF = 10;
  parameter Real Y = 0.5;
  parameter Real k1 = 1;
  parameter Real k2 = 0.25;
  Real X(min = 0.01, start = 4.5, fixed = true);
  Real S(min = 0.01, start = 1, fixed = true);
  Real mu(min = 0.0001, start = 1/(k1 + 1 + k2), fixed = true);
equation
  der(X) = S*mu*X - F/V*X;
  der(S) = F/V*(SF - S) - S*mu*X/Y;
  der(mu) = mu^2*(F/V*S + 2*k2*F/V*S^2 - SF*F/V - 2*k2*SF*F/V*S + X*S*mu/Y + 2*k2*X*S^2*mu/Y);
end FermenterOde;
