model Autopilot "A ship changes course by 20 degrees while wind and waves push its bow in any way within bounds"
  parameter Real K = Settle.between(0.095, 0.105) "Rate of turn for a degree of rudder, 1/s";
  parameter Real T = Settle.between(19, 21) "Of the hull, s";
  parameter Real cubic = 0.3 "Damping that grows with the rate of turn, (s/deg)^2";
  parameter Real lag = 2 "Of the steering gear, s";
  parameter Real Kp = 1.2, Kd = 12 "s";
  parameter Real course = 20 "deg";
  input Real weather(min = -1, max = 1, start = 0) "As so many degrees of rudder";
  Real heading(start = 0, fixed = true) "deg";
  Real turn(start = 0, fixed = true) "deg/s";
  Real rudder(start = 0, fixed = true) "deg";
equation
  der(heading) = turn;
  T*der(turn) = K*(rudder + weather) - turn - cubic*turn^3;
  lag*der(rudder) = Kp*(course - heading) - Kd*turn - rudder;
  assert(heading < 25, "overshoot");
  annotation(experiment(StopTime = 150));
end Autopilot;
