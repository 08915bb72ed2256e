model Example3Monomials "Example 3 in Lotka-Volterra form: a whole plane of steady states"
  Real q1(min = 0.001, max = 100, start = 0.9, fixed = true);
  Real q2(min = 0.001, max = 100, start = 0.81, fixed = true);
  Real q3(min = 0.001, max = 100, start = 0.729, fixed = true);
equation
  der(q1) = q1*(q3 - 3*q2 + 2*q1);
  der(q2) = 2*q2*(q3 - 3*q2 + 2*q1);
  der(q3) = 3*q3*(q3 - 3*q2 + 2*q1);
end Example3Monomials;
