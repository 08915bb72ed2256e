model MonomialExplicit "Pongracz, Ingram and Hangos, section 2.2.1, as printed"
  Real x(min = 0.01, max = 100, start = 1, fixed = true);
  Real z1(min = 0.01, max = 100, start = 1);
  Real z2(min = 0.01, max = 100, start = 1);
equation
  der(x) = x*(x^2*z1 + z2^3);
  0 = x^2*z1^2*z2 + x*z1^2*z2 + 9*x^3 + 5*x + 8 + 2*x*z2^1.5;
  0 = 3*x^2*z1^3*z2 + 4*x*z1 + z1*z2^1.5;
end MonomialExplicit;
