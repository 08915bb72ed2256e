model GearedDrive "A DC motor runs a fan up through an ideal gear, which ties the two inertias together"
  connector Flange
    Real phi "rad";
    flow Real tau "N.m";
  end Flange;

  model Motor
    parameter Real V "V", R "Ohm", L "H", k "N.m/A";
    Flange shaft;
    Real i(start = 0, fixed = true) "A";
  equation
    L*der(i) = V - R*i - k*der(shaft.phi);
    shaft.tau = -k*i;
  end Motor;

  model Inertia
    parameter Real J "kg.m2";
    Flange a, b;
    Real phi, w;
  equation
    a.phi = phi;
    b.phi = phi;
    w = der(phi);
    J*der(w) = a.tau + b.tau;
  end Inertia;

  model Gear
    parameter Real ratio;
    Flange a, b;
  equation
    a.phi = ratio*b.phi;
    ratio*a.tau + b.tau = 0;
  end Gear;

  model Fan
    parameter Real friction, drag;
    Flange shaft;
    Real w = der(shaft.phi);
  equation
    shaft.tau = friction*w + drag*w*abs(w);
  end Fan;

  Motor motor(V = 24, R = Settle.between(1.14, 1.26), L = 0.005, k = Settle.between(0.0588, 0.0612));
  Inertia rotor(J = 1e-4);
  Gear gear(ratio = 5);
  Inertia wheel(J = Settle.between(0.0095, 0.0105), phi(start = 0, fixed = true), w(start = 0, fixed = true));
  Fan fan(friction = 0.002, drag = Settle.between(1.9e-4, 2.1e-4));
equation
  connect(motor.shaft, rotor.a);
  connect(rotor.b, gear.a);
  connect(gear.b, wheel.a);
  connect(wheel.b, fan.shaft);
  assert(motor.i < 23, "starting current");
  annotation(experiment(StopTime = 1));
end GearedDrive;
