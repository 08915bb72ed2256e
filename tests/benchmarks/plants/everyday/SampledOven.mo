model SampledOven "An oven warms up under a sampled PID controller with a limited output and anti-windup"
  parameter Real P = Settle.between(1940, 2060) "Heater's full power, W";
  parameter Real loss = Settle.between(5.8, 6.2) "To the room, W/K";
  parameter Real C = Settle.between(2900, 3100) "Chamber's heat capacity, J/K";
  parameter Real Ch = 600 "Heater's heat capacity, J/K";
  parameter Real G = 20 "From the heater to the chamber, W/K";
  parameter Real lag = 10 "Of the sensor, s";
  parameter Real room = 20, setpoint = 180 "degC";
  parameter Real period = 10 "s";
  parameter Real Kp = 0.025 "1/K";
  parameter Real Ti = 200, Td = 15, Tt = 60 "Integral, derivative and tracking times, s";
  Real heater(start = room, fixed = true), chamber(start = room, fixed = true), sensor(start = room, fixed = true);
  discrete Real reading(start = room, fixed = true), integral(start = 0, fixed = true);
  discrete Real demand(start = 0, fixed = true), duty(start = 0, fixed = true);
equation
  Ch*der(heater) = P*duty - G*(heater - chamber);
  C*der(chamber) = G*(heater - chamber) - loss*(chamber - room);
  lag*der(sensor) = chamber - sensor;
  when sample(0, period) then
    reading = sensor;
    demand = Kp*(setpoint - reading - Td*(reading - pre(reading))/period) + pre(integral);
    duty = min(1, max(0, demand));
    integral = pre(integral) + period*(Kp*(setpoint - reading)/Ti + (duty - demand)/Tt);
  end when;
  assert(chamber < 195, "overshoot");
  annotation(experiment(StopTime = 1200));
end SampledOven;
