// The measurements in outflow.csv are synthetic: 0.5*sqrt(level), with normal noise of standard deviation 0.02.
//   settle fit outflow.csv --x level --y flow --increasing -o Outflow.mo
//   settle envelope MeasuredTank.mo Outflow.mo --points 7 > envelope.txt
model MeasuredTank "A tank that fills, and whose outflow is known only from measurements"
  parameter Real area = 4;
  parameter Real inflow = 1.2;
  Real level(start = 1, fixed = true);
equation
  area*der(level) = inflow - Outflow(level);
  annotation(experiment(StopTime = 60));
end MeasuredTank;
