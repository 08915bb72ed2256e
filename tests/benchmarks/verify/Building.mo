package Thermal
  connector Port
    Real T;
    flow Real Q;
  end Port;

  model Mass
    parameter Real C, T0;
    Port port;
    Real T(start = T0, fixed = true);
  equation
    T = port.T;
    C*der(T) = port.Q;
  end Mass;

  model Conductor
    parameter Real G;
    Port a, b;
  equation
    a.Q = G*(a.T - b.T);
    a.Q + b.Q = 0;
  end Conductor;

  model Source "Gives heat"
    Port port;
    input Real Q;
  equation
    port.Q = -Q;
  end Source;

  model Ambient
    Port port;
    input Real T;
  equation
    port.T = T;
  end Ambient;

  model Room "Air, a wall and a radiator under a thermostat; time is in seconds"
    Port inside, outside;
    Mass air(C = 3e5, T0 = 20), wall(C = 8e6, T0 = 15), radiator(C = 4e4, T0 = 30);
    Conductor fins(G = 80), plaster(G = 150), insulation(G = Settle.between(45, 55));
    parameter Real power = Settle.between(2400, 2600);
    Source heater(Q = if on then power else 0);
    Boolean on(start = true, fixed = true);
  equation
    connect(heater.port, radiator.port);
    connect(radiator.port, fins.a);
    connect(fins.b, air.port);
    connect(air.port, plaster.a);
    connect(air.port, inside);
    connect(plaster.b, wall.port);
    connect(wall.port, insulation.a);
    connect(insulation.b, outside);
    when air.T > 21 then
      on = false;
    elsewhen air.T < 19 then
      on = true;
    end when;
    assert(air.T > 17.5 and air.T < 23.5, "comfort");
  end Room;
end Thermal;

model Building "A row of rooms, each with its own thermostat"
  parameter Integer n = 10;
  input Real weather(min = -5, max = 12, start = 5);
  Thermal.Room room[n];
  Thermal.Conductor door[n - 1](each G = 30);
  Thermal.Ambient ambient(T = weather);
equation
  for i in 1:n loop
    connect(room[i].outside, ambient.port);
  end for;
  for i in 1:n - 1 loop
    connect(room[i].inside, door[i].a);
    connect(door[i].b, room[i + 1].inside);
  end for;
end Building;
