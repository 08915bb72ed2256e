model ProductionDestruction "An algal bloom: PRDE20, case IP, of the ARCH-COMP20 report on nonlinear dynamics"
  parameter Real x0 = Settle.between(9.7, 10) "From 9.5 to 10 in case I, and 9.98 in case P";
  parameter Real a = Settle.between(0.298, 0.302) "0.3 in case I, and from 0.296 to 0.304 in case P";
  Real x(start = x0, fixed = true) "Nutrients";
  Real y(start = 0.01, fixed = true) "Phytoplankton";
  Real z(start = 0.01, fixed = true) "Detritus";
equation
  der(x) = -x*y/(1 + x);
  der(y) = x*y/(1 + x) - a*y;
  der(z) = a*y;
  assert(x >= 0 and y >= 0 and z >= 0, "no amount is negative");
  annotation(experiment(StopTime = 100));
end ProductionDestruction;
