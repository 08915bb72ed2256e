#pragma once
#include <optional>

#include "runtime/envelope/present.h"
#include "runtime/envelope/stiff_series.h"
#include "runtime/envelope/switched_model.h"

namespace settle::flowpipe {

inline constexpr const char* lost_loop = "an algebraic loop cannot be enclosed";
inline constexpr const char* endless_growth = "the ranges grow without limit";

/// How far one step goes.
struct Stride {
  double end;  ///< of the clock
  /// Each behaviour goes on for this much longer, and its delay grows by it. It has no constant term and no error.
  std::optional<TaylorModel> skew = std::nullopt;
  /// The behaviours set out at any time up to `end`, and all arrive then. It is for gaps of the size of rounding.
  bool catches_up = false;
  int order = TaylorShape::last_slice;  ///< in time
};

struct StepAccuracy {
  double tolerance;  ///< a step may add this share of a state's width to its error
  /// The most that a step times the rate of the dynamics may be, as far as those outlast the step.
  double most_growth;
  /// Dynamics beyond this rate would take too many steps, so they are stepped over once they have died down.
  double stiff_rate;
  /// If independent slopes would make the errors grow faster than this, their structure is followed.
  double most_leak;
};

/// A validated step of a smooth motion. The states' polynomials in time are found with no claim. How far they miss the
/// equations is then bounded rigorously, and so is the error that this drives.
class Stepper {
 public:
  /// The first three must outlive it.
  Stepper(const SwitchedModel& model, TaylorSystem& system, TaylorArithmetic& arithmetic, StepAccuracy accuracy)
      : model_(model), system_(system), arithmetic_(arithmetic), accuracy_(accuracy), stiff_(arithmetic.shape()) {}

  Present present;

  /// Encloses the motion's results at the present instant. False if its loops cannot be enclosed.
  [[nodiscard]] bool survey(int newton_passes = 6);

  struct Attempt {
    const char* hindrance;  ///< null if the step is proved
    double factor;          ///< how long the next try should be, as a multiple of this one
  };
  /// Encloses the results over all of a step. The present stays as it is.
  [[nodiscard]] Attempt prove(const Stride& stride);
  /// Moves the present to the end of the step that was just proved. The results stay.
  void commit(const Stride& stride);

  // These are of the last `survey` or `prove`, until `commit`.
  [[nodiscard]] Interval range_of(int result) const { return system_.range_of(result); }
  [[nodiscard]] Dependence result(int number) const { return system_.on_states(number); }
  /// At least the size of `slopes` times the errors.
  [[nodiscard]] double reach_of_errors(std::span<const Interval> slopes) const;
  [[nodiscard]] Interval rough_range_of(const Dependence& quantity) const;
  [[nodiscard]] Interval tight_range_of(const Dependence& quantity) const;
  [[nodiscard]] int rough_operations() const { return system_.rough_operations(); }
  /// Of the step, over all behaviours.
  [[nodiscard]] Interval lengths() const { return lengths_; }

  /// About the size of the largest eigenvalue, in the last step.
  [[nodiscard]] double fastest_rate() const { return fastest_rate_; }
  /// Are the errors no longer small beside what the numbers do?
  [[nodiscard]] bool is_loose() const;
  /// Are all behaviours at the time of the clock?
  [[nodiscard]] bool is_synchronous() const;
  /// Those of the behaviours at present.
  [[nodiscard]] Interval times() const;
  [[nodiscard]] TaylorSystem& system() const { return system_; }
  [[nodiscard]] TaylorArithmetic& arithmetic() const { return arithmetic_; }

 private:
  /// The size of what the polynomials miss the equations by.
  struct Defects {
    Radii from_the_step;  ///< a shorter step makes it vanish
    Radii from_the_set;
    Radii jump;  ///< from the present to the beginning of the step
  };

  void load(const Stride& stride);
  void integrate_rates(int slice);
  void iterate_picard(int order);
  [[nodiscard]] bool iterate_newton();
  [[nodiscard]] Radii guess_radii(const Radii& needed, int attempt) const;
  [[nodiscard]] Defects find_defects();
  [[nodiscard]] bool bound_errors(const Radii& guess, const Defects& defects);
  [[nodiscard]] bool leaks_much(const ErrorEquation& plain) const;
  [[nodiscard]] double excess_of(const Defects& defects, const Radii& unavoidable);
  /// Each pass gets one more degree in the numbers right.
  [[nodiscard]] int passes_for_loops() const { return arithmetic_.shape().degree_in(0) + 2; }
  [[nodiscard]] double growth_of_step() const;
  [[nodiscard]] double spread_of(const TaylorModel& state, int last_slice) const;
  /// At the far end of a chain, a state begins as a higher power of time than the polynomials have. And a plant
  /// that rests at zero has nothing but rounding.
  [[nodiscard]] double least_width() const { return 1e-6 * largest_motion_ + 1e-40; }

  const SwitchedModel& model_;
  TaylorSystem& system_;
  TaylorArithmetic& arithmetic_;
  StepAccuracy accuracy_;
  StiffSeries stiff_;

  // Of the step in hand.
  TaylorModel length_;
  Interval lengths_;
  bool is_skewed_ = false;
  bool is_stiff_ = false;
  /// It is stiff, and its lengths differ so much that a fast mode may or may not die down in it. The errors are then
  /// bounded over all of the longest, and the defects count in full.
  bool ends_anywhere_ = false;
  ErrorEquation equation_;
  std::optional<ErrorStep> errors_;
  Radii during_;
  Radii wander_;  ///< how far an error can move

  // Of the last step.
  RealMatrix slopes_;  ///< of the rates, by the states
  double fastest_rate_ = 0;
  double largest_motion_ = 0;
};

}  // namespace settle::flowpipe
