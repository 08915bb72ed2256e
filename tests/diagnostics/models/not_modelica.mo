model Habits
  Real a, b, c;
equation
  a := 4;
  b = 2*-3;
  c = 2^3^2;
end Habits;
