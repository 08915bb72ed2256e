#pragma once
// Ranges of an automaton's formulas over boxes. Each thread needs its own objects.
#include <optional>
#include <utility>

#include "runtime/bounds/contractor.h"
#include "runtime/envelope/automaton.h"

namespace settle::inequalities {

/// With a neighbourhood of each of its points.
[[nodiscard]] Interval widened(Interval range);

class BoxFormulas {
 public:
  explicit BoxFormulas(const Circuit& circuit) : circuit_(circuit), slots_(circuit.make_slots()) {}

  [[nodiscard]] Box ranges(const Box& box);
  [[nodiscard]] Interval range(int row, const Box& box);
  /// After `ranges`, or `range` for a circuit with one row: has every row a value all over the box?
  [[nodiscard]] bool was_defined() const;
  /// Have all rows bounded slopes all over the box?
  [[nodiscard]] bool has_bounded_slopes(const Box& box);
  /// The ranges of all that was last evaluated.
  [[nodiscard]] const std::vector<Interval>& slots() const { return slots_; }

 private:
  const Circuit& circuit_;
  std::vector<Interval> slots_;
};

class LoopEncloser {
 public:
  explicit LoopEncloser(const Loop& loop) : loop_(loop), propagator_(loop.residuals) {}

  [[nodiscard]] bool has_unknowns() const { return !loop_.unknowns.empty(); }

  /// The unknowns' ranges hold a solution somewhere in the box. They become ranges that hold all of its branch, or
  /// else all solutions. False if those are not bounded.
  bool follow(Box& box);

  /// As `follow`, but slower and gentler: over a wide box it is more likely to succeed, and with one branch.
  bool follow_gently(Box& box);

  /// Loses no solution. False if the box has none.
  bool contract(Box& box);

  /// About how many operations it has taken since this was last asked.
  [[nodiscard]] double take_work() { return std::exchange(work_, 0); }

 private:
  bool contract_quickly(Box& box);
  bool trap_face_by_face(Box& box);
  bool trap_in_rooms(Box& box);
  [[nodiscard]] bool is_strictly_inside(const Box& tight, const Box& wide) const;
  bool trap(Box& box, bool is_thorough);
  bool contract_thoroughly(Box& box);
  bool is_propagation_defeated(const Box& box);

  const Loop& loop_;
  Propagator propagator_;
  std::optional<Contractor> contractor_;
  std::optional<bool> is_defeated_;
  bool are_faces_defeated_ = false;
  double work_ = 0;
};

}  // namespace settle::inequalities
