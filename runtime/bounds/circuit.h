#pragma once
#include <array>
#include <vector>

#include "runtime/bounds/problem.h"

namespace settle {

/// slots[result] = op(slots[arguments]...).
struct Gate {
  Op op = Op::add;
  int result = 0;
  std::array<int, 3> arguments = {};  ///< those that `op` does not have repeat the first
  /// With `Op::power`: sign(a)*abs(a)^b, for a fixed b > 0. Flow laws have this form, and intervals lose much if they
  /// see its two factors apart.
  bool keeps_sign = false;

  [[nodiscard]] constexpr int arity() const {
    if (op == Op::select) return 3;
    const bool is_binary = (op >= Op::add && op <= Op::divide) || op == Op::power || op == Op::atan2 ||
                           (op >= Op::min && op <= Op::logical_or);
    return is_binary ? 2 : 1;
  }
};

/// A range for each argument of a step, or something else that each of them has.
using Triple = std::array<Interval, 3>;

[[nodiscard]] Interval signed_power(Interval base, Interval exponent);
[[nodiscard]] Interval value_of_function(const Gate& step, const Triple& arguments);

/// Most steps are plain arithmetic, which is inlined.
[[nodiscard]] SETTLE_INLINE Interval value_of(const Gate& step, const Triple& arguments) {
  switch (step.op) {
    case Op::add: return arguments[0] + arguments[1];
    case Op::subtract: return arguments[0] - arguments[1];
    case Op::multiply: return arguments[0] * arguments[1];
    case Op::divide: return arguments[0] / arguments[1];
    case Op::negate: return -arguments[0];
    default: return value_of_function(step, arguments);
  }
}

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
  };

  explicit Circuit(const BoundsProblem& problem);

  [[nodiscard]] int column_count() const { return column_count_; }
  /// Only those that depend on a column, arguments first.
  [[nodiscard]] const std::vector<Gate>& steps() const { return steps_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] bool varies(int slot) const { return slot < column_count_ || step_of_[slot] >= 0; }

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
};

[[nodiscard]] inline Triple arguments_of(const Gate& step, const std::vector<Interval>& slots) {
  return {slots[step.arguments[0]], slots[step.arguments[1]], slots[step.arguments[2]]};
}

}  // namespace settle
