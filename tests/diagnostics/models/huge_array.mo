model Grid
  parameter Integer n = 1000000;
  Real cell[n, n];
end Grid;
