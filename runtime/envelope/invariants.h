#pragma once
#include "runtime/envelope/enclosure.h"
#include "runtime/expression/tape.h"

namespace settle {

/// The linear conservation laws among the listed states of an uncertain model. It is immutable, so threads may share
/// it.
class Invariants {
 public:
  explicit Invariants(const UncertainModel& model);

  /// Cuts each state's ranges down to what the totals and the other states leave for it. Loses no behaviour whose
  /// uncertain numbers are within `numbers`.
  void narrow(std::span<const Interval> numbers, Enclosure& enclosure) const;

 private:
  struct Law {
    std::vector<std::size_t> outputs;
    Tape tape;  ///< from the numbers to the coefficients, and then the total
  };

  std::vector<Law> laws_;
};

}  // namespace settle
