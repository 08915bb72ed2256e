#pragma once
#include "runtime/envelope/small_matrix.h"
#include "runtime/envelope/taylor_evaluator.h"
#include "runtime/envelope/uncertain_model.h"

namespace settle::flowpipe {

/// Formulas with an implicit part, laid out for Taylor models. It is immutable, so threads may share it.
///
/// The tape's inputs are the states, the signals, the implicit unknowns, and then what does not deviate: time, the
/// numbers, the discrete inputs and the carried atoms. Its outputs are the residuals, then the results.
struct SystemProgram {
  /// Each band becomes a signal.
  SystemProgram(const UncertainModel& model, std::span<const Expr> states, const ImplicitPart& implicit,
                std::span<const Expr> results);

  int state_count;
  int implicit_count;
  std::vector<Interval> signals;
  std::vector<Interval> discrete_inputs;
  std::vector<double> guesses;
  Tape tape;
  /// The residuals' slopes by the implicit unknowns, by rows, on the same inputs.
  Tape slopes;
};

/// A program at work. The implicit unknowns have polynomials of their own, and their errors are eliminated, so a result
/// depends on the errors of the states and on the signals alone.
class TaylorSystem {
 public:
  /// The first two must outlive it. `numbers` are the variables of the polynomials.
  TaylorSystem(const SystemProgram& program, TaylorArithmetic& arithmetic, std::span<const Interval> numbers,
               std::span<const Interval> carried);

  [[nodiscard]] TaylorModel& state(int number) { return evaluator_.input(number); }
  [[nodiscard]] TaylorModel& implicit(int number) { return evaluator_.input(first_implicit_ + number); }
  [[nodiscard]] TaylorModel& time() { return evaluator_.input(first_implicit_ + program_.implicit_count); }
  [[nodiscard]] const TaylorModel& result(int number) const {
    return evaluator_.output(program_.implicit_count + number);
  }
  [[nodiscard]] const Radii& signal_radii() const { return signal_radii_; }

  /// Brings the implicit unknowns' polynomials nearer to the solution, by Newton's method with the centre's slopes.
  void improve_implicit(int passes);
  void approximate(int result_count) { evaluator_.approximate(program_.implicit_count + result_count); }

  /// For states within `radii` of their polynomials. False if the implicit unknowns cannot be enclosed.
  [[nodiscard]] bool enclose(const Radii& radii);
  /// The behaviours' implicit unknowns are now in the ranges of the last `enclose`. The next must take those in, so
  /// that it is on the same branch.
  void keep_branch();

  /// A result's true value is in its polynomial, plus `slopes` times the states' errors and the signals, plus `error`.
  struct Dependence {
    std::vector<Interval> slopes;
    double error;
  };
  [[nodiscard]] Dependence dependence_of(int result) const;
  /// One more enclosure of it.
  [[nodiscard]] Interval range_of(int result) const { return evaluator_.range(program_.implicit_count + result); }
  [[nodiscard]] int rough_operations() const { return evaluator_.rough_operations(); }

 private:
  [[nodiscard]] bool eliminate_implicit();

  const SystemProgram& program_;
  TaylorArithmetic& arithmetic_;
  int first_implicit_;
  TaylorEvaluator evaluator_;
  std::vector<double> slope_slots_;
  Radii signal_radii_;
  Radii implicit_radii_;
  std::vector<Interval> branch_;
  /// The implicit unknowns' errors by the states' errors and the signals; the last column is what is left.
  IntervalMatrix response_;
};

}  // namespace settle::flowpipe
