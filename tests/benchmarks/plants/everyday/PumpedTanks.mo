model PumpedTanks "One pump fills two draining tanks through a branched main, whose flows form an algebraic loop"
  connector Port
    Real H "Head, m";
    flow Real q "L/s";
  end Port;

  model Pump "Draws from a sump at no head"
    parameter Real shutoff "m", droop "m/(L/s)^2";
    Port outlet;
    Real q(start = 15);
  equation
    outlet.q = -q;
    outlet.H = shutoff - droop*q*abs(q);
  end Pump;

  model Pipe
    parameter Real k "m/(L/s)^2";
    Port a, b;
    Real q(start = 8);
  equation
    a.q = q;
    b.q = -q;
    a.H - b.H = k*q*abs(q);
  end Pipe;

  model Tank
    parameter Real area "m2", floor "m", c "Outlet, (L/s)/sqrt(m)";
    Port inlet;
    Real level(start = 0.5, fixed = true, min = 0) "m";
  equation
    inlet.H = floor + level;
    1000*area*der(level) = inlet.q - c*sqrt(level);
  end Tank;

  Pump pump(shutoff = Settle.between(24.5, 25.5), droop = 0.02);
  Pipe main(k = Settle.between(0.0095, 0.0105)), near(k = 0.12), far(k = Settle.between(0.095, 0.105));
  Tank low(area = 1, floor = 4, c = 5), high(area = 1.5, floor = 8, c = Settle.between(4.85, 5.15));
equation
  connect(pump.outlet, main.a);
  connect(main.b, near.a);
  connect(main.b, far.a);
  connect(near.b, low.inlet);
  connect(far.b, high.inlet);
  assert(low.level < 4 and high.level < 4, "overflow");
  annotation(experiment(StopTime = 3600));
end PumpedTanks;
