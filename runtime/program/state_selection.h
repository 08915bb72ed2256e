#pragma once
#include <span>
#include <vector>

#include "runtime/program/dynamic_program.h"

namespace settle {

/// Which variables the integrator carries, where differentiated equations tie some to others (Mattsson and Söderlind's
/// dummy derivatives). The others are solved for, so the constraints hold exactly and never drift.
class StateSelection {
 public:
  /// It begins with the program's own choice. `dynamics` must outlive it.
  explicit StateSelection(const DynamicProgram& dynamics);

  /// For each unknown, how many of its derivatives are states, from the 0th on.
  [[nodiscard]] const std::vector<int>& counts() const { return counts_; }

  /// Chooses by the `values` of the constraints' slopes, and keeps the last choice unless another is clearly better.
  /// True if it changed.
  bool update(std::span<const double> values);

 private:
  [[nodiscard]] std::vector<int> choose_dummies(int level, const std::vector<bool>& is_candidate) const;

  std::span<const MovingUnknown> unknowns_;
  std::span<const ConstraintSlopes::Entry> entries_;
  std::vector<double> last_slopes_;
  std::vector<int> counts_;
};

}  // namespace settle
