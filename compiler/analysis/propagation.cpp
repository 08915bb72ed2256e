#include "compiler/analysis/propagation.h"

#include <algorithm>
#include <cmath>

namespace settle {
namespace {

constexpr int most_bends = 16;
/// Paths of slope 1 or -1 that meet again can double an error at every step.
constexpr double most_paths = 1e5;
/// Leaves ten digits of a double.
constexpr double most_gain = 1e6;
/// Without nominal values, so few large slopes are more likely a change of unit than a growing error.
constexpr int bends_of_any_gain = 2;

}  // namespace

TearPropagator::TearPropagator(const LoopStructure& structure)
    : structure_(structure), missing_(structure.size()), of_unknown_(structure.size()), of_offer_(structure.size()) {}

TornOrder TearPropagator::propagate(const std::vector<bool>& is_tear, Preference preference) {
  TornOrder order{.is_tear = is_tear};
  preference_ = preference;
  is_known_ = is_tear;
  for (int unknown = 0; unknown < structure_.size(); ++unknown) {
    if (!is_tear[unknown]) continue;
    of_unknown_[unknown] = {.tears = SmallSet().set(unknown)};
    order.cost.tears += structure_.tear_costs[unknown];
  }
  for (int equation = 0; equation < structure_.size(); ++equation) {
    const std::vector<int>& unknowns = structure_.incidence[equation];
    missing_[equation] = static_cast<int>(std::ranges::count_if(unknowns, [&](int k) { return !is_tear[k]; }));
    if (missing_[equation] == 1) offer(equation);
    work_ += std::ssize(unknowns);
  }
  while (!offers_.empty()) {
    const Offer best = offers_.top();
    offers_.pop();
    if (is_known_[best.unknown]) continue;
    order.assignments.push_back({best.equation, best.unknown});
    if (best.directness == Directness::rearranged) ++order.cost.rearrangements;
    of_unknown_[best.unknown] = of_offer_[best.equation];
    release(best.unknown);
  }
  list_remainder(order);
  return order;
}

void TearPropagator::release(int unknown) {
  is_known_[unknown] = true;
  for (const int equation : structure_.equations_of[unknown]) {
    if (--missing_[equation] == 1) offer(equation);
  }
}

void TearPropagator::offer(int equation) {
  const Occurrence& target = *std::ranges::find_if(
      structure_.equations[equation], [&](const Occurrence& occurrence) { return !is_known_[occurrence.unknown]; });
  Lineage& lineage = of_offer_[equation];
  if (target.directness == Directness::indirect || !trace(equation, target, lineage)) return;
  const bool is_put_off = preference_ == Preference::as_written && target.directness != Directness::as_written;
  offers_.push({is_put_off, static_cast<int>(lineage.tears.count()), target.directness, equation, target.unknown});
}

bool TearPropagator::trace(int equation, const Occurrence& target, Lineage& lineage) const {
  const int origin = structure_.origins[equation];
  lineage = {.paths = 0, .gain = 0};
  for (const Occurrence& source : structure_.equations[equation]) {
    if (source.unknown == target.unknown) continue;
    const Lineage& before = of_unknown_[source.unknown];
    const bool is_bend = !source.slope_size.exists() || source.slope_size != target.slope_size;
    // The same line of the model twice on a path is a recurrence, and some setting of its parameters makes it grow.
    if (is_bend && before.bent_origins[origin]) return false;
    lineage.tears |= before.tears;
    lineage.bent_origins |= before.bent_origins;
    if (is_bend) lineage.bent_origins.set(origin);
    lineage.bends = std::max(lineage.bends, before.bends + (is_bend ? 1 : 0));
    lineage.paths += before.paths;
    const double slope = std::abs(source.slope / target.slope);
    lineage.gain += before.gain * (std::isfinite(slope) ? slope : 1);
  }
  lineage.gain = std::max(lineage.gain, 1.0);
  return lineage.bends <= most_bends && lineage.paths <= most_paths &&
         (lineage.gain <= most_gain || lineage.bends <= bends_of_any_gain);
}

void TearPropagator::list_remainder(TornOrder& order) const {
  for (int unknown = 0; unknown < structure_.size(); ++unknown) {
    if (!is_known_[unknown]) order.unreached.push_back(unknown);
  }
  if (!order.is_complete()) return;
  std::vector<bool> is_spent(structure_.size(), false);
  for (const TornOrder::Pair& assignment : order.assignments) is_spent[assignment.equation] = true;
  for (int equation = 0; equation < structure_.size(); ++equation) {
    if (is_spent[equation]) continue;
    order.residuals.push_back(equation);
    SmallSet tears;
    for (const int unknown : structure_.incidence[equation]) tears |= of_unknown_[unknown].tears;
    order.cost.couplings += static_cast<int>(tears.count());
  }
}

}  // namespace settle
