model Shaft
  Real healthy, speed, torque, friction;
equation
  healthy = 1;
  speed = 3;
  speed^2 = 16;
  torque + friction = 5;
end Shaft;
