#include "runtime/verify/composition.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/first_box.h"
#include "runtime/verify/widening.h"

namespace settle::verifying {

Composition::Composition(const UncertainModel& model, std::vector<UncertainModel> subsystems, double start_time,
                         Allowance& allowance)
    : own_input_count_(model.inputs.size()),
      flowing_(model.states.begin(), model.states.end()),
      extents_(subsystems.size()),
      next_extents_(subsystems.size()),
      observer_(model, start_time, allowance) {
  for (UncertainModel& each : subsystems) subsystems_.emplace_back(std::move(each), start_time, allowance);
  for (const Expr state : model.states) places_.emplace(state, places_.size());
  for (const Carried& each : model.carried) places_.emplace(each.atom, places_.size());
  const inequalities::Automaton whole = inequalities::make_automaton(model);
  const Box first = inequalities::first_box(whole, whole.columns.domain, start_time);
  first_.assign(first.begin(), first.begin() + whole.columns.state_count);
  int next_real = whole.columns.state_count;
  int next_other = whole.columns.real_count;
  for (const Carried& each : model.carried) first_.push_back(first[each.is_real ? next_real++ : next_other++]);
}

/// What moves continuously gets a margin, which makes the assumption hold for a moment longer than the guarantee.
Box Composition::inputs_of(const UncertainModel& model, const Box& assumed) const {
  Box inputs;
  for (const Uncertainty& input : model.inputs) {
    const Interval range = inputs.size() < own_input_count_ ? input.range : assumed[places_.at(input.atom)];
    const bool flows = inputs.size() >= own_input_count_ && flowing_.contains(input.atom);
    inputs.push_back(flows ? inequalities::widened(range) : range);
  }
  return inputs;
}

Box Composition::guarantee(int fineness, const Box& assumed) {
  Box ranges(assumed.size(), Interval::whole());
  for (std::size_t k = 0; k < subsystems_.size(); ++k) {
    const UncertainModel& model = subsystems_[k].model();
    ModeBoxes::Result result = subsystems_[k].search(fineness, extents_[k], inputs_of(model, assumed));
    take_in(result.bounds.values, result.during_events);
    for (std::size_t own = 0; own < model.variables.size(); ++own) {
      const std::size_t place = places_.at(model.variables[own]);
      narrow(ranges[place], hull(result.bounds.values[own], first_[place]));
    }
    next_extents_[k] = std::move(result.columns);
  }
  return ranges;
}

/// An end that must move goes further than it must, so that the assumptions overtake the guarantees.
Box Composition::grow_from_start(int fineness) {
  constexpr double overshoot = 0.5;
  constexpr double coarsest_share = 1.0 / 32;
  const int most_rounds = fineness == 0 ? 100 : 30;
  Box assumed = first_;
  std::vector<int> growths(2 * assumed.size());
  for (int round = 0;; ++round) {
    const Box ranges = guarantee(fineness, assumed);
    if (holds_all(assumed, ranges)) return ranges;
    for (int k = 0; k < std::ssize(growths); ++k) {
      const Face face = Face::numbered(k);
      const double place = face.place_in(ranges);
      const double growth = place - face.place_in(assumed);
      if (!(growth > 0)) continue;
      const double beyond = ++growths[k] == 1 || place == 0 ? place : place + overshoot * growth;
      const double outer = round < most_rounds
                               ? rounded_outward(beyond, growths[k], coarsest_share * ranges[face.state].width())
                               : Interval::infinity;
      assumed[face.state] = hull(assumed[face.state], face.strip(place, outer));
    }
  }
}

AllTimeBounds Composition::search(int fineness, const std::function<bool(const AllTimeBounds&)>& is_enough) {
  constexpr double worthwhile_ratio = 0.98;
  constexpr int most_rounds = 20;
  // Ranges that are proved may be assumed. That narrows them too slowly if they are vast.
  const bool has_ranges = !proved_.empty() && std::ranges::all_of(proved_, &Interval::is_bounded);
  if (!has_ranges) proved_ = grow_from_start(fineness);
  for (int round = 0;; ++round) {
    const Box before = proved_;
    if (has_ranges || round > 0) std::ignore = narrow_all(proved_, guarantee(fineness, before));
    extents_ = next_extents_;
    AllTimeBounds bounds = observer_.judge(proved_);
    const bool may_gain =
        fineness > 0 && ((!has_ranges && round == 0) || has_shrunk(before, proved_, worthwhile_ratio));
    if (!may_gain || round == most_rounds || is_enough(bounds)) return bounds;
  }
}

}  // namespace settle::verifying
