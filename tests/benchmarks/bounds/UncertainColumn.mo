// The column of generated-examples/column, with ten uncertain numbers.
model UncertainColumn "Binary distillation: constant relative volatility, constant molar flows, liquid feed, total condenser"
  parameter Integer N(min = 4) = 40 "Equilibrium stages; the first is the reboiler";
  final parameter Integer feed = div(N, 2) + 1 "Stage that takes the feed";
  parameter Real alpha[6] = {
    Settle.between(1.485, 1.515), Settle.between(1.485, 1.515), Settle.between(1.485, 1.515),
    Settle.between(1.485, 1.515), Settle.between(1.485, 1.515), Settle.between(1.485, 1.515)}
    "Relative volatility in six sections, from the bottom";
  parameter Real F(unit = "mol/s") = Settle.between(0.99, 1.01) "Feed";
  parameter Real z = Settle.between(0.49, 0.51) "Light fraction of the feed";
  parameter Real L(unit = "mol/s") = Settle.between(2.693, 2.720) "Reflux";
  parameter Real V(unit = "mol/s") = Settle.between(3.190, 3.222) "Boil-up";
  parameter Real M(unit = "mol") = 30 "Liquid held on a stage";
  Real D(unit = "mol/s", min = 0, start = F/2) "Distillate";
  Real B(unit = "mol/s", min = 0, start = F/2) "Bottoms";
  Real x[N + 1](each min = 0, each max = 1, each start = z) "Light fraction of the liquid; the last is the condenser";
  Real y[N](each min = 0, each max = 1, each start = z) "Light fraction of the vapour";
equation
  V = L + D;
  F = D + B;
  for i in 1:N loop
    y[i] = alpha[div(6*(i - 1), N) + 1]*x[i]/(1 + (alpha[div(6*(i - 1), N) + 1] - 1)*x[i]);
  end for;
  M*der(x[1]) = (L + F)*x[2] - V*y[1] - B*x[1];
  for i in 2:feed - 1 loop
    M*der(x[i]) = (L + F)*(x[i + 1] - x[i]) + V*(y[i - 1] - y[i]);
  end for;
  M*der(x[feed]) = L*x[feed + 1] - (L + F)*x[feed] + V*(y[feed - 1] - y[feed]) + F*z;
  for i in feed + 1:N loop
    M*der(x[i]) = L*(x[i + 1] - x[i]) + V*(y[i - 1] - y[i]);
  end for;
  M*der(x[N + 1]) = V*y[N] - (L + D)*x[N + 1];
end UncertainColumn;
