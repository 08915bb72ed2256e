model Refrigerator "A refrigerator cycles under a thermostat with hysteresis; its plate and its sensor lag"
  connector Port
    Real T "degC";
    flow Real Q "W";
  end Port;

  model Mass
    parameter Real C "Wh/K";
    Port port;
    Real T;
  equation
    T = port.T;
    C*der(T) = port.Q;
  end Mass;

  model Conductor
    parameter Real G "W/K";
    Port a, b;
  equation
    a.Q = G*(a.T - b.T);
    a.Q + b.Q = 0;
  end Conductor;

  model Surroundings
    parameter Real T;
    Port port;
  equation
    port.T = T;
  end Surroundings;

  model Cooler "Draws heat from `cold` while the temperature at `probe` calls for it"
    parameter Real power "W", low, high, lag "h";
    Port cold, probe;
    Real reading(start = 5, fixed = true);
    Boolean on(start = false, fixed = true);
  equation
    probe.Q = 0;
    lag*der(reading) = probe.T - reading;
    when reading > high then
      on = true;
    elsewhen reading < low then
      on = false;
    end when;
    cold.Q = if on then power else 0;
  end Cooler;

  Mass plate(C = 0.6, T(start = 5, fixed = true)), cabinet(C = 2.5, T(start = 5, fixed = true));
  Mass food(C = 5, T(start = 8, fixed = true));
  Conductor fins(G = 6), shelves(G = 4), insulation(G = Settle.between(1.16, 1.24));
  Surroundings kitchen(T = Settle.between(21.5, 22.5));
  Cooler cooler(power = Settle.between(58, 62), low = 3, high = 6, lag = 0.05);
equation
  connect(cooler.cold, plate.port);
  connect(cooler.probe, cabinet.port);
  connect(plate.port, fins.a);
  connect(fins.b, cabinet.port);
  connect(food.port, shelves.a);
  connect(shelves.b, cabinet.port);
  connect(kitchen.port, insulation.a);
  connect(insulation.b, cabinet.port);
  assert(food.T > 2, "the food does not freeze");
  annotation(experiment(StopTime = 8));
end Refrigerator;
