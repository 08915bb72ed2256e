#include "runtime/steady/settling.h"

#include <limits>

#include "runtime/expression/walk.h"
#include "runtime/model/steady_system.h"
#include "runtime/steady/subsystem.h"

namespace settle {
namespace {

constexpr double first_step = 1e-6;
constexpr double longest_step = 1e15;
/// Of a state in one step, relative to its scale.
constexpr double desired_change = 0.1;
constexpr double largest_allowed_change = 0.5;
constexpr int most_steps = 500;
constexpr int most_failures_in_a_row = 8;
/// Evaluations times unknowns.
constexpr double most_work = 2e7;

}  // namespace

const Point* Settling::run(const Point& known, long& evaluations) {
  if (!is_prepared_) prepare();
  if (!euler_step_) return nullptr;
  if (!has_run_) {
    point_ = known;
    has_moved_ = follow(evaluations);
    has_run_ = true;
  }
  return has_moved_ ? &point_ : nullptr;
}

void Settling::prepare() {
  is_prepared_ = true;
  SteadySystem moving = at_rest(model_, Derivatives::free);
  states_ = moving.states;
  if (states_.empty()) return;
  ExprMap<Expr> differences;
  std::vector<Unknown> state_unknowns;
  for (const Expr state : states_) {
    differences.emplace(der(state), (state - pre(state)) / spare_symbol(model_, 0));
    state_unknowns.push_back(unknown_for(model_, state));
  }
  state_domains_ = Domains(state_unknowns);

  EquationSystem& system = moving.system;
  std::erase_if(system.unknowns, [&](const Unknown& unknown) { return differences.contains(unknown.atom); });
  if (system.unknowns.size() != system.equations.size()) return;
  for (const Unknown& unknown : system.unknowns) unknowns_.push_back(unknown.atom);
  Rewriter discretize = substitution(differences);
  for (Equation& equation : system.equations) {
    equation.left = discretize(equation.left);
    equation.right = discretize(equation.right);
  }
  // A step has every incidence that the steady state has, so it cannot be structurally singular.
  euler_step_.emplace(model_, system, Ladder::Options{.strategy = Strategy::blocks});
}

bool Settling::follow(long& evaluations) {
  for (const Expr unknown : unknowns_) point_.set(unknown, std::numeric_limits<double>::quiet_NaN());
  state_domains_.load(point_);
  for (std::size_t k = 0; k < states_.size(); ++k) point_.set(states_[k], state_domains_.all()[k].start);

  bool has_moved = false;
  double step = first_step;
  double work = 0;
  int failures = 0;
  Point next;
  for (int count = 0; count < most_steps && step < longest_step && work < most_work; ++count) {
    next = point_;
    for (const Expr state : states_) next.set(pre(state), point_[state]);
    next.set(spare_symbol(model_, 0), step);
    const SolveSummary summary = euler_step_->solve_from_guess(next);
    evaluations += summary.evaluations;
    work += static_cast<double>(summary.evaluations) * static_cast<double>(states_.size() + 20);
    const double change = summary.converged ? largest_change(next) : HUGE_VAL;
    // The first step may have to jump onto a constraint, however short it is.
    if (change > largest_allowed_change && (has_moved || !summary.converged || failures < 4)) {
      if (++failures > most_failures_in_a_row) break;
      step /= has_moved ? 4 : 30;
      continue;
    }
    std::swap(point_, next);
    has_moved = true;
    step *= std::clamp(desired_change / change, 0.5, failures > 0 ? 1.5 : 10.0);
    failures = 0;
  }
  return has_moved;
}

double Settling::largest_change(const Point& next) const {
  double largest = 0;
  for (std::size_t k = 0; k < states_.size(); ++k) {
    const double before = point_[states_[k]];
    largest = std::max(largest, std::abs(next[states_[k]] - before) / state_domains_.all()[k].scale(before));
  }
  return largest;
}

}  // namespace settle
