model SpaceRendezvous "A craft nears its target, then aborts: SPRE22 of the ARCH-COMP22 report on nonlinear dynamics"
  parameter Real mu = 3.986e14*60^2 "Earth's gravity, m3/min2";
  parameter Real r = 42164e3 "Radius of the target's orbit, m";
  parameter Real n = sqrt(mu/r^3) "Its angular speed, 1/min";
  parameter Real m = 500 "kg";
  parameter Real K1[2, 4] = {{-28.8287, 0.1005, -1449.9754, 0.0046}, {-0.087, -33.2562, 0.00462, -1451.5013}};
  parameter Real K2[2, 4] = {{-288.0288, 0.1312, -9614.9898, 0}, {-0.1312, -288, 0, -9614.9883}};
  parameter Real abortTime = Settle.between(120, 150) "min";
  parameter Real cone = tan(20*3.141592653589793/180) "Slope of the line of sight's edges";
  Real x(start = Settle.between(-925, -875), fixed = true), y(start = Settle.between(-425, -375), fixed = true) "m";
  Real vx(start = Settle.between(0, 5), fixed = true), vy(start = Settle.between(0, 5), fixed = true) "m/min";
  Boolean near(start = false, fixed = true);
  Boolean aborted = time >= abortTime;
protected
  Real rc = sqrt((r + x)^2 + y^2) "From the Earth's centre";
  Real thrust[2] = if aborted then {0, 0} elseif near then K2*{x, y, vx, vy} else K1*{x, y, vx, vy};
equation
  der(x) = vx;
  der(y) = vy;
  der(vx) = n^2*x + 2*n*vy + mu/r^2 - mu/rc^3*(r + x) + thrust[1]/m;
  der(vy) = n^2*y - 2*n*vx - mu/rc^3*y + thrust[2]/m;
  when x >= -100 then
    near = true;
  end when;
  assert(aborted or not near or y >= cone*x and -y >= cone*x, "line of sight");
  assert(aborted or not near or vx^2 + vy^2 <= 3.3^2, "speed limit");
  assert(not aborted or abs(x) > 2 or abs(y) > 2, "collision");
  annotation(experiment(StopTime = 200));
end SpaceRendezvous;
