model Valve
  Real flow;
equation
  flow = 1;
end Valve;
