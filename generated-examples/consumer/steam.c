#include <math.h>

/* In pascal. The Clausius-Clapeyron relation through the boiling point, with a heat of vaporization that falls. */
double vapour_pressure(double T) {
  static const double series[] = {4892.0, 3.1e5};
  const double x = 1 / 373.15 - 1 / T;
  double exponent = 0;
  for (int k = 1; k >= 0; --k) exponent = (exponent + (k % 2 ? -series[k] : series[k])) * x;
  return 101325 * exp(exponent);
}
