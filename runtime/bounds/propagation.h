#pragma once
#include "runtime/bounds/circuit.h"

namespace settle {

/// Contracts a box by passing ranges forwards through the circuit, and the residuals' zeros backwards.
class Propagator {
 public:
  explicit Propagator(const Circuit& circuit);

  /// Loses no solution. False if the box has none.
  bool contract(Box& box);

  /// After `contract`: each slot's range at the solutions in the box, which may be less than its range over the box.
  [[nodiscard]] const std::vector<Interval>& ranges() const { return slots_; }

 private:
  bool pass_backwards();

  const Circuit& circuit_;
  std::vector<Interval> slots_;
  std::vector<int> needed_;
};

}  // namespace settle
