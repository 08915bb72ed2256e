model Example1Ode "Example 1 with its algebraic equation differentiated, and so hidden"
  Real x1(min = 0.001, start = 0.5, fixed = true);
  Real x2(min = 0.001, start = 0.4, fixed = true);
  Real x3(min = 0.001, start = 0.64192, fixed = true);
equation
  der(x1) = x1*(5 + 3*x1^3*x3 + 4*x2^2);
  der(x2) = x2*(2 + 7*x1*x3^5);
  der(x3) = 90*x1^4*x2^5 + 36*x1^7*x2^5*x3 + 48*x1^4*x2^7 + 105*x1^5*x2^5*x3^5 + 16*x2^2 + 56*x1*x2^2*x3^5;
end Example1Ode;
