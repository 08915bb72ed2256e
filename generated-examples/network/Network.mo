package Power "Balanced AC networks in steady state. Voltages, powers and impedances are per unit"
  connector Terminal
    Real V(min = 0.5, max = 1.5, start = 1) "Voltage magnitude";
    Real theta(unit = "rad", start = 0) "Voltage angle";
    flow Real P "Active power into the component";
    flow Real Q "Reactive power into the component";
  end Terminal;

  type Kind = enumeration(slack "Holds voltage and angle, and supplies what is missing",
                          generator "Holds its voltage and its active power",
                          load "Only consumes");

  model Bus "A busbar, with the consumers and the generator on it"
    parameter Kind kind = Kind.load;
    parameter Real Pload = 0 "Active demand";
    parameter Real Qload = 0 "Reactive demand";
    parameter Real Pset = 0 "Active power that a generator holds";
    parameter Real Vset = 1 "Voltage that a generator or the slack holds";
    parameter Real load = 1 "Scales the demand";
    parameter Real generation = 1 "Scales Pset";
    Terminal bar;
    Real Pgen "Active power generated";
    Real Qgen "Reactive power generated";
  equation
    bar.P = load*Pload - Pgen;
    bar.Q = load*Qload - Qgen;
    if kind == Kind.slack then
      bar.V = Vset;
      bar.theta = 0;
    elseif kind == Kind.generator then
      bar.V = Vset;
      Pgen = generation*Pset;
    else
      Pgen = 0;
      Qgen = 0;
    end if;
  end Bus;

  model Line "A line or a cable as a pi section, in polar form"
    parameter Real r "Series resistance";
    parameter Real x "Series reactance";
    parameter Real charging = 0 "Shunt susceptance, half of it at each end";
    final parameter Real G = r/(r^2 + x^2) "Series conductance";
    final parameter Real B = -x/(r^2 + x^2) "Series susceptance";
    Terminal a, b;
    Real delta(unit = "rad") "By how much end a leads end b";
  equation
    delta = a.theta - b.theta;
    a.P = G*a.V^2 - a.V*b.V*(G*cos(delta) + B*sin(delta));
    b.P = G*b.V^2 - a.V*b.V*(G*cos(delta) - B*sin(delta));
    a.Q = -(B + charging/2)*a.V^2 + a.V*b.V*(B*cos(delta) - G*sin(delta));
    b.Q = -(B + charging/2)*b.V^2 + a.V*b.V*(B*cos(delta) + G*sin(delta));
  end Line;
end Power;

model Network "The 20 kV cable grid of an invented small town, with a hydro plant and a heat and power plant"
  import Power.Kind;

  parameter Real load = 1 "Scales every demand";
  parameter Real generation = 1 "Scales the output of both plants";

  constant Real Sbase(unit = "MW") = 10;
  constant Real Zbase(unit = "Ohm") = 40 "(20 kV)^2/Sbase";
  constant Integer buses = 12;
  constant Integer lines = 17;

  //  1 substation    2 old town     3 station    4 hospital    5 school    6 north estate
  //  7 hydro plant   8 sawmill      9 dairy     10 heat and power plant   11 south estate   12 waterworks
  constant Kind kind[buses] = {Kind.slack, Kind.load, Kind.load, Kind.load, Kind.load, Kind.load,
                               Kind.generator, Kind.load, Kind.load, Kind.generator, Kind.load, Kind.load};
  // bus                                1    2    3    4    5    6     7    8    9     10   11   12
  parameter Real demand[buses] =    {   0, 3.2, 1.8, 1.5, 0.6, 2.4,    0, 2.1, 1.6,   0.3, 2.7, 0.8} "MW";
  parameter Real reactive[buses] =  {   0, 1.0, 0.6, 0.5, 0.2, 0.6,    0, 1.2, 0.8,   0.1, 0.7, 0.4} "Mvar";
  parameter Real scheduled[buses] = {   0,   0,   0,   0,   0,   0,  3.5,   0,   0,   5.0,   0,   0} "MW";
  parameter Real held[buses] =      {1.03,   1,   1,   1,   1,   1, 1.03,   1,   1, 1.027,   1,   1} "Voltage, per unit";

  constant Integer from[lines] = {  1,   1,   1,   2,   2,   2,   3,   4,   5,   6,   7,   8,   3,   9,  10,  11,   4};
  constant Integer to[lines] =   {  2,   3,  12,   3,   4,   5,   9,   5,   6,   7,   8,   9,  10,  10,  11,  12,  11};
  parameter Real km[lines] =     {2.4, 1.9, 3.6, 1.1, 0.9, 1.4, 2.8, 1.2, 1.7, 4.5, 3.1, 2.6, 2.2, 1.3, 1.8, 2.0, 1.6};
  parameter Real resistance = 0.21 "Of the cable, in Ohm/km";
  parameter Real reactance = 0.12 "Of the cable, in Ohm/km";
  parameter Real susceptance = 8e-5 "Of the cable, in S/km";

  Power.Bus bus[buses](kind = kind, Pload = demand/Sbase, Qload = reactive/Sbase, Pset = scheduled/Sbase,
                       Vset = held, each load = load, each generation = generation);
  Power.Line line[lines](r = km*resistance/Zbase, x = km*reactance/Zbase, charging = km*susceptance*Zbase);

  Real bought(unit = "MW") "From the transmission grid";
  Real losses(unit = "MW");
  Real lowestVoltage "Per unit";
equation
  for k in 1:lines loop
    connect(line[k].a, bus[from[k]].bar);
    connect(line[k].b, bus[to[k]].bar);
  end for;
  bought = Sbase*bus[1].Pgen;
  losses = Sbase*sum(line[k].a.P + line[k].b.P for k in 1:lines);
  lowestVoltage = min(bus[k].bar.V for k in 1:buses);
end Network;
