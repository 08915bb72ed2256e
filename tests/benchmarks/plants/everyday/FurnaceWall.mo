model FurnaceWall "A furnace heats its wall of brick and insulation, in 30 cells; both faces radiate"
  parameter Integer n = 30, bricks = 20 "Cells in all, and those of brick";
  parameter Real dx = 0.005 "m";
  parameter Real brick = Settle.between(1.14, 1.26) "Conductivity, W/(m K)";
  parameter Real insulation = Settle.between(0.114, 0.126) "Conductivity, W/(m K)";
  parameter Real emissivity = Settle.between(0.78, 0.82);
  parameter Real flame = Settle.between(1180, 1220) "K";
  parameter Real room = 293 "K", h = 10 "Convection outside, W/(m2 K)", sigma = 5.67e-8;
  parameter Real k[n] = {if i <= bricks then brick else insulation for i in 1:n};
  parameter Real C[n] = {dx*(if i <= bricks then 2e6 else 3e5) for i in 1:n} "J/(m2 K)";
  Real T[n](each start = room, each fixed = true, each min = 0, each nominal = 1000) "K";
  Real q[n + 1] "Heat flux into each cell, and out of the last, W/m2";
equation
  q[1] = emissivity*sigma*(flame^4 - T[1]^4);
  for i in 2:n loop
    q[i] = 2*(T[i - 1] - T[i])/(dx/k[i - 1] + dx/k[i]);
  end for;
  q[n + 1] = h*(T[n] - room) + emissivity*sigma*(T[n]^4 - room^4);
  for i in 1:n loop
    C[i]*der(T[i]) = q[i] - q[i + 1];
  end for;
  assert(T[n] < 420, "the casing's paint lasts");
  annotation(experiment(StopTime = 43200));
end FurnaceWall;
