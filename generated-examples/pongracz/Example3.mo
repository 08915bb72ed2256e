model Example3 "Pongracz, Ingram and Hangos, Example 3"
  Real x(min = 0.01, max = 100, start = 0.5, fixed = true);
equation
  der(x) = x*(x^3 - 3*x^2 + 2*x);
end Example3;
