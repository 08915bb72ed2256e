model Tank
  parameter Real c = Settle.between(0.38, 0.42);
  input Real inflow;
  Real outflow = c*sqrt(h);
  Real h(start = 0, fixed = true, min = 0);
equation
  2*der(h) = inflow - outflow;
  assert(h < 3, "overflow");
end Tank;

model TankChain "Empty tanks, each of which drains into the next"
  parameter Integer n = 30;
  input Real feed(min = 0, max = 0.15, start = 0.1);
  Tank tank[n];
equation
  tank[1].inflow = feed;
  for i in 2:n loop
    tank[i].inflow = tank[i - 1].outflow;
  end for;
end TankChain;
