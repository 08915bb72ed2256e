model Robertson "Stiff kinetics from one point: ROBE21, case 3, of the ARCH-COMP21 report on nonlinear dynamics"
  parameter Real alpha = 0.4;
  parameter Real beta = 1e3 "100 in case 1";
  parameter Real gamma = 1e7 "1e3 in case 1, and 1e5 in case 2";
  Real x(start = 1, fixed = true), y(start = 0, fixed = true, nominal = 1e-4), z(start = 0, fixed = true);
  Real s = x + y + z "Stays 1: the width of its range at the end is the problem's measure";
equation
  der(x) = -alpha*x + beta*y*z;
  der(y) = alpha*x - beta*y*z - gamma*y^2;
  der(z) = gamma*y^2;
  annotation(experiment(StopTime = 40));
end Robertson;
