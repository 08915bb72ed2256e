#include "runtime/verify/claim_judge.h"

#include <algorithm>
#include <cmath>

namespace settle::verifying {

ClaimJudge::ClaimJudge(const UncertainModel& model, const inequalities::Automaton& automaton, Allowance& allowance)
    : automaton_(automaton),
      allowance_(allowance),
      outputs_(automaton.outputs),
      loop_(automaton.loop),
      bounds_{.values = Box(model.values.size(), Interval::empty())} {
  for (const Claim& claim : model.claims) bounds_.is_shown.push_back(claim.can_be_shown);
}

bool ClaimJudge::holds_on_parts(int row, const Box& box) {
  constexpr int most_cuts = 64;
  std::vector<int> columns = automaton_.outputs.rows()[row].columns;
  const bool needs_loops = std::ranges::find_first_of(columns, automaton_.loop.unknowns) != columns.end();
  for (const Circuit::Row& equation : automaton_.loop.residuals.rows()) {
    if (needs_loops) columns.insert(columns.end(), equation.columns.begin(), equation.columns.end());
  }
  std::vector<Box> parts{box};
  for (int cuts = 0; !parts.empty();) {
    Box part = std::move(parts.back());
    parts.pop_back();
    const bool is_possible = !needs_loops || loop_.contract(part);
    allowance_.spend(loop_.take_work() + static_cast<double>(box.size() + automaton_.outputs.rows()[row].steps.size()));
    const Interval condition = is_possible ? outputs_.range(row, part) : 1.0;
    if (condition.is(1)) continue;
    const auto share_left = [&](int k) {
      return box[k].is_bounded() ? std::fmax(0, part[k].width() / box[k].width()) : 0;
    };
    const auto widest = std::ranges::max_element(columns, {}, share_left);
    if (!may_hold(condition) || ++cuts > most_cuts || widest == columns.end() || share_left(*widest) == 0) return false;
    const double middle = part[*widest].middle();
    for (const Interval half : {Interval::at_most(middle), Interval::at_least(middle)}) {
      parts.push_back(part);
      narrow(parts.back()[*widest], half);
    }
  }
  return true;
}

void ClaimJudge::cover(const Box& box) {
  allowance_.spend(static_cast<double>(box.size() + automaton_.outputs.steps().size()));
  const Box ranges = outputs_.ranges(box);
  const std::size_t value_count = bounds_.values.size();
  for (std::size_t k = 0; k < value_count; ++k) bounds_.values[k] = hull(bounds_.values[k], ranges[k]);
  for (std::size_t k = 0; k < bounds_.is_shown.size(); ++k) {
    if (!bounds_.is_shown[k] || ranges[value_count + k].is(1)) continue;
    bounds_.is_shown[k] = holds_on_parts(static_cast<int>(value_count + k), box);
  }
}

void ClaimJudge::cover_events(const Box& conditions) {
  for (std::size_t k = 0; k < std::min(conditions.size(), bounds_.is_shown.size()); ++k) {
    if (!conditions[k].is(1)) bounds_.is_shown[k] = false;
  }
}

AllTimeBounds ClaimJudge::bounds() const {
  AllTimeBounds bounds = bounds_;
  std::ranges::replace_if(bounds.values, &Interval::is_empty, Interval::whole());
  return bounds;
}

}  // namespace settle::verifying
