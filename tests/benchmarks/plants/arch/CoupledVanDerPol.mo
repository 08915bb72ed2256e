model CoupledVanDerPol "Two coupled oscillators: CVDP23 of the ARCH-COMP23 report on nonlinear dynamics"
  parameter Real mu = 1;
  parameter Real b = Settle.between(1, 3) "Coupling";
  Real x[2](each start = Settle.between(1.25, 1.55), each fixed = true);
  Real y[2](each start = Settle.between(2.35, 2.45), each fixed = true);
equation
  for i in 1:2 loop
    der(x[i]) = y[i];
    der(y[i]) = mu*(1 - x[i]^2)*y[i] + b*(x[3 - i] - x[i]) - x[i];
  end for;
  assert(y[1] < 2.75 and y[2] < 2.75, "speed limit");
  annotation(experiment(StopTime = 7));
end CoupledVanDerPol;
