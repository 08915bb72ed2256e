#include "runtime/bounds/contractor.h"

#include <algorithm>

#include "runtime/bounds/monotonicity.h"
#include "runtime/bounds/vast_columns.h"

namespace settle {
namespace {

constexpr int most_rounds = 30;

}  // namespace

Contractor::Contractor(const BoundsProblem& problem, const Circuit& circuit, std::function<bool()> should_stop)
    : problem_(problem),
      circuit_(circuit),
      propagator_(circuit),
      linearizer_(circuit),
      linear_(problem),
      shaver_(problem, circuit),
      should_stop_(std::move(should_stop)) {}

bool Contractor::contract_once(Box& box, std::optional<End> end) {
  if (!propagator_.contract(box)) return false;
  if (std::ranges::any_of(box, is_vast) && !bound_vast_columns(circuit_, box)) return false;
  relaxation_ = &linearizer_.relaxation(propagator_.ranges());
  return linear_.contract(*relaxation_, box, end);
}

bool Contractor::contract(Box& box) {
  for (int round = 0; round < most_rounds; ++round) {
    const Box before = box;
    if (!contract_once(box, std::nullopt)) return false;
    if (!has_shrunk(before, box, 0.95) && !shaver_.contract(box, should_stop_)) return false;
    if (!has_shrunk(before, box, 0.95) || should_stop_()) break;
  }
  return true;
}

bool Contractor::contract_towards(End end, double enough, Box& box) {
  for (int round = 0; round < most_rounds; ++round) {
    const Box before = box;
    if (!contract_once(box, end)) return false;
    if (end.least_in(box) >= enough) break;
    slopes_ = &linearizer_.slopes(propagator_.ranges());
    if (!move_to_best_faces(problem_, *slopes_, end, box)) return false;
    if (!has_shrunk(before, box, 0.75) && !shaver_.contract(box, should_stop_)) return false;
    if (!has_shrunk(before, box, 0.75) || should_stop_()) break;
  }
  return true;
}

}  // namespace settle
