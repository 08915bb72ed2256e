#include "runtime/bounds/contractor.h"

#include <algorithm>

#include "runtime/bounds/monotonicity.h"
#include "runtime/bounds/vast_columns.h"

namespace settle {
namespace {

constexpr int most_rounds = 30;

}  // namespace

Contractor::Contractor(const BoundsProblem& problem, const Circuit& circuit)
    : problem_(problem), circuit_(circuit), propagator_(circuit), linearizer_(circuit), linear_(problem) {}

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
    if (!has_shrunk(before, box, 0.95)) break;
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
    if (!has_shrunk(before, box, 0.75)) break;
  }
  return true;
}

}  // namespace settle
