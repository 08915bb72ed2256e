#pragma once
#include <optional>

#include "runtime/bounds/schedule.h"
#include "runtime/envelope/dependence.h"
#include "runtime/envelope/taylor_recurrences.h"
#include "runtime/expression/tape.h"

namespace settle::flowpipe {

/// Runs a tape on Taylor models. The true value of each of its first inputs may deviate from the model, and it bounds
/// what that does: a slot's true value is in its model plus its gradient times the deviations.
///
/// An operation that is not smooth over all of that is replaced by an enclosure of its value, so jumps, kinks and the
/// edges of domains cost accuracy and never soundness.
class TaylorEvaluator {
 public:
  /// `tape` and `arithmetic` must outlive it.
  TaylorEvaluator(const Tape& tape, int deviating_inputs, TaylorArithmetic& arithmetic);

  /// An input's error counts only if it does not deviate.
  [[nodiscard]] TaylorModel& input(int number) { return models_[number]; }
  [[nodiscard]] const TaylorModel& output(int number) const { return models_[tape_.outputs()[number]]; }

  /// Polynomials for the first outputs, with no claim. Branches follow the centre. It does not compute again the
  /// powers of time in which the inputs are as they were at the last call.
  void approximate(int output_count);

  /// For inputs that deviate by at most `radii`.
  void enclose(std::span<const double> radii);
  /// These are of the last `enclose`.
  [[nodiscard]] std::span<const Interval> gradient(int output) const { return gradient_at(tape_.outputs()[output]); }
  [[nodiscard]] Interval range(int output) const { return ranges_[tape_.outputs()[output]]; }
  [[nodiscard]] Interval slot_range(int slot) const { return ranges_[slot]; }
  [[nodiscard]] const TaylorModel& slot_model(int slot) const { return models_[slot]; }
  /// How many operations were not smooth.
  [[nodiscard]] int rough_operations() const { return rough_operations_; }

 private:
  [[nodiscard]] std::span<const Interval> gradient_at(int slot) const {
    return {gradients_.data() + slot * columns_, columns_};
  }
  [[nodiscard]] bool is_fixed(int slot) const { return slot >= tape_.input_count() && slot < first_varying_slot_; }
  /// Compares an input with the last call's.
  [[nodiscard]] int unchanged_slices(int input);
  void bring_up_to_date(const Tape::Instruction& step, int last_wanted_slot);
  void approximate(const Tape::Instruction& step, int first_slice);
  /// factor*x, for a step that multiplies or divides by a constant.
  struct Multiple {
    Interval factor;
    int x;
  };
  [[nodiscard]] std::optional<Multiple> as_multiple(const Tape::Instruction& step) const;
  [[nodiscard]] Interval deviation_of(std::span<const Interval> gradient) const;
  void set_gradient(int slot, Interval a_slope, int a, Interval b_slope, int b);
  void enclose(const Tape::Instruction& step);
  void enclose_smooth(const Tape::Instruction& step);
  /// A condition that holds where the first slot's value is above the second's, and fails where it is below.
  /// Without the second that is zero, and without the first nothing is known.
  struct Comparison {
    int greater = -1;
    int lesser = -1;
  };
  /// The true value is, at each moment, that of `a` or `b_sign` times that of `b`.
  void enclose_choice(int result, Interval takes_a, int a, double b_sign, int b, const Comparison& cause);
  void relax_choice(int result, int a, double b_sign, int b, const Comparison& cause);
  [[nodiscard]] Dependence dependence_at(int slot) const;
  /// Where the slopes by a slot are taken.
  [[nodiscard]] Interval reach_of(int slot) const;
  void replace_by_range(int slot);
  [[nodiscard]] Interval difference(int a, double b_factor, int b);

  const Tape& tape_;
  std::size_t columns_;
  TaylorArithmetic& arithmetic_;
  std::vector<TaylorModel> models_;
  std::vector<Interval> ranges_;
  std::vector<Interval> gradients_;
  std::span<const double> radii_;
  TaylorModel scratch_;
  int rough_operations_ = 0;
  std::vector<Comparison> causes_;  ///< of each slot that is a condition
  /// For each slot: does it rest on a relaxed choice? Its model may then reach beyond its range.
  std::vector<char> is_relaxed_;

  int first_varying_slot_;
  Recurrences recurrences_;
  std::vector<TaylorModel> companions_;
  std::vector<TaylorModel> last_inputs_;
  /// For each slot, how many slices of its approximation are up to date, and how many the present call has kept.
  std::vector<int> known_slices_;
  std::vector<int> kept_slices_;
  Schedule schedule_;
};

}  // namespace settle::flowpipe
