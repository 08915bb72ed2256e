#include "runtime/simulate/shooting_problem.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace settle {
namespace {

/// In operations. It gives the trust region about a hundred trials, whatever the model's size.
constexpr double cost_of_a_run = 2e4;
/// The methods aim at this share of the allowed miss, so that one which stalls a little short has still arrived.
constexpr double aim = 0.1;
/// A difference's step changes by this factor, at most so often, until it suits the parameter.
constexpr double step_factor = 10;
constexpr int most_step_changes = 16;
/// A difference over more than this share of a variable's size says little about its slope.
constexpr double most_relative_change = 0.1;
/// Towards the edge of a plateau, which is then known to a millionth of its distance.
constexpr int most_bisections = 20;

Pattern dense_pattern(int size) {
  Pattern pattern{size, {}};
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) pattern.entries.push_back({row, column});
  }
  return pattern;
}

}  // namespace

ShootingProblem::ShootingProblem(TrialRuns& runs, std::span<const Domain> domains)
    : Problem(domains), runs_(runs), tolerance_(runs.tolerance()), leverages_(size()), sensed_scales_(size()) {
  set_structure(dense_pattern(static_cast<int>(size())), cost_of_a_run);
}

bool ShootingProblem::meets_targets(std::span<const double> x) {
  if (!evaluate(x)) return false;
  std::ranges::fill(leverages_, 0.0);  // they may be those of a point far away
  if (misses_are_allowed()) return true;
  const bool has_zero = std::ranges::any_of(runs_.targets(), [](const Setting& each) { return each.nominal() == 0; });
  return has_zero && linearize() && misses_are_allowed();
}

bool ShootingProblem::leave_plateaus(std::span<double> x) {
  bool has_moved = false;
  for (std::size_t k = 0; k < size() && evaluate(x); ++k) {
    const Shot beyond = neighbour(k);
    if (!shows_change(beyond) || std::abs(beyond.parameters[k] - x[k]) < 2 * usual_step(k)) continue;
    double hidden = x[k];
    double seen = beyond.parameters[k];
    for (int bisections = 0; bisections < most_bisections; ++bisections) {
      x[k] = std::midpoint(hidden, seen);
      (shows_change(runs_.shoot(x)) ? seen : hidden) = x[k];
    }
    x[k] = seen;
    has_moved = true;
  }
  return has_moved;
}

/// A target of 0 has no size of its own, so it takes its variable's peak. A variable that is small all along, such as
/// a Hamiltonian, is a difference of larger terms, and the leverage stands for those.
double ShootingProblem::allowed_miss(std::size_t target) const {
  const double first_size = runs_.first_size(target);
  if (runs_.targets()[target].nominal() != 0) return tolerance_ * first_size;
  return tolerance_ * std::max(shot_.peaks[target], std::min(std::max(first_size, 1.0), leverages_[target]));
}

bool ShootingProblem::misses_are_allowed() const {
  for (std::size_t k = 0; k < size(); ++k) {
    if (std::abs(shot_.misses[k]) > allowed_miss(k)) return false;
  }
  return true;
}

void ShootingProblem::compute_residuals(std::span<const double> x, std::span<double> residuals) {
  const bool is_known = shot_tolerance_ == runs_.tolerance() && std::ranges::equal(x, shot_.parameters);
  if (!is_known || !shot_.is_complete()) shot_ = runs_.shoot(x);
  shot_tolerance_ = runs_.tolerance();
  std::ranges::copy(shot_.misses, residuals.begin());
}

void ShootingProblem::compute_noise(std::span<double> noise) {
  for (std::size_t k = 0; k < size(); ++k) noise[k] = aim * allowed_miss(k) / noise_margin;
}

void ShootingProblem::compute_slopes(std::span<double> slopes) {
  std::ranges::fill(leverages_, 0.0);
  for (std::size_t column = 0; column < size(); ++column) {
    const Shot other = neighbour(column);
    const double value = shot_.parameters[column];
    const double step = other.parameters[column] - value;
    if (shows_change(other)) sensed_scales_[column] = std::abs(step) / std::sqrt(tolerance_);
    // A start far above the solution must not widen what is allowed.
    const double own_size = std::max(std::abs(value), std::min(domains()[column].typical, 1.0));
    for (std::size_t row = 0; row < size(); ++row) {
      const double slope = step != 0 && other.is_complete() ? (other.misses[row] - shot_.misses[row]) / step : 0;
      slopes[row * size() + column] = slope;
      leverages_[row] += std::abs(slope) * own_size;
    }
  }
}

/// The root of the tolerance balances the errors of integration and of curvature, if the parameter's scale is right.
double ShootingProblem::usual_step(std::size_t parameter) const {
  return std::sqrt(tolerance_) * domains()[parameter].scale(shot_.parameters[parameter]);
}

/// The other end of a difference. The step adapts if the scale is wrong, or a limiter or an event hides the parameter.
Shot ShootingProblem::neighbour(std::size_t parameter) {
  double step = usual_step(parameter);
  Shot other = step_aside(parameter, step, false);
  const bool shrinks = is_far(other);
  for (int changes = 0; changes < most_step_changes && (shrinks ? is_far(other) : !shows_change(other)); ++changes) {
    step *= shrinks ? 1 / step_factor : step_factor;
    Shot next = step_aside(parameter, step, !shrinks);
    const bool is_stuck = next.parameters == other.parameters && !shrinks;
    if (is_stuck || next.parameters == shot_.parameters || (other.is_complete() && !next.is_complete())) break;
    other = std::move(next);
  }
  return other;
}

/// Upward, unless the bound is in the way or the run fails there. With `looks_both_ways`, also unless nothing changes.
Shot ShootingProblem::step_aside(std::size_t parameter, double step, bool looks_both_ways) {
  const Domain& domain = domains()[parameter];
  const double value = shot_.parameters[parameter];
  std::vector<double> x = shot_.parameters;
  const double first = x[parameter] = domain.move_inside(value, step);
  Shot one_way = first == value ? shot_ : runs_.shoot(x);
  if (looks_both_ways ? shows_change(one_way) : one_way.is_complete()) return one_way;
  x[parameter] = domain.clamp(first < value ? value + step : value - step);
  if (x[parameter] == value) return one_way;
  Shot other_way = runs_.shoot(x);
  return other_way.is_complete() ? other_way : one_way;
}

bool ShootingProblem::shows_change(const Shot& other) const {
  for (std::size_t k = 0; k < size(); ++k) {
    if (runs_.differs(shot_, other, k)) return true;
  }
  return false;
}

bool ShootingProblem::is_far(const Shot& other) const {
  for (std::size_t k = 0; k < size(); ++k) {
    const double magnitude = std::max(std::abs(runs_.targets()[k].nominal()), shot_.peaks[k]);
    if (magnitude > 0 && std::abs(other.misses[k] - shot_.misses[k]) > most_relative_change * magnitude) return true;
  }
  return !other.is_complete();
}

}  // namespace settle
