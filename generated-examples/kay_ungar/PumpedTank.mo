// pump.csv is synthetic: 1.6*speed*sqrt(1 - level/10), with normal noise of standard deviation 0.02.
//   settle fit pump.csv --x speed --x level --y flow --increasing speed --decreasing level -o Pump.mo
//   settle bounds PumpedTank.mo Pump.mo
//   settle envelope PumpedTank.mo Pump.mo --points 7
model PumpedTank "A tank filled by a pump whose map is known only from measurements"
  parameter Real area = 4;
  parameter Real speed = 0.8;
  Real level(min = 0, max = 8, start = 1, fixed = true);
equation
  area*der(level) = Pump(speed, level) - 0.5*sqrt(level);
  annotation(experiment(StopTime = 60));
end PumpedTank;
