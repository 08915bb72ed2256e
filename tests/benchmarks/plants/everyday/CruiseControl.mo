model CruiseControl "A car under a continuous PI controller with a limiter; the set speed steps up after 5 s"
  connector RealInput = input Real;
  connector RealOutput = output Real;

  block Step
    parameter Real before, after, at;
    RealOutput y;
  equation
    y = if time < at then before else after;
  end Step;

  block LimitedPI "Its integral tracks the limited output, against windup"
    parameter Real Kp, Ti, Tt;
    RealInput setpoint, measured;
    RealOutput y;
    Real integral(start = 0.17, fixed = true);
    Real demand = Kp*(setpoint - measured) + integral;
  equation
    y = if demand > 1 then 1 elseif demand < 0 then 0 else demand;
    der(integral) = Kp*(setpoint - measured)/Ti + (y - demand)/Tt;
  end LimitedPI;

  block Car
    parameter Real m "kg", peak "N", drag "N/(m/s)^2";
    parameter Real rolling = 0.012, lag = 0.5 "Of the engine, s";
    RealInput throttle;
    RealOutput v(start = 20, fixed = true) "m/s";
    Real force(start = 340, fixed = true) "N";
  equation
    lag*der(force) = peak*throttle - force;
    m*der(v) = force - rolling*9.81*m - drag*v^2;
  end Car;

  Step lever(before = 20, after = 28, at = 5);
  LimitedPI controller(Kp = 0.4, Ti = 6, Tt = 2);
  Car car(m = Settle.between(1425, 1575), peak = Settle.between(1940, 2060), drag = Settle.between(0.38, 0.42));
equation
  connect(lever.y, controller.setpoint);
  connect(car.v, controller.measured);
  connect(controller.y, car.throttle);
  assert(car.v < 29.5, "overshoot");
  annotation(experiment(StopTime = 50));
end CruiseControl;
