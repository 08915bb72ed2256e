model SpringChain "A sudden pull on the last of five masses, which stiffening springs and dampers join to a wall"
  connector Flange
    Real s "m";
    flow Real f "N";
  end Flange;

  model Wall
    Flange flange;
  equation
    flange.s = 0;
  end Wall;

  model Mass
    parameter Real m "kg";
    Flange flange;
    Real s(start = 0, fixed = true), v(start = 0, fixed = true);
  equation
    flange.s = s;
    der(s) = v;
    m*der(v) = flange.f;
  end Mass;

  model SpringDamper
    parameter Real c "N/m", d "N.s/m";
    parameter Real doubling = 0.1 "The stretch at which the force is twice a linear spring's, m";
    Flange a, b;
    Real stretch = b.s - a.s;
  equation
    b.f = c*stretch*(1 + (stretch/doubling)^2) + d*(der(b.s) - der(a.s));
    a.f + b.f = 0;
  end SpringDamper;

  model Pull
    parameter Real f "N";
    Flange flange;
  equation
    flange.f = -f;
  end Pull;

  parameter Integer n = 5;
  parameter Real m = Settle.between(1.96, 2.04), c = Settle.between(970, 1030), d = Settle.between(38, 42);
  Wall wall;
  Mass mass[n](each m = m);
  SpringDamper link[n](each c = c, each d = d);
  Pull pull(f = Settle.between(19.6, 20.4));
equation
  connect(wall.flange, link[1].a);
  for i in 1:n loop
    connect(link[i].b, mass[i].flange);
  end for;
  for i in 2:n loop
    connect(mass[i - 1].flange, link[i].a);
  end for;
  connect(pull.flange, mass[n].flange);
  assert(mass[n].s < 0.2, "the last mass clears its stop");
  annotation(experiment(StopTime = 6));
end SpringChain;
