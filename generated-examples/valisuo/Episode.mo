model Episode "One episode of the oscillator, in time scaled to end at 1 (Välisuo 1994, section 7.1)"
  parameter Real duration(min = 0) = 1;
  parameter Real amplitude = 100;
  Real x1(start = amplitude, fixed = true);
  Real x2(start = 0, fixed = true);
  Real acceleration = -x1 - 0.25*x2;
equation
  der(x1) = duration*x2;
  der(x2) = duration*acceleration;
  annotation(experiment(StopTime = 1, Tolerance = 1e-9));
end Episode;
