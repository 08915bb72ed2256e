model PipeMesh "An invented square mesh of water mains, fed at two corners. Flows change direction in the middle"
  parameter Integer n = 12 "Junctions along a side";
  parameter Real factor = Settle.between(0.8, 1.2) "Scales every demand";
  parameter Real tower(unit = "m") = Settle.between(58, 62) "Head at the far corner";
  parameter Real wear = Settle.between(0.9, 1.1) "Scales the resistance of the pipes that run east";
  Real head[n, n](each unit = "m", each start = 55);
  Real east[n, n - 1](each start = 0.01), south[n - 1, n](each start = 0.01);
equation
  for i in 1:n, j in 1:n - 1 loop
    head[i, j] - head[i, j + 1] = wear*(400 + 90*mod(3*i + 5*j, 7))*east[i, j]*abs(east[i, j])^0.852;
    head[j, i] - head[j + 1, i] = (400 + 90*mod(2*i + 3*j, 5))*south[j, i]*abs(south[j, i])^0.852;
  end for;
  for i in 1:n, j in 1:n loop
    if i == 1 and j == 1 then
      head[i, j] = 60;
    elseif i == n and j == n then
      head[i, j] = tower;
    else
      (if j > 1 then east[i, j - 1] else 0) - (if j < n then east[i, j] else 0)
        + (if i > 1 then south[i - 1, j] else 0) - (if i < n then south[i, j] else 0) = factor*0.001*(1 + mod(i*j, 3));
    end if;
  end for;
end PipeMesh;
