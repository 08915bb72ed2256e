model Distillation "A binary column of 20 stages starts full of its feed; flows are constant and time is in minutes"
  parameter Integer n = 20 "Stages, from the reboiler to the condenser";
  parameter Integer feedStage = 10;
  parameter Real alpha = Settle.between(1.96, 2.04) "Relative volatility";
  parameter Real z = Settle.between(0.49, 0.51) "Light fraction of the feed";
  parameter Real L = Settle.between(1.47, 1.53) "Reflux, kmol/min";
  parameter Real F = 1, D = 0.5 "Feed and distillate, kmol/min";
  parameter Real V = L + D "Boil-up, kmol/min";
  parameter Real tray = 0.25, drum = 2 "Holdups, kmol";
  Real x[n](each start = z, each fixed = true, each min = 0, each max = 1) "Light fraction of the liquid";
  Real y[n - 1] "Light fraction of the vapour";
equation
  for i in 1:n - 1 loop
    y[i] = alpha*x[i]/(1 + (alpha - 1)*x[i]);
  end for;
  drum*der(x[1]) = (L + F)*x[2] - V*y[1] - (F - D)*x[1];
  for i in 2:feedStage - 1 loop
    tray*der(x[i]) = (L + F)*(x[i + 1] - x[i]) + V*(y[i - 1] - y[i]);
  end for;
  tray*der(x[feedStage]) = F*z + L*x[feedStage + 1] - (L + F)*x[feedStage] + V*(y[feedStage - 1] - y[feedStage]);
  for i in feedStage + 1:n - 1 loop
    tray*der(x[i]) = L*(x[i + 1] - x[i]) + V*(y[i - 1] - y[i]);
  end for;
  drum*der(x[n]) = V*(y[n - 1] - x[n]);
  assert(time < 30 or x[n] > 0.9, "the distillate is pure after half an hour");
  annotation(experiment(StopTime = 120));
end Distillation;
