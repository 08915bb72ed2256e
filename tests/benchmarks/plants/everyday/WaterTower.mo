model WaterTower "Two level switches start and stop the pump of a water tower; time is in minutes"
  parameter Real rated = Settle.between(2.91, 3.09) "Pump's flow at no head, m3/min";
  parameter Real c = Settle.between(0.194, 0.206) "Town's draw over the root of the head";
  parameter Real area = 12 "m2";
  parameter Real height = 20, shutoff = 40 "Of the tank's floor, and the head that stalls the pump, m";
  parameter Real lag = 0.5 "Of the pump's speed, min";
  Real level(start = 2.5, fixed = true) "m";
  Real inflow(start = 0, fixed = true) "m3/min";
  Real draw = c*sqrt(height + level) "m3/min";
  Boolean running(start = false, fixed = true);
equation
  lag*der(inflow) = (if running then rated*sqrt(1 - (height + level)/shutoff) else 0) - inflow;
  area*der(level) = inflow - draw;
  when level < 2 then
    running = true;
  elsewhen level > 3 then
    running = false;
  end when;
  assert(level > 1.7 and level < 3.3, "the level stays near its band");
  annotation(experiment(StopTime = 120));
end WaterTower;
