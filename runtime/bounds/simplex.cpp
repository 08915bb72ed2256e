#include "runtime/bounds/simplex.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/number/quad.h"

namespace settle {
namespace {

constexpr double tolerance = 1e-9;

/// The variable that can move a row's basic one in `direction` at the least cost.
int entering_variable(std::span<const double> row, std::span<const double> costs, std::span<const int> freedom,
                      double direction) {
  int best = Tableau::none;
  double best_ratio = std::numeric_limits<double>::infinity();
  for (std::size_t k = 0; k < freedom.size(); ++k) {
    const double effect = -row[k] * freedom[k] * direction;
    if (effect <= tolerance) continue;
    const double ratio = (std::abs(costs[k]) + tolerance) / effect;
    if (ratio < best_ratio) {
      best = static_cast<int>(k);
      best_ratio = ratio;
    }
  }
  return best;
}

}  // namespace

int minimize_linear(Tableau& tableau, std::vector<int>& basis, std::span<const double> low,
                    std::span<const double> high, std::vector<double>& values) {
  const int rows = static_cast<int>(basis.size());
  const std::size_t count = low.size();
  // The way that a variable can leave its bound: up, down, or 0 for a basic one.
  std::vector<int> freedom(count);
  for (std::size_t k = 0; k < count; ++k) freedom[k] = tableau[rows][k] >= 0 ? 1 : -1;
  for (const int basic : basis) freedom[basic] = 0;
  // The right-hand sides take in the variables that are at their bounds, and so are the values of the basic ones.
  values.resize(count);
  for (std::size_t k = 0; k < count; ++k) values[k] = freedom[k] == 0 ? 0 : (freedom[k] > 0 ? low[k] : high[k]);
  for (int row = 0; row < rows; ++row)
    tableau[row][count] -=
        run_in_quads<quads::dot_product>(values.data(), tableau[row].data(), static_cast<int>(count));
  const auto take_in = [&](int variable, double value) {
    for (int row = 0; row < rows; ++row) tableau[row][count] -= tableau[row][variable] * value;
  };
  for (int steps_left = 2 * rows + 10;; --steps_left) {
    int worst = Tableau::none;
    double worst_excess = tolerance;
    for (int row = 0; row < rows; ++row) {
      const int basic = basis[row];
      values[basic] = tableau[row][count];
      const double excess = std::max(low[basic] - values[basic], values[basic] - high[basic]);
      if (excess > worst_excess) {
        worst = row;
        worst_excess = excess;
      }
    }
    if (worst == Tableau::none || steps_left == 0) return rows;
    const int leaving = basis[worst];
    const int direction = values[leaving] < low[leaving] ? 1 : -1;
    const int entering = entering_variable(tableau[worst], tableau[rows], freedom, direction);
    if (entering == Tableau::none) return worst;
    take_in(entering, -values[entering]);
    values[leaving] = direction > 0 ? low[leaving] : high[leaving];
    take_in(leaving, values[leaving]);
    tableau.pivot(worst, entering);
    basis[worst] = entering;
    freedom[entering] = 0;
    freedom[leaving] = direction;
  }
}

}  // namespace settle
