model ValveNetwork "The four valves as components, with a square-root law (Välisuo 1994, section 4.5.2)"
  connector Port
    Real p(min = -1e4, max = 1e4, start = 1);
    flow Real f;
  end Port;

  model Valve
    parameter Real G;
    Port a, b;
    Real f(min = -100, max = 100, start = 1) "From a to b";
  equation
    a.f = f;
    b.f = -f;
    f*abs(f) = G^2*(a.p - b.p);
  end Valve;

  model Reservoir
    parameter Real p;
    Port port(p = p);
  end Reservoir;

  parameter Real P1 = 2000 "High enough for the flows to have the directions that Table 42 takes for granted";
  Reservoir reservoir[4](p = {P1, 6, 3, 0});
  Valve valve[4](G = {0.1, 0.3, 0.6, 1});
  Real P = valve[1].b.p "At the node";
equation
  connect(reservoir[1].port, valve[1].a);
  for k in 2:4 loop
    connect(valve[1].b, valve[k].a);
    connect(valve[k].b, reservoir[k].port);
  end for;
end ValveNetwork;
