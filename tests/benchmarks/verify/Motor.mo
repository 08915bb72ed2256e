model Motor "A DC motor under PI control of its speed, against a changing load"
  parameter Real R = Settle.between(0.9, 1.1), J = Settle.between(0.018, 0.022);
  parameter Real L = 0.01, k = 0.2, b = 0.001, kp = 0.5, ki = 4, target = 100;
  input Real load(min = 0.3, max = 0.6, start = 0.5);
  Real i(start = 0, fixed = true), w(start = 0, fixed = true), phi(start = 0, fixed = true);
  Real integral(start = 0, fixed = true);
  Real u = kp*(target - w) + ki*integral;
equation
  L*der(i) = u - R*i - k*w;
  J*der(w) = k*i - b*w - load;
  der(phi) = w;
  der(integral) = target - w;
  assert(w < 135, "overspeed");
end Motor;
