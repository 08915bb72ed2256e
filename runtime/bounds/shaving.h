#pragma once
#include <functional>

#include "runtime/bounds/row_narrowing.h"

namespace settle {

/// Tries slices of the hubs, which are the unknowns of a loop that many of its equations hold, and drops those that
/// have no solution. With its hubs confined, a loop falls apart into chains.
class Shaver {
 public:
  Shaver(const BoundsProblem& problem, const Circuit& circuit);

  /// Loses no solution, also if it is stopped. False if the box has none.
  bool contract(Box& box, const std::function<bool()>& should_stop);

 private:
  bool shave(End end, Box& box);

  RowNarrower narrower_;
  std::vector<int> hubs_;
};

}  // namespace settle
