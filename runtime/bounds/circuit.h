#pragma once
#include <vector>

#include "runtime/bounds/problem.h"
#include "runtime/bounds/schedule.h"

namespace settle {

/// A problem's residuals as elementary steps. The first slots are the columns. It is immutable, so threads may share
/// it.
class Circuit {
 public:
  /// What one residual is made of.
  struct Row {
    int output = 0;              ///< its slot
    std::vector<int> steps;      ///< last first
    std::vector<int> columns;    ///< in rising order
    std::vector<int> constants;  ///< their slots
    Schedule schedule;           ///< of its steps
  };

  explicit Circuit(const BoundsProblem& problem);

  [[nodiscard]] int column_count() const { return column_count_; }
  /// Only those that depend on a column, arguments first.
  [[nodiscard]] const std::vector<Gate>& steps() const { return steps_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] bool varies(int slot) const { return slot < column_count_ || step_of_[slot] >= 0; }
  /// The same for each slot.
  [[nodiscard]] const int* varying() const { return varying_.data(); }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }

  /// Slots with the constants in place.
  [[nodiscard]] std::vector<Interval> make_slots() const { return slots_; }
  /// Gives every slot its range over `box`.
  void evaluate(const Box& box, std::vector<Interval>& slots) const;

 private:
  int new_slot(Interval value);
  void append(const Gate& step);
  void append_product(const Gate& product);
  void collect_factors(int slot, std::vector<int>& factors, int depth) const;
  [[nodiscard]] const Gate* step_giving(int slot, Op op) const;
  [[nodiscard]] Interval power_of_magnitude(int slot, int base) const;
  bool merge_factors(int first, int second, Gate& merged);
  void drop_unused_steps(std::span<const int> outputs);
  [[nodiscard]] Row row_for(int output) const;

  int column_count_;
  std::vector<Interval> slots_;
  std::vector<int> step_of_;
  std::vector<Gate> steps_;
  std::vector<Row> rows_;
  std::vector<int> varying_;
  Schedule schedule_;
};

[[nodiscard]] inline Triple arguments_of(const Gate& step, const std::vector<Interval>& slots) {
  return arguments_of(step, slots.data());
}

}  // namespace settle
