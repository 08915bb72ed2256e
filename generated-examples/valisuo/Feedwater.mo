package Feedwater "The feedwater system of a power plant (Välisuo 1994, section 5)"
  type Pressure = Real(unit = "bar", min = 3, max = 70, start = 20);
  type Temperature = Real(unit = "degC", start = 200);
  type Enthalpy = Real(unit = "kJ/kg", start = 1000);
  type MassFlow = Real(unit = "kg/s", nominal = 100);
  type Power = Real(unit = "kW", nominal = 1e4);

  constant Real cp(unit = "kJ/(kg.K)") = 4.3 "Specific heat of water, (52)";

  model Saturation "Water and steam at the boil, from 3 to 70 bar"
    // Polynomials with the least relative squares, (42), against the IAPWS equations for saturation.
    // They are within 0.3 % for vWater, 0.07 % for vSteam and 0.04 % for the others.
    input Pressure p;
    Real z = log(p/15);
    Temperature T = 198.269 + z*(47.4565 + z*(5.29004 + z*0.504066));
    Enthalpy hWater = 844.429 + z*(213.044 + z*(29.2389 + z*(5.34046 + z*0.971848)));
    Enthalpy hSteam = 2790.88 + z*(30.399 - z*(12.5746 + z*(6.65042 + z*1.85904)));
    Real vWater(unit = "m3/kg") = 1.15275e-3 + z*(7.27338e-5 + z*(2.45283e-5 + z*6.7042e-6));
    Real vSteam(unit = "m3/kg") = (1.97567 + z*(0.0685352 - z*(0.0342737 + z*(0.0161742 + z*0.00408292))))/p;
  end Saturation;

  connector Inlet "Water flows one way only, so what it carries is an input here"
    Pressure p;
    flow MassFlow f;
    input Enthalpy h;
    input Temperature T;
  end Inlet;

  connector Outlet
    Pressure p;
    flow MassFlow f;
    output Enthalpy h;
    output Temperature T;
  end Outlet;

  connector Wall
    Temperature T;
    flow Power Q;
  end Wall;

  partial model Drum "Saturated steam above water, (32) to (41)"
    parameter Real V(unit = "m3");
    Pressure p(stateSelect = StateSelect.prefer);
    Real x(min = 0, max = 1, start = 0.5, stateSelect = StateSelect.prefer) "Share of steam in the mass";
    Saturation sat(p = p);
    Real M(unit = "kg", min = 0, start = 1000);
    Real H(unit = "kJ", nominal = 1e6);
    MassFlow fIn, fOut;
    Enthalpy hIn, hOut;
    Wall wall(T = sat.T);
  equation
    M = V/(sat.vWater + x*(sat.vSteam - sat.vWater));
    H = M*(sat.hWater + x*(sat.hSteam - sat.hWater));
    der(M) = fIn - fOut;
    der(H) = wall.Q + fIn*hIn - fOut*hOut;
  end Drum;

  model Condenser "Steam at the drum's own pressure flows in, and water drains"
    extends Drum;
  equation
    hIn = sat.hSteam;
    hOut = sat.hWater;
  end Condenser;

  model Boiler "Water flows in, and steam is drawn off"
    extends Drum;
    Inlet feed;
  equation
    feed.p = p;
    fIn = feed.f;
    hIn = feed.h;
    hOut = sat.hSteam;
  end Boiler;

  model Tubes "Water in tubes whose wall has one temperature, (50) and (51)"
    parameter Real k(unit = "kg/s") "Heat transfer coefficient times area, over cp";
    Inlet a;
    Outlet b;
    Wall wall;
  equation
    a.f + b.f = 0;
    b.p = a.p;
    wall.T - b.T = (wall.T - a.T)*exp(-k/a.f);
    b.h = a.h + cp*(b.T - a.T);
    wall.Q = a.f*cp*(b.T - a.T);
  end Tubes;

  model Tank "Of water at the boil"
    parameter Pressure p;
    Saturation sat(p = p);
    Outlet b(p = p, h = sat.hWater, T = sat.T);
  end Tank;

  model Pump "It delivers whatever flow the plant asks for, (55) and (56)"
    parameter Enthalpy offset = 26 "(55) keeps the 800 - 4.3*180 of (52) in a difference, so the pump cools by 6 K";
    Inlet a(f(min = 10, max = 1000, start = 160));
    Outlet b;
    Enthalpy work = (b.p - a.p)/1000 "As in Table 47; v*dp is 110 times as much";
  equation
    a.f + b.f = 0;
    b.h = a.h + work;
    work = offset + cp*(b.T - a.T);
  end Pump;

  model PrimaryLoop "The reactor, and the water that takes its heat through the tubes of a boiler, (50) to (53)"
    parameter Real k(unit = "kg/s") "As for Tubes";
    parameter Real mass(unit = "kg");
    parameter MassFlow f;
    Real power(unit = "MW", start = 300);
    Temperature Thot(start = 275);
    Wall wall;
  equation
    mass*cp*der(Thot) = 1000*power + wall.Q;
    wall.Q = f*cp*(wall.T - Thot)*(1 - exp(-k/f));
  end PrimaryLoop;

  model Heater "Table 46: a drum that is cooled, with the flows and the heat left open"
    input MassFlow steam(min = 0, max = 100, start = 5);
    input MassFlow drain(min = 0, max = 100, start = 5);
    Condenser drum(V = 100, fIn = steam, fOut = drain, x(start = 0.65));
    input Power q(min = 0, max = 1e5, start = 1e4) "Taken from the drum";
    Cooler cooler(Q = q);
  equation
    connect(drum.wall, cooler.wall);
  end Heater;

  model Cooler
    input Power Q;
    Wall wall(Q = Q);
  end Cooler;

  partial model Plant "Figure 39, with the pressure and the level of both drums held"
    parameter Real khex(unit = "kg/s") = Settle.between(600, 1000);
    parameter Real ksg(unit = "kg/s") = Settle.between(6000, 10000);
    Tank tank(p = 7);
    Pump pump;
    Tubes tubes(k = khex);
    Condenser heater(V = 100);
    Boiler boiler(V = 1000);
    PrimaryLoop reactor(k = ksg, mass = 1e4, f = 5000);
  equation
    connect(tank.b, pump.a);
    connect(pump.b, tubes.a);
    connect(tubes.b, boiler.feed);
    connect(tubes.wall, heater.wall);
    connect(reactor.wall, boiler.wall);
    heater.p = 22;
    heater.x = 0.7;
    boiler.p = 45;
    boiler.x = 0.5;
  end Plant;

  model Demand "Table 49: what the plant needs for a flow of steam"
    extends Plant;
    parameter MassFlow steam = 160;
  equation
    boiler.fOut = steam;
  end Demand;

  model LoadChange "Figure 40: the reactor's power is raised from one row of Table 49 to the other"
    extends Plant;
    parameter Real from(unit = "MW") = 296.5;
    parameter Real to(unit = "MW") = 600;
    parameter Real duration(unit = "s") = 60;
  initial equation
    der(reactor.Thot) = 0;
  equation
    reactor.power = from + (to - from)*min(time/duration, 1);
    assert(reactor.Thot <= 300, "the primary loop is too hot");
    annotation(experiment(StopTime = 100));
  end LoadChange;
end Feedwater;
