model Parabola "A quadratic, solved for its argument (Välisuo 1994, sections 3.4.2 and 3.5)"
  parameter Real y = 1;
  Real x(min = -100, max = 100);
equation
  y = x^2 - 3*x + 2;
end Parabola;
