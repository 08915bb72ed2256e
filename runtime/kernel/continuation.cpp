#include "runtime/kernel/continuation.h"

#include <cmath>

namespace settle {

Continuation::Continuation(const System& system, Frame frame, std::span<const Slot> varied,
                           std::span<const double> nominal_row, const Dependents& dependents)
    : varied_(varied),
      dependents_(dependents),
      frame_(std::move(frame)),
      plan_(system, frame_, NumberType::scalar),
      nominal_row_(nominal_row) {
  move_to(0, nominal_row);
  for (const PlanLoop& loop : system.plan.loops) {
    for (const UnknownSlots& tear : loop.tears) tears_.push_back(tear.slot);
  }
  plan_.solve();
  if (*plan_.solved() != 0) frame_.read(tears_, nominal_tears_.emplace(tears_.size()));
}

void Continuation::move_to(double share, std::span<const double> row) {
  for (std::size_t k = 0; k < row.size(); ++k) frame_[varied_[k]] = std::lerp(nominal_row_[k], row[k], share);
  frame_.run(dependents_.bindings);
  frame_.prepare(dependents_.preparations);
}

bool Continuation::solves_at(double share, std::span<const double> row) {
  move_to(share, row);
  plan_.solve_from_guess();
  return *plan_.solved() != 0;
}

bool Continuation::ends_before(std::span<const double> row) {
  constexpr double shortest_stride = 1.0 / 16;
  if (!nominal_tears_) return false;
  std::vector<double> reached_tears = *nominal_tears_;
  double reached = 0;
  for (double stride = 0.5; stride >= shortest_stride;) {
    frame_.write(tears_, reached_tears);
    if (!solves_at(std::min(reached + stride, 1.0), row)) {
      stride /= 2;
      continue;
    }
    reached += stride;
    if (reached >= 1) return false;
    frame_.read(tears_, reached_tears);
  }
  return true;
}

}  // namespace settle
