model Pipes "Tanks in a row, joined by pipes whose flows no formula gives"
  parameter Integer n = 10;
  parameter Real k = Settle.between(0.9, 1.1);
  input Real feed(min = 0.2, max = 0.5, start = 0.3);
  Real h[n](each start = 1, each fixed = true, each min = 0), q[n](each start = 0.1);
equation
  for i in 1:n loop
    k*q[i]*abs(q[i]) + 0.1*q[i] = h[i] - (if i == n then 0 else h[i + 1]);
    der(h[i]) = (if i == 1 then feed else q[i - 1]) - q[i];
  end for;
  assert(h[1] < 6, "full");
end Pipes;
