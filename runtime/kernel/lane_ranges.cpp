#include "runtime/kernel/lane_ranges.h"

#include <algorithm>
#include <cmath>

namespace settle {

LaneRanges::LaneRanges(const PlanRunner& plan, std::span<const SignedSlot> places) : plan_(plan) {
  for (const SignedSlot place : places) slots_.push_back(slot_in(place));
  std::ranges::sort(slots_);
  slots_.erase(std::unique(slots_.begin(), slots_.end()), slots_.end());
  for (const SignedSlot place : places) {
    const auto position = static_cast<int>(std::ranges::lower_bound(slots_, slot_in(place)) - slots_.begin());
    positions_.push_back(place < 0 ? ~position : position);
  }
  low_ = Numbers(slots_.size(), plan.width());
  high_ = Numbers(slots_.size(), plan.width());
  clear();
}

void LaneRanges::clear() {
  std::fill_n(low_.as(), slots_.size() * plan_.width(), HUGE_VAL);
  std::fill_n(high_.as(), slots_.size() * plan_.width(), -HUGE_VAL);
}

void LaneRanges::widen() { plan_.engine().widen(slots_, plan_.lanes(0), plan_.solved(), low_.as(), high_.as()); }

void LaneRanges::hand_over(std::span<double> low, std::span<double> high) {
  const std::size_t width = plan_.width();
  double* const lowest = low_.as();
  double* const highest = high_.as();
  for (std::size_t k = 0; k < slots_.size(); ++k) {
    lowest[k] = *std::min_element(lowest + k * width, lowest + (k + 1) * width);
    highest[k] = *std::max_element(highest + k * width, highest + (k + 1) * width);
  }
  for (std::size_t k = 0; k < positions_.size(); ++k) {
    const int at = slot_in(positions_[k]);
    low[k] = std::min(low[k], positions_[k] < 0 ? 0 - highest[at] : lowest[at] + 0);
    high[k] = std::max(high[k], positions_[k] < 0 ? 0 - lowest[at] : highest[at] + 0);
  }
  clear();
}

}  // namespace settle
