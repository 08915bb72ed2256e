#include "runtime/simulate/vector_operations.h"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace settle {
namespace {

/// The loops spell out their vectors: at -O2 compilers leave those alone whose result may be one of their operands.
using DoublePair [[gnu::vector_size(2 * sizeof(double))]] = double;

DoublePair pair_at(const double* numbers) {
  DoublePair pair;
  std::memcpy(&pair, numbers, sizeof pair);
  return pair;
}

/// Sets each element of `result` to `formula` of the operands' elements. It gets pairs, and doubles at the end.
template <class Formula, class... Operands>
void set_elements(N_Vector result, const Formula formula, Operands... operands) {
  const auto run = [formula](double* target, sunindextype length, const auto*... sources) {
    sunindextype k = 0;
    for (; k + 4 <= length; k += 4) {
      const DoublePair low = formula(pair_at(sources + k)...);
      const DoublePair high = formula(pair_at(sources + k + 2)...);
      std::memcpy(target + k, &low, sizeof low);
      std::memcpy(target + k + 2, &high, sizeof high);
    }
    for (; k < length; ++k) target[k] = formula(sources[k]...);
  };
  run(NV_DATA_S(result), NV_LENGTH_S(result), NV_DATA_S(operands)...);
}

void set_linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  set_elements(z, [a, b](auto u, auto v) { return a * u + b * v; }, x, y);
}

void set_scaled(double c, N_Vector x, N_Vector z) {
  set_elements(z, [c](auto u) { return c * u; }, x);
}

double weighted_rms_norm(N_Vector x, N_Vector weights) {
  const double* const values = NV_DATA_S(x);
  const double* const factors = NV_DATA_S(weights);
  const sunindextype length = NV_LENGTH_S(x);
  // Several sums, so that an addition need not wait for the one before.
  DoublePair low_sum{};
  DoublePair high_sum{};
  sunindextype k = 0;
  for (; k + 4 <= length; k += 4) {
    const DoublePair low = pair_at(values + k) * pair_at(factors + k);
    const DoublePair high = pair_at(values + k + 2) * pair_at(factors + k + 2);
    low_sum += low * low;
    high_sum += high * high;
  }
  double sum = (low_sum[0] + low_sum[1]) + (high_sum[0] + high_sum[1]);
  for (; k < length; ++k) sum += (values[k] * factors[k]) * (values[k] * factors[k]);
  return std::sqrt(sum / static_cast<double>(length));
}

double largest_magnitude_in(N_Vector x) {
  double largest = 0;
  for (sunindextype k = 0; k < NV_LENGTH_S(x); ++k) largest = std::max(largest, std::abs(NV_DATA_S(x)[k]));
  return largest;
}

/// Only the first of the vectors may be `z`.
int set_linear_combination(int count, double* c, N_Vector* x, N_Vector z) {
  int done = count == 1 ? 1 : 2;
  if (count == 1) {
    set_scaled(c[0], x[0], z);
  } else {
    set_linear_sum(c[0], x[0], c[1], x[1], z);
  }
  for (; done + 2 <= count; done += 2) {
    const auto add_two = [a = c[done], b = c[done + 1]](auto sum, auto u, auto v) { return sum + a * u + b * v; };
    set_elements(z, add_two, z, x[done], x[done + 1]);
  }
  if (done < count) set_linear_sum(1, z, c[done], x[done], z);
  return 0;
}

int add_multiples(int count, double* a, N_Vector x, N_Vector* y, N_Vector* z) {
  for (int k = 0; k < count; ++k) set_elements(z[k], [c = a[k]](auto u, auto v) { return c * u + v; }, x, y[k]);
  return 0;
}

int scale_each(int count, double* c, N_Vector* x, N_Vector* z) {
  for (int k = 0; k < count; ++k) set_scaled(c[k], x[k], z[k]);
  return 0;
}

}  // namespace

void use_own_operations(N_Vector vector) {
  auto& operations = *vector->ops;
  operations.nvlinearsum = set_linear_sum;
  operations.nvscale = set_scaled;
  operations.nvconst = [](double c, N_Vector z) { std::fill_n(NV_DATA_S(z), NV_LENGTH_S(z), c); };
  operations.nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    set_elements(z, [](auto u, auto v) { return u * v; }, x, y);
  };
  operations.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    set_elements(z, [](auto u, auto v) { return u / v; }, x, y);
  };
  operations.nvabs = [](N_Vector x, N_Vector z) { set_elements(z, [](auto u) { return u > -u ? u : -u; }, x); };
  operations.nvinv = [](N_Vector x, N_Vector z) { set_elements(z, [](auto u) { return 1 / u; }, x); };
  operations.nvaddconst = [](N_Vector x, double b, N_Vector z) { set_elements(z, [b](auto u) { return u + b; }, x); };
  operations.nvwrmsnorm = weighted_rms_norm;
  operations.nvmaxnorm = largest_magnitude_in;
  operations.nvmin = [](N_Vector x) { return *std::min_element(NV_DATA_S(x), NV_DATA_S(x) + NV_LENGTH_S(x)); };
  operations.nvlinearcombination = set_linear_combination;
  operations.nvscaleaddmulti = add_multiples;
  operations.nvscalevectorarray = scale_each;
}

}  // namespace settle
