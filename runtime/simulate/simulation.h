#pragma once
#include <functional>
#include <limits>
#include <memory>
#include <optional>

#include "runtime/model/settings.h"
#include "runtime/program/frame.h"
#include "runtime/program/simulator.h"
#include "runtime/simulate/instant.h"
#include "runtime/simulate/integrator.h"

namespace settle {

struct InputChange {
  double time;
  Expr input;
  double value;
};

/// A point that a trajectory passes, or one pass of an event.
struct Moment {
  double time;
  bool is_event;
  Frame& frame;  ///< whoever changes it must put it back
  Instant& instant;
};

struct SimulationOptions {
  /// Rising; the first is the start, and the last the stop.
  std::span<const double> times;
  double tolerance = 1e-6;
  /// In the order of time. Each is an event; one at the start comes just after initialization.
  std::span<const InputChange> changes = {};
  /// In place of these unknowns' start values.
  std::span<const Setting> starts = {};
  /// In place of these unknowns' nominal values.
  std::span<const Setting> magnitudes = {};
  IntegrationMethod method = IntegrationMethod::backward_differences;
  double least_steps = 0;  ///< and looks; 0 leaves both to the simulation
  long most_evaluations = std::numeric_limits<long>::max();
  /// Sees every look, and ends the run by giving false. If there is one, assertions are left to it.
  std::function<bool(const Moment&)> watch = nullptr;
  /// Sees the values at every look between events, and changes nothing about the run.
  std::function<void(const Frame&)> glimpse = nullptr;
};

struct SimulationSummary {
  enum class End { reached_stop, terminated, assertion_violated, failed };

  End end = End::reached_stop;
  double time = 0;                  ///< how far it got
  std::optional<Diagnostic> cause;  ///< why it ended early
  std::vector<Diagnostic> warnings;
  Settings tiny_states;  ///< those whose error the tolerance did not control, with their sizes
  long evaluations = 0;  ///< of the equations, roughly
  long steps = 0;
  long events = 0;
};

/// Takes every symbol's value at one of the times. At an event, those after it.
using Observer = std::function<void(double time, const Frame& values)>;

/// The nominal trajectory. If it ends early by `terminate` or an assertion, `observe` also gets that last instant.
/// Throws InputError if the model is structurally singular, or its initial conditions contradict each other.
[[nodiscard]] SimulationSummary simulate(const Simulator& simulator, const Settings& settings,
                                         const SimulationOptions& options, const Observer& observe);

/// The same for a caller that learns the inputs only on the way. Once its summary has a cause, it goes no further.
class SteppedSimulation {
 public:
  /// `simulator` must outlive it. `span` is about how long the run will be. Throws as `simulate` does.
  SteppedSimulation(const Simulator& simulator, const Settings& settings, Settings starts, double start, double span,
                    double tolerance);
  ~SteppedSimulation();

  /// It takes effect, as an event, with the next `advance_to`.
  void set_input(Expr input, double value);
  /// The time may be the present one.
  void advance_to(double time);
  /// The event of `terminal()`.
  void finish();

  [[nodiscard]] const Frame& values() const;
  [[nodiscard]] const SimulationSummary& summary() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace settle
