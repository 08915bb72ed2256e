#pragma once
#include "runtime/envelope/uncertain_model.h"
#include "runtime/expression/tape.h"
#include "runtime/simulate/integrator.h"

namespace settle::witnessing {

/// Follows many behaviours at once, roughly, to tell which are worth a simulation. Its values are never reported.
/// All take the same steps, so their differences are far more accurate than they are themselves.
class Scout final : private Rates {
 public:
  /// Only for ordinary differential equations with uncertain numbers: no loops, events, inputs or bands.
  [[nodiscard]] static bool can_follow(const UncertainModel& model);

  Scout(const UncertainModel& model, std::span<const double> times);

  /// For each of `numbers`, the values of all variables, time after time. Nothing if a value is lost, or if that takes
  /// many steps, as it does for stiff equations.
  [[nodiscard]] std::vector<std::vector<double>> follow(std::span<const std::vector<double>> numbers);

  /// About how many operations all calls have taken.
  [[nodiscard]] long work() const { return work_; }

 private:
  /// A tape on time, the states and the numbers, with a row of lanes for each slot.
  struct Lanes {
    Tape tape;
    std::vector<double> slots = {};
  };

  void load(Lanes& lanes, std::span<const std::vector<double>> numbers) const;
  void run(Lanes& lanes, double time, std::span<const double> states, std::span<double> outputs);

  bool compute(double time, std::span<const double> states, std::span<double> rates) override;
  bool factor(double /*gamma*/, bool /*renew*/) override { return false; }
  void solve(std::span<const double> /*right_side*/, std::span<double> /*solution*/) override {}

  std::span<const double> times_;
  std::size_t state_count_;
  Lanes first_states_;
  Lanes rates_;
  Lanes values_;
  std::size_t width_ = 0;  ///< a whole number of quads
  long work_ = 0;
};

}  // namespace settle::witnessing
