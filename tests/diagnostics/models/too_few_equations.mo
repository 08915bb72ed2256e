model Gas
  Real healthy, pressure, volume;
equation
  healthy = 1;
  pressure*volume = 8;
end Gas;
