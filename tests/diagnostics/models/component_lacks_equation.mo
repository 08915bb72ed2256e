connector Port
  Real T;
  flow Real Q;
end Port;

model Wall
  Port inside, outside;
equation
  inside.Q = 2*(inside.T - outside.T);
end Wall;

model Room
  Port port;
equation
  port.T = 293;
end Room;

model House
  Room kitchen, hall;
  Wall wall;
equation
  connect(kitchen.port, wall.inside);
  connect(wall.outside, hall.port);
end House;
