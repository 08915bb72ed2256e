#include "runtime/bounds/witness.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/differentiate.h"

namespace settle {
namespace {

/// Weights for choosing the columns to solve for.
constexpr double reluctance = 1e-5;
constexpr double refusal = 1e-12;

}  // namespace

WitnessFinder::WitnessFinder(const BoundsProblem& problem, const Circuit& circuit)
    : problem_(problem), circuit_(circuit), interval_slots_(circuit.make_slots()) {
  const std::vector<Expr> symbols = problem.symbols();
  std::vector<Expr> outputs = problem.residuals;
  for (const Partial& partial : jacobian(problem.residuals, symbols)) {
    entries_.push_back({partial.row, partial.column});
    outputs.push_back(partial.slope);
  }
  tape_ = Tape(symbols, outputs);
  slots_ = tape_.make_slots<double>();
  tape_.run_fixed(slots_);
}

void WitnessFinder::set_limits(const Box& whole, const Solution& near) {
  limits_.clear();
  scales_.clear();
  weights_.clear();
  for (int k = 0; k < problem_.column_count(); ++k) {
    const Column& column = problem_.columns[k];
    limits_.push_back(hull(column.declared.nearest_to(whole[k].low()), column.declared.nearest_to(whole[k].high())));
    const double size = std::isfinite(near[k]) ? abs(near[k]) : 0;
    scales_.push_back(is_vast(whole[k]) ? max(size, 1.0) : whole[k].width() + 1e-6 * whole[k].magnitude() + 1e-30);
    weights_.push_back(scales_.back() * (column.is_free ? reluctance : 1));
  }
}

void WitnessFinder::linearize(const Solution& point) {
  const int rows = problem_.row_count();
  std::ranges::copy(point, slots_.begin());
  tape_.run(slots_);
  residuals_.clear();
  for (int row = 0; row < rows; ++row) residuals_.push_back(slots_[tape_.outputs()[row]]);
  slopes_.clear();
  term_sizes_.assign(rows, 0);
  row_scales_.assign(rows, 0);
  for (const auto& [row, column] : entries_) {
    const double slope = slots_[tape_.outputs()[rows + slopes_.size()]];
    slopes_.push_back(std::isfinite(slope) ? slope : 0);
    term_sizes_[row] += abs(slopes_.back() * point[column]);
    row_scales_[row] += abs(slopes_.back()) * scales_[column];
  }
}

/// False if the equations are redundant.
bool WitnessFinder::eliminate() {
  const int rows = problem_.row_count();
  tableau_.reset(rows, problem_.column_count() + 1);
  for (std::size_t k = 0; k < entries_.size(); ++k) tableau_[entries_[k].row][entries_[k].column] = slopes_[k];
  for (int row = 0; row < rows; ++row) tableau_[row].back() = -residuals_[row];
  return tableau_.eliminate(rows, weights_);
}

/// A column that would leave its domain stays at the limit, and another moves for it.
Solution WitnessFinder::newton_step(const Solution& point) {
  Solution step;
  for (int attempt = 0; attempt < 4; ++attempt) {
    eliminate();
    step.assign(point.size(), 0);
    bool is_blocked = false;
    for (int row = 0; row < problem_.row_count(); ++row) {
      const int column = tableau_.pivot_of(row);
      if (column == Tableau::none) continue;
      step[column] = tableau_[row].back();
      const Interval domain = problem_.columns[column].declared;
      const bool is_pressed = point[column] == (step[column] < 0 ? domain.low() : domain.high());
      if (!is_pressed || abs(step[column]) <= 1e-14 * scales_[column]) continue;
      weights_[column] *= refusal;
      is_blocked = true;
    }
    if (!is_blocked) break;
  }
  return step;
}

double WitnessFinder::misfit(const Solution& point) {
  std::ranges::copy(point, slots_.begin());
  tape_.run_first(problem_.row_count(), slots_);
  double sum = 0;
  for (int row = 0; row < problem_.row_count(); ++row) {
    sum += square(slots_[tape_.outputs()[row]] / (row_scales_[row] > 0 ? row_scales_[row] : 1));
  }
  return sum;
}

/// Takes as much of the step as brings the residuals down. False if nothing does.
bool WitnessFinder::advance(Solution& point, const Solution& step) {
  const double before = misfit(point);
  Solution trial(point.size());
  for (int halvings = 0; halvings < 8; ++halvings) {
    for (std::size_t k = 0; k < point.size(); ++k) {
      const double moved = point[k] + std::ldexp(step[k], -halvings);
      trial[k] = limits_[k].nearest_to(abs(moved) < 1e-13 * abs(point[k]) ? 0 : moved);
    }
    if (misfit(trial) < before) {
      point = trial;
      return true;
    }
  }
  return false;
}

double WitnessFinder::relative_residual() const {
  double worst = 0;
  for (std::size_t row = 0; row < residuals_.size(); ++row) {
    if (residuals_[row] != 0) worst = max(worst, abs(residuals_[row]) / term_sizes_[row]);
  }
  return worst;
}

/// Slopes alone would take a point near a vertical tangent for a solution, and intervals alone a point at a jump.
bool WitnessFinder::is_solution(const Solution& point) {
  if (!(relative_residual() < 1e-9)) return false;
  Box nearby;
  for (const double value : point) nearby.push_back(value + Interval::around_zero(1e-11 * abs(value)));
  if (!std::ranges::all_of(nearby, &Interval::is_bounded)) return false;
  circuit_.evaluate(nearby, interval_slots_);
  return std::ranges::all_of(circuit_.rows(),
                             [&](const Circuit::Row& row) { return interval_slots_[row.output].contains(0.0); });
}

std::optional<Solution> WitnessFinder::iterate(Solution point) {
  for (std::size_t k = 0; k < point.size(); ++k) {
    point[k] = std::isfinite(point[k]) ? limits_[k].nearest_to(point[k]) : limits_[k].middle();
  }
  const bool can_solve = Tableau::is_affordable(problem_.row_count(), problem_.column_count());
  for (int steps_left = can_solve ? 30 : 0;; --steps_left) {
    linearize(point);
    if (steps_left == 0 || relative_residual() < 1e-15 || !advance(point, newton_step(point))) break;
  }
  if (!is_solution(point)) return std::nullopt;
  if (!problem_.redundancy_is_harmless && !(can_solve && eliminate())) return std::nullopt;
  return point;
}

std::optional<Solution> WitnessFinder::solve_from(Solution guess, const Box& whole) {
  set_limits(whole, guess);
  return iterate(std::move(guess));
}

std::optional<Solution> WitnessFinder::solve_within(Solution guess, const Box& box, const Box& whole) {
  set_limits(whole, guess);
  for (std::size_t k = 0; k < box.size(); ++k) {
    const bool is_on_face = guess[k] == box[k].low() || guess[k] == box[k].high();
    weights_[k] = (min(box[k].width(), scales_[k]) + refusal * scales_[k]) * (is_on_face ? reluctance : 1);
  }
  return iterate(std::move(guess));
}

std::optional<Solution> WitnessFinder::improve(const Solution& from, End end, const Box& whole) {
  if (!Tableau::is_affordable(problem_.row_count(), problem_.column_count())) return std::nullopt;
  set_limits(whole, from);
  linearize(from);
  eliminate();
  std::vector<double> rates(from.size());
  rates[end.column] = end.sign;
  for (int row = 0; row < problem_.row_count(); ++row) {
    if (tableau_.pivot_of(row) != end.column) continue;
    for (std::size_t k = 0; k < from.size(); ++k) rates[k] -= end.sign * tableau_[row][k];
  }
  // Most ends lie at a corner, so that is tried first.
  Solution corner = from;
  for (std::size_t k = 0; k < from.size(); ++k) {
    if (rates[k] == 0) continue;
    const double limit = rates[k] > 0 ? limits_[k].low() : limits_[k].high();
    corner[k] = is_vast(limits_[k]) ? limits_[k].nearest_to(from[k] - sign(rates[k]) * scales_[k]) : limit;
  }
  for (int attempt = 0; attempt < 4 && corner != from; ++attempt) {
    std::optional<Solution> found = solve_from(corner, whole);
    if (found && end.sign * (*found)[end.column] < end.sign * from[end.column]) return found;
    for (std::size_t k = 0; k < from.size(); ++k) corner[k] = from[k] + (corner[k] - from[k]) / 3;
  }
  return std::nullopt;
}

}  // namespace settle
