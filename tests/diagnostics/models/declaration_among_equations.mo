model Valve
  Real lift;
equation
  lift = 1;
  Real area;
end Valve;
