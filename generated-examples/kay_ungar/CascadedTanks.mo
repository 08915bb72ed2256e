// The tanks of Kay and Ungar's conclusions: each flow is monotone, but the lower level rises and then falls.
// outflow.csv is synthetic: 0.5*sqrt(level), with normal noise of standard deviation 0.02.
//   settle fit outflow.csv --x level --y flow --increasing -o Outflow.mo
//   settle envelope CascadedTanks.mo Outflow.mo --points 7
model CascadedTanks "One tank drains into another, through outlets that are known only from measurements"
  parameter Real area = 4;
  parameter Real inflow = 0.45;
  Real upper(start = 7, fixed = true);
  Real lower(start = 1, fixed = true);
  Real transfer = Outflow(upper);
equation
  area*der(upper) = inflow - transfer;
  area*der(lower) = transfer - Outflow(lower);
  annotation(experiment(StopTime = 90));
end CascadedTanks;
