#pragma once
#include "runtime/envelope/dependence.h"
#include "runtime/envelope/small_matrix.h"
#include "runtime/envelope/taylor_evaluator.h"
#include "runtime/envelope/uncertain_model.h"

namespace settle::flowpipe {

/// Formulas with an implicit part, laid out for Taylor models. It is immutable, so threads may share it.
///
/// The tape's inputs are the states, the signals, the implicit unknowns, and then what does not deviate: time, the
/// numbers, the discrete inputs and the `discretes`. Its outputs are the residuals, then the results.
struct SystemProgram {
  /// Each band becomes a signal.
  SystemProgram(const UncertainModel& model, std::span<const Expr> states, std::span<const Expr> discretes,
                const ImplicitPart& implicit, std::span<const Expr> results);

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
  TaylorSystem(const SystemProgram& program, TaylorArithmetic& arithmetic, std::span<const Interval> numbers);

  [[nodiscard]] TaylorModel& state(int number) { return evaluator_.input(number); }
  [[nodiscard]] TaylorModel& implicit(int number) { return evaluator_.input(first_implicit_ + number); }
  [[nodiscard]] TaylorModel& time() { return evaluator_.input(first_implicit_ + program_.implicit_count); }
  [[nodiscard]] const TaylorModel& result(int number) const {
    return evaluator_.output(program_.implicit_count + number);
  }
  void set_discretes(std::span<const Interval> values);
  [[nodiscard]] const Radii& signal_radii() const { return signal_radii_; }

  /// Brings the implicit unknowns' polynomials nearer to the solution, by Newton's method with the centre's slopes.
  /// It changes the slices from `first_slice` on, and stops early once they have settled.
  void improve_implicit(int passes, int first_slice = 0);
  void approximate(int result_count) { evaluator_.approximate(program_.implicit_count + result_count); }

  /// For states within `radii` of their polynomials. The implicit unknowns are unique in ranges that take in `branch`,
  /// where they have just been, so they stay on it. False if they cannot be enclosed.
  [[nodiscard]] bool enclose(const Radii& radii, std::span<const Interval> branch);
  /// Of the implicit unknowns, in the last `enclose`.
  [[nodiscard]] std::vector<Interval> implicit_ranges();

  /// A result's slopes by the states' errors and the signals, and then what is left of the implicit unknowns' errors.
  [[nodiscard]] std::vector<Interval> slopes_of(int result) const;
  /// The same for each implicit unknown.
  [[nodiscard]] const IntervalMatrix& implicit_response() const { return response_; }
  /// Of a slot of the program's tape, and the same where the errors and the signals are zero.
  [[nodiscard]] Interval slot_range(int slot) const { return evaluator_.slot_range(slot); }
  [[nodiscard]] Interval undisturbed_range(int slot) const {
    return intersection(slot_range(slot), arithmetic_.rough_range(evaluator_.slot_model(slot)));
  }
  [[nodiscard]] const SystemProgram& program() const { return program_; }

  /// What the signals do to it is among its slopes.
  [[nodiscard]] Dependence dependence_of(int result) const;
  /// What they do is in its error, and its slopes are by the states alone.
  [[nodiscard]] Dependence on_states(int result) const;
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
  std::optional<IntervalMatrix> inverse_;  ///< of the residuals' slopes at the centre
  Radii signal_radii_;
  Radii implicit_radii_;
  IntervalMatrix response_;
};

}  // namespace settle::flowpipe
