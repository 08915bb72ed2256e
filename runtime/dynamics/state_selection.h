#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/expression/tape.h"

namespace settle {

/// Which variables the integrator carries, where differentiated equations tie some to others (Mattsson and Söderlind's
/// dummy derivatives). The others are solved for, so the constraints hold exactly and never drift.
class StateSelection {
 public:
  /// `dynamic` must outlive it.
  StateSelection(const FlatModel& model, const DynamicSystem& dynamic);

  /// For each unknown, how many of its derivatives are states, from the 0th on.
  [[nodiscard]] const std::vector<int>& counts() const { return counts_; }

  /// Chooses by the slopes at `point`, and keeps the last choice unless another is clearly better. True if it changed.
  bool update(const Point& point);

 private:
  struct Entry {
    int equation;
    int unknown;
  };

  [[nodiscard]] std::vector<int> choose_dummies(int level, const std::vector<bool>& is_candidate) const;

  const DerivativeOrders& orders_;
  std::vector<Entry> entries_;
  Tape slopes_;
  std::vector<double> slots_;
  std::vector<double> last_slopes_;
  /// How gladly each unknown is solved for, and not integrated.
  std::vector<double> willingness_;
  std::vector<int> counts_;
};

}  // namespace settle
