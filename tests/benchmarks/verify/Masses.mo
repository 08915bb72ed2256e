model Masses "A chain of masses, springs and dampers on a wall, pushed at its free end"
  parameter Integer n = 10;
  parameter Real k = Settle.between(97, 103), d = 2, friction = 1.5;
  input Real force(min = -1, max = 1, start = 0);
  Real x[n](each start = 0, each fixed = true), v[n](each start = 0, each fixed = true);
  Real pull[n + 1];
equation
  pull[1] = k*x[1] + d*v[1];
  pull[n + 1] = force;
  for i in 2:n loop
    pull[i] = k*(x[i] - x[i - 1]) + d*(v[i] - v[i - 1]);
  end for;
  for i in 1:n loop
    der(x[i]) = v[i];
    der(v[i]) = pull[i + 1] - pull[i] - friction*v[i];
  end for;
  assert(abs(x[n]) < 0.3, "travel");
end Masses;
