model ThreeTanks "Three tanks in a row, each filled through an on/off valve; the last drains at any time"
  parameter Real c = Settle.between(0.3, 0.4);
  input Boolean drain(start = true);
  Real h[3](each start = 6, each fixed = true);
  Boolean open[3](each start = false, each fixed = true);
  Real f[4];
equation
  f[1] = if open[1] then 8 else 0;
  f[2] = if open[2] then 2*sqrt(h[1]) else 0;
  f[3] = if open[3] then sqrt(h[2]) else 0;
  f[4] = if drain then c*sqrt(h[3]) else 0;
  for i in 1:3 loop
    10*der(h[i]) = f[i] - f[i + 1];
    when h[i] <= 4 then
      open[i] = true;
    elsewhen h[i] >= 9 then
      open[i] = false;
    end when;
    assert(h[i] >= 4 and h[i] <= 9, "a level leaves its band");
  end for;
end ThreeTanks;
