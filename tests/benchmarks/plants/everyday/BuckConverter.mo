model BuckConverter "A synchronous buck converter starts up: 50 periods of pulse-width modulation"
  connector Pin
    Real v "V";
    flow Real i "A";
  end Pin;

  partial model OnePort
    Pin p, n;
    Real v = p.v - n.v;
    Real i = p.i;
  equation
    p.i + n.i = 0;
  end OnePort;

  model Ground
    Pin p;
  equation
    p.v = 0;
  end Ground;

  model HalfBridge "Puts its supply across its pins for a part of each period, and shorts them for the rest"
    extends OnePort;
    parameter Real supply, period, duty;
    Boolean high(start = true, fixed = true);
  equation
    when sample(0, period) then
      high = true;
    elsewhen sample(duty*period, period) then
      high = false;
    end when;
    v = if high then supply else 0;
  end HalfBridge;

  model Resistor
    extends OnePort;
    parameter Real R;
  equation
    v = R*i;
  end Resistor;

  model Inductor
    extends OnePort(i(start = 0, fixed = true));
    parameter Real L;
  equation
    L*der(i) = v;
  end Inductor;

  model Capacitor
    extends OnePort(v(start = 0, fixed = true));
    parameter Real C;
  equation
    C*der(v) = i;
  end Capacitor;

  HalfBridge bridge(supply = Settle.between(11.76, 12.24), period = 1e-5, duty = 0.43);
  Resistor winding(R = 0.05), load(R = Settle.between(1.9, 2.1));
  Inductor coil(L = Settle.between(44.65e-6, 49.35e-6));
  Capacitor capacitor(C = Settle.between(20.9e-6, 23.1e-6));
  Ground ground;
equation
  connect(bridge.p, winding.p);
  connect(winding.n, coil.p);
  connect(coil.n, capacitor.p);
  connect(coil.n, load.p);
  connect(bridge.n, ground.p);
  connect(capacitor.n, ground.p);
  connect(load.n, ground.p);
  assert(load.v < 7.5, "overvoltage");
  annotation(experiment(StopTime = 5e-4));
end BuckConverter;
