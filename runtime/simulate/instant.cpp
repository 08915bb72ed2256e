#include "runtime/simulate/instant.h"

#include <algorithm>
#include <cmath>

namespace settle {
namespace {

std::optional<System> system_for_other_states(const FlatModel& model, const DynamicProgram& dynamics,
                                              std::span<const int> counts) {
  if (std::ranges::equal(counts, dynamics.state_counts)) return std::nullopt;
  std::vector<UnknownSlots> unknowns;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const MovingUnknown& each = dynamics.unknowns[k];
    for (int order = counts[k]; order <= each.highest_order; ++order)
      unknowns.push_back(dynamics.derivative(each, order));
  }
  std::optional<System> system = sorted_system(dynamics.program, unknowns, dynamics.equations);
  if (!system) throw InputError(model.place, "no choice of states was found that determines the other variables");
  return system;
}

/// An iteration only approaches a root at zero, and never gets its digits right. False if a tear has no value.
bool prepare_to_go_on(std::span<const Slot> tears, Frame& frame) {
  constexpr double vanishing = 1e-20;
  for (const Slot tear : tears) {
    if (std::abs(frame[tear]) < vanishing) frame[tear] = 0;
  }
  return std::ranges::all_of(tears, [&](Slot tear) { return std::isfinite(frame[tear]); });
}

}  // namespace

Instant::Instant(const FlatModel& model, const DynamicProgram& dynamics, std::span<const int> state_counts,
                 Frame& frame)
    : frame_(frame),
      other_system_(system_for_other_states(model, dynamics, state_counts)),
      system_(other_system_ ? *other_system_ : dynamics.instant),
      ladder_(model, system_, frame, {.strategy = Strategy::blocks, .has_limits = false}) {
  for (std::size_t k = 0; k < state_counts.size(); ++k) {
    for (int order = 0; order < state_counts[k]; ++order) {
      states_.push_back(dynamics.derivative(dynamics.unknowns[k], order).slot);
      rates_.push_back(dynamics.derivative(dynamics.unknowns[k], order + 1).slot);
    }
  }
  if (has_quick_plan(system_)) plan_.emplace(system_, frame, NumberType::scalar, false);
  for (const PlanLoop& loop : system_.plan.loops)
    std::ranges::copy(slots_of(loop.tears), std::back_inserter(anchored_));
  tear_count_ = anchored_.size();
  std::ranges::copy(slots_of(system_.unknowns), std::back_inserter(anchored_));
  anchor_.resize(anchored_.size());
  anchor();
}

void Instant::anchor() { frame_.read(anchored_, anchor_); }

bool Instant::solve() {
  if (plan_) {
    frame_.write(std::span(anchored_).first(tear_count_), anchor_);
    // The ladder costs far more than to go on from where Newton's method has stopped.
    constexpr int most_attempts = 3;
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      plan_->solve_from_guess();
      if (*plan_->solved() != 0) {
        frame_.run(system_.alias_copies);
        return true;
      }
      // A switch can change a slope by many orders of magnitude.
      plan_->forget_pivots();
      if (!prepare_to_go_on(std::span(anchored_).first(tear_count_), frame_)) break;
    }
  }
  frame_.write(anchored_, anchor_);
  return ladder_.solve_from_guess().converged;
}

}  // namespace settle
