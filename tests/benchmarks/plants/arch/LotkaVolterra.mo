model LotkaVolterra "Orbits that graze a circle: LOVO21 of the ARCH-COMP21 report on nonlinear dynamics"
  parameter Real radius = 0.161 "Of the circle round the equilibrium";
  Real x(start = Settle.between(1.288, 1.312), fixed = true) "Prey";
  Real y(start = 1, fixed = true) "Predators";
  Boolean inside = (x - 1)^2 + (y - 1)^2 < radius^2;
  Real spent(start = 0, fixed = true) "Time inside the circle";
equation
  der(x) = 3*x - 3*x*y;
  der(y) = x*y - y;
  der(spent) = if inside then 1 else 0;
  annotation(experiment(StopTime = 3.64));
end LotkaVolterra;
