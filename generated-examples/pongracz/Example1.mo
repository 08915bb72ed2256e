model Example1 "Pongracz, Ingram and Hangos, Example 1"
  Real x1(min = 0.001, max = 100, start = 0.5, fixed = true);
  Real x2(min = 0.001, max = 100, start = 0.4, fixed = true);
  Real x3(min = 0.001, max = 100, start = 0.6);
equation
  der(x1) = x1*(5 + 3*x1^3*x3 + 4*x2^2);
  der(x2) = x2*(2 + 7*x1*x3^5);
  x3 = 3*x1^4*x2^5 + 4*x2^2;
end Example1;
