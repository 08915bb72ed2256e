model SliderCrank "A motor turns a crank, whose rod ties a damped piston to it by a nonlinear constraint"
  connector Flange
    Real phi "rad";
    flow Real tau "N.m";
  end Flange;

  connector Slide
    Real s "m";
    flow Real f "N";
  end Slide;

  model Drive "A flywheel, and a motor whose torque falls with its speed"
    parameter Real J "kg.m2", stall "N.m", idle "rad/s";
    Flange shaft;
    Real phi(start = 0.5, fixed = true), w(start = 0, fixed = true);
  equation
    shaft.phi = phi;
    w = der(phi);
    J*der(w) = stall*(1 - w/idle) + shaft.tau;
  end Drive;

  model Crank
    parameter Real r, rod "Lengths, m";
    Flange shaft;
    Slide pin;
    Real reach = sqrt(rod^2 - (r*sin(shaft.phi))^2) "Of the rod along the stroke";
  equation
    pin.s = r*cos(shaft.phi) + reach;
    shaft.tau = pin.f*r*sin(shaft.phi)*pin.s/reach;
  end Crank;

  model Piston
    parameter Real m "kg", d "N.s/m";
    Slide pin;
    Real v = der(pin.s);
  equation
    m*der(v) = pin.f - d*v;
  end Piston;

  Drive drive(J = 0.05, stall = Settle.between(1.94, 2.06), idle = 12);
  Crank crank(r = 0.1, rod = 0.35);
  Piston piston(m = Settle.between(1.94, 2.06), d = Settle.between(9.5, 10.5));
equation
  connect(drive.shaft, crank.shaft);
  connect(crank.pin, piston.pin);
  assert(drive.w < 12, "the piston never drives the motor past its idle speed");
  annotation(experiment(StopTime = 3));
end SliderCrank;
