model Habits
  Real a, b;
equation
  a = 2**3;
  b = if a != 3 then 1 else 2;
end Habits;
