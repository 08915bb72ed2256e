model Heater "A heated room with two walls"
  parameter Real wall[2] = {2, 3};
  parameter Real outside(min = -50) = 5;
  constant Real capacity = 10;
  input Boolean on(start = true);
  Real T(start = 5, fixed = true, min = -100, max = 100);
  Real loss[2] = wall*(T - outside);
equation
  capacity*der(T) = (if on then 100 else 0) - sum(loss);
  assert(T < 60, "too hot");
end Heater;
