#include "runtime/steady/settling.h"

#include <limits>

#include "runtime/steady/domain.h"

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

const Frame* Settling::run(const Frame& known, long& evaluations) {
  if (!has_run_) {
    frame_ = known;
    if (!ladder_) ladder_.emplace(model_, step_.system, *frame_, Ladder::Options{.strategy = Strategy::blocks});
    has_moved_ = follow(evaluations);
    has_run_ = true;
  }
  return has_moved_ ? &*frame_ : nullptr;
}

bool Settling::follow(long& evaluations) {
  Frame& frame = *frame_;
  for (const UnknownSlots& each : step_.system.unknowns) frame[each.slot] = std::numeric_limits<double>::quiet_NaN();
  for (const UnknownSlots& state : step_.states) frame[state.slot] = domain_of(state, frame).start;

  bool has_moved = false;
  double step = first_step;
  double work = 0;
  int failures = 0;
  std::vector<double> before;
  for (int count = 0; count < most_steps && step < longest_step && work < most_work; ++count) {
    before.assign(frame.values().begin(), frame.values().end());
    for (std::size_t k = 0; k < step_.states.size(); ++k) frame[step_.previous[k]] = frame[step_.states[k].slot];
    frame[step_.length] = step;
    const SolveSummary summary = ladder_->solve_from_guess();
    evaluations += summary.evaluations;
    work += static_cast<double>(summary.evaluations) * static_cast<double>(step_.states.size() + 20);
    const double change = summary.converged ? largest_change() : HUGE_VAL;
    // The first step may have to jump onto a constraint, however short it is.
    if (change > largest_allowed_change && (has_moved || !summary.converged || failures < 4)) {
      std::ranges::copy(before, frame.values().begin());
      if (++failures > most_failures_in_a_row) break;
      step /= has_moved ? 4 : 30;
      continue;
    }
    has_moved = true;
    step *= std::clamp(desired_change / change, 0.5, failures > 0 ? 1.5 : 10.0);
    failures = 0;
  }
  return has_moved;
}

double Settling::largest_change() const {
  const Frame& frame = *frame_;
  double largest = 0;
  for (std::size_t k = 0; k < step_.states.size(); ++k) {
    const UnknownSlots& state = step_.states[k];
    const double before = frame[step_.previous[k]];
    largest = std::max(largest, std::abs(frame[state.slot] - before) / domain_of(state, frame).scale(before));
  }
  return largest;
}

}  // namespace settle
