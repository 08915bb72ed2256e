#pragma once
#include "runtime/verify/observer.h"

namespace settle::verifying {

/// Assume-guarantee reasoning. Each subsystem is bounded on the assumption that the others keep to some ranges. If
/// each then stays strictly inside what the others assume of it, none can be the first to leave.
class Composition {
 public:
  /// `subsystems` come from `subsystems_of`. `allowance` must outlive it.
  Composition(const UncertainModel& model, std::vector<UncertainModel> subsystems, double start_time,
              Allowance& allowance);

  /// `fineness` is as for `ModeBoxes`, and rises from 0 with the calls. The ranges are narrowed until `is_enough`, or
  /// until that gains little. Throws Obstacle.
  [[nodiscard]] AllTimeBounds search(int fineness, const std::function<bool(const AllTimeBounds&)>& is_enough);

 private:
  [[nodiscard]] Box inputs_of(const UncertainModel& model, const Box& assumed) const;
  [[nodiscard]] Box guarantee(int fineness, const Box& assumed);
  [[nodiscard]] Box grow_from_start(int fineness);

  std::size_t own_input_count_;
  ExprMap<std::size_t> places_;  ///< of the states and the carried atoms, in the boxes of assumptions
  ExprSet flowing_;              ///< the states
  Box first_;
  Box proved_;
  std::deque<ModeBoxes> subsystems_;
  /// For each subsystem. They stay the same while assumptions grow, so that the grids do.
  std::vector<Box> extents_;
  std::vector<Box> next_extents_;
  Observer observer_;
};

}  // namespace settle::verifying
