// Not from Rouquette's paper: a feedback tree of four levels, with four tears in its outermost separator.
connector HeatPort
  Real T(unit = "K", min = 3, max = 1000, start = 300);
  flow Real Q(unit = "W");
end HeatPort;

model Body "Makes heat, and radiates to space"
  parameter Real power(unit = "W") = 0;
  parameter Real area(unit = "m2") = 0.01;
  HeatPort port;
equation
  port.Q + power = 5.67e-8*area*port.T^4;
end Body;

model Strap "Conducts the better, the warmer it is"
  parameter Real G = 2;
  HeatPort a, b;
equation
  a.Q = G*(a.T - b.T)*sqrt((a.T + b.T)/600);
  a.Q + b.Q = 0;
end Strap;

model Board
  parameter Real load = 1;
  Body base, chip[2](power = {10*load, 6*load});
  Strap pad[2];
equation
  for i in 1:2 loop
    connect(chip[i].port, pad[i].a);
    connect(pad[i].b, base.port);
  end for;
end Board;

model Rack
  parameter Real load = 1;
  Body frame;
  Board board[2](load = {load, load/2});
  Strap guide[2];
equation
  for i in 1:2 loop
    connect(board[i].base.port, guide[i].a);
    connect(guide[i].b, frame.port);
  end for;
end Rack;

model Enclosure "Racks of boards of chips, each rack strapped to every radiator panel"
  parameter Integer racks = 5;
  parameter Integer panels = 4;
  parameter Real load = 3;
  Body panel[panels](area = {0.05*j for j in 1:panels});
  Rack rack[racks](load = {load*(1 + i/racks) for i in 1:racks});
  Strap strap[racks, panels];
equation
  for i in 1:racks, j in 1:panels loop
    connect(rack[i].frame.port, strap[i, j].a);
    connect(strap[i, j].b, panel[j].port);
  end for;
end Enclosure;
