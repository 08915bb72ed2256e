#pragma once
#include <memory>
#include <type_traits>
#include <vector>

#include "runtime/expression/arithmetic.h"
#include "runtime/expression/point.h"

namespace settle {

struct TapeLoop;

/// Expressions laid out for repeated evaluation on any number type. It is immutable, so threads may share it.
///
/// The caller owns the slots: first the inputs, then the givens, then the constants, then one for each instruction.
/// Marks give their ordinary value, sums become additions, and calls are expanded.
class Tape {
 public:
  /// slots[result] = op(slots[a], slots[b], slots[c]). Arguments that `op` does not have repeat `a`.
  struct Instruction {
    Op op;
    int result;
    int a;
    int b;
    int c;
  };

  /// A literal, or a folded calculation, whose exact value lies from `low` to `high`.
  struct Constant {
    int slot;
    double value;
    double low;
    double high;
  };

  Tape() = default;
  /// Any node can be an input; evaluation stops there. The other atoms that the outputs need become `givens()`.
  Tape(std::span<const Expr> inputs, std::span<const Expr> outputs);

  [[nodiscard]] int input_count() const { return input_count_; }
  /// They sit in the slots after the inputs.
  [[nodiscard]] std::span<const Expr> givens() const { return givens_; }
  [[nodiscard]] std::span<const Constant> constants() const { return constants_; }
  [[nodiscard]] std::span<const Instruction> instructions() const { return instructions_; }
  /// The instructions before this one depend on no input.
  [[nodiscard]] int first_varying() const { return first_varying_; }
  /// Each output's slot.
  [[nodiscard]] std::span<const int> outputs() const { return outputs_; }
  [[nodiscard]] int slot_count() const { return slot_count_; }
  /// Only `double` can run a `while` or call C; other number types give NaN for the results.
  [[nodiscard]] bool has_loops() const { return !loops_.empty(); }

  /// Slots with the constants in place. A type with `Real::enclosing(low, high)` gets their enclosures.
  template <class Real>
  [[nodiscard]] std::vector<Real> make_slots() const {
    std::vector<Real> slots(slot_count_, Real(0.0));
    for (const Constant& constant : constants_) {
      if constexpr (requires { Real::enclosing(0.0, 0.0); }) {
        slots[constant.slot] = Real::enclosing(constant.low, constant.high);
      } else {
        slots[constant.slot] = Real(constant.value);
      }
    }
    return slots;
  }

  /// Takes the givens from `point`, and runs what depends on no input.
  void load(const Point& point, std::vector<double>& slots) const;

  /// Runs what depends on no input. The givens must be in place.
  template <class Real>
  void run_fixed(std::vector<Real>& slots) const {
    run_part(0, first_varying_, slots.data());
  }

  /// Runs what depends on an input, after `load` or `run_fixed`.
  template <class Real>
  void run(std::vector<Real>& slots) const {
    run_part(first_varying_, static_cast<int>(instructions_.size()), slots.data());
  }

  /// Like `run`, but only as far as the first `count` outputs need.
  template <class Real>
  void run_first(int count, std::vector<Real>& slots) const {
    run_part(first_varying_, count == 0 ? first_varying_ : output_ends_[count - 1], slots.data());
  }

 private:
  friend class TapeBuilder;

  template <class Real>
  void run_part(int begin, int end, Real* slots) const {
    for (int k = begin; k < end; ++k) {
      const Instruction& step = instructions_[k];
      if constexpr (std::is_same_v<Real, double>) {
        if (step.op == Op::loop_result) [[unlikely]] {
          slots[step.result] = run_loop(step, slots);
          continue;
        }
      }
      slots[step.result] = calculate(step.op, slots[step.a], slots[step.b], slots[step.c]);
    }
  }
  double run_loop(const Instruction& step, double* slots) const;

  int input_count_ = 0;
  int first_varying_ = 0;
  int slot_count_ = 0;
  std::vector<Expr> givens_;
  std::vector<Constant> constants_;
  std::vector<Instruction> instructions_;
  std::vector<int> outputs_;
  std::vector<int> output_ends_;
  std::vector<std::shared_ptr<const TapeLoop>> loops_;
};

/// One evaluation, with the atoms from `point`.
[[nodiscard]] std::vector<double> evaluate(std::span<const Expr> expressions, const Point& point);
[[nodiscard]] double evaluate(Expr expression, const Point& point);

}  // namespace settle
