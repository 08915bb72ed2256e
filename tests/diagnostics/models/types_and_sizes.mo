model Mixer
  Integer stages = 5/2;
  Real share[3] = {0.5, 0.5};
  Real level = if 1 then 2 else 3;
  parameter Real limit = 2*level;
  Real feed[4];
equation
  for i in 1:4 loop
    feed[i] = 0.5*feed[i + 1];
  end for;
end Mixer;
