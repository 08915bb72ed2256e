#pragma once
// What the generated loops of a feedback tree are written in. Like code.h, it includes little.
#include "runtime/program/code.h"

namespace settle {

/// A family that is derived from this is a part of one loop of a feedback tree, which only the ladder runs.
struct InFeedbackTree {
  static constexpr bool is_for_single_cases = true;
};

/// Splits a frame into the parameters, variables and work space that a loop's `residuals` take.
template <class P, class V, class W>
bool call_on(bool (*residuals)(const P&, V&, W&, LoopTrial&), double* frame, LoopTrial& trial) {
  double* const variables = frame + slots_in<P, double>;
  return residuals(*reinterpret_cast<const P*>(frame), *reinterpret_cast<V*>(variables),
                   *reinterpret_cast<W*>(variables + slots_in<V, double>), trial);
}

template <class Generated>
bool code_of_loop(double* frame, LoopTrial& trial) {
  return call_on(Generated::residuals, frame, trial);
}

/// One trial of a loop's tears. The code of the loop says what comes next, and this finds it in the tables. So one
/// piece of code serves all the loops that have the same equations.
class LoopTrial {
 public:
  LoopTrial(const LoopTrial&) = delete;
  LoopTrial& operator=(const LoopTrial&) = delete;

  /// Searches for the next child's tears until its residuals are zero. False if it finds none.
  template <class Child>
  [[nodiscard]] bool solve() {
    return solve_next_child(code_of_loop<Child>);
  }

  /// For the next family that has a table.
  template <int width>
  [[nodiscard]] Instances<double, width> instances() {
    const auto [frame, rows, count] = next_rows();
    return {frame, rows, count};
  }

  /// Runs the plain sums that come next.
  virtual void add_sums() = 0;

 protected:
  LoopTrial() = default;
  ~LoopTrial() = default;

  virtual bool solve_next_child(LoopCode residuals) = 0;
  virtual Instances<double, 0> next_rows() = 0;
};

/// A program's families, and its loops in the order of `LoopLevel::code_number`.
template <class AllFamilies, class... Loops>
struct WithLoops : AllFamilies {
  static constexpr LoopCode loop_code[] = {code_of_loop<Loops>...};

  /// Code for lanes must not bring forth these functions.
  template <NumberType type>
  static constexpr const LoopCode* loops() {
    if constexpr (type == NumberType::scalar)
      return loop_code;
    else
      return nullptr;
  }
};

}  // namespace settle
