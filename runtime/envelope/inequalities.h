#pragma once
#include <memory>

#include "runtime/envelope/enclosure.h"

namespace settle {

/// Boxes whose faces no behaviour can cross (Müller's differential inequalities), one for each value of the discrete
/// state. They need no slopes, so they cope with bands, switching, events and sqrt at zero. They are tight where each
/// state's rate is monotone in the others in a consistent way, and grow without limit where behaviours rotate.
class DifferentialInequalities {
 public:
  /// Builds all expressions that it needs. `model` must outlive it.
  explicit DifferentialInequalities(const UncertainModel& model);
  ~DifferentialInequalities();

  /// Threads may call it at the same time. It gives up early once the boxes have exploded.
  [[nodiscard]] Enclosure enclose(const EnclosureTask& task) const;

 private:
  struct Prepared;
  std::unique_ptr<const Prepared> prepared_;
};

}  // namespace settle
