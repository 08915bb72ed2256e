model Pump
  Real head[3];
equation
  for i in 1:3 loop
    head[i] = i;
  end if;
end Pump;
