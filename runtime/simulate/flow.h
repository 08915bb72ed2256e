#pragma once

#include <memory>
#include <optional>

#include "runtime/model/settings.h"
#include "runtime/simulate/delays.h"
#include "runtime/simulate/instant.h"
#include "runtime/simulate/integrator.h"
#include "runtime/simulate/newton_matrix.h"
#include "runtime/simulate/switches.h"

namespace settle {

/// The size below a hundredth of which an unknown's tolerance is absolute: its nominal value, or else 1, unless it
/// begins much smaller.
[[nodiscard]] double magnitude_of(const MovingUnknown& each, const Frame& frame);

/// The motion between events, for one choice of states. It works on the simulation's one frame.
class Flow final : private Rates {
 public:
  struct Options {
    double tolerance;
    double longest_step;
    IntegrationMethod method;
    std::span<const double> magnitudes;  ///< of each unknown
  };

  /// All that it refers to must outlive it.
  Flow(const FlatModel& model, const DynamicProgram& dynamics, std::span<const int> state_counts, Switches& switches,
       Delays& delays, Frame& frame, Options options);

  [[nodiscard]] Instant& instant() { return instant_; }

  /// From the frame's time and states.
  void restart();
  [[nodiscard]] bool step(double limit, std::string& reason);
  /// Where the last step ended.
  [[nodiscard]] double time() const { return time_; }
  /// Moves the frame to a time within the last step. False if the equations have no solution there.
  [[nodiscard]] bool visit(double time);
  /// Tries again where the equations last had no solution, so that the frame shows why.
  bool solve_last_failure();
  /// Of the rates, by the integrator.
  [[nodiscard]] long evaluations() const { return evaluations_; }
  [[nodiscard]] long failures() const { return failures_; }

 private:
  bool solve_at(double time, std::span<const double> states);
  bool solve_on_edges(std::span<const double> states);
  bool compute(double time, std::span<const double> states, std::span<double> rates) override;
  bool factor(double gamma, bool renew) override;
  void solve(std::span<const double> right_side, std::span<double> solution) override;

  Switches& switches_;
  Delays& delays_;
  Frame& frame_;
  Slot time_slot_;
  Instant instant_;
  std::vector<double> states_;
  std::vector<SlotLimits> limits_;
  std::vector<double> overshoots_;  // how far the integrator's error may carry each state past an edge
  std::optional<NewtonMatrix> matrix_;
  std::unique_ptr<Integrator> integrator_;
  double origin_ = 0;  // of the integrator's clock
  double time_ = 0;
  long evaluations_ = 0;
  long failures_ = 0;
  double failed_time_ = 0;
  std::vector<double> failed_states_;
  bool has_met_failure_ = false;
};

}  // namespace settle
