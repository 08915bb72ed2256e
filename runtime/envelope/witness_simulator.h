#pragma once
// One behaviour of an uncertain model, by the same simulation that `simulate` runs.
#include "runtime/envelope/witness_program.h"
#include "runtime/envelope/witnesses.h"
#include "runtime/simulate/simulation.h"

namespace settle::witnessing {

using Signal = std::vector<Counterexample::InputChange>;

/// All that singles out one behaviour.
struct Behaviour {
  std::vector<double> numbers;
  std::vector<double> inputs;  ///< until they change. A discrete one is nominal at the very start
  Signal changes;              ///< in order of time, all after the start
  std::vector<BandLaw> laws;
};

/// What a behaviour did for as long as it counted: within every min and max, and monotone in every band.
struct Outcome {
  struct ClaimRecord {
    double least_margin = Interval::infinity;
    double time_of_least = 0;
    std::optional<double> time_of_failure;
  };
  struct BandRecord {
    Interval arguments = Interval::empty();
    Interval values = Interval::empty();
  };

  std::vector<double> values;  ///< of all variables, time after time
  std::vector<ClaimRecord> claims;
  std::vector<BandRecord> bands;
  std::vector<bool> is_beside_an_event;  ///< for each time: a small error could put it on the event's other side
  /// Like `values`, with all that is passed in an event at one of the times. Empty if there is no such event.
  std::vector<Interval> during_events = {};
};

/// The model linearized at one step of a behaviour.
struct Slopes {
  double time;
  std::size_t state_count;
  /// For each state and then each input: the slopes of the rates, the values and the margins.
  std::vector<double> by_columns;
};

class BehaviourSimulator {
 public:
  /// `times` ascend from the start time.
  BehaviourSimulator(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times,
                     bool heeds_limits);

  /// It ends early where the behaviour blows up, takes too long, or only just reaches a switch. The first behaviour
  /// chooses the integrator, and the sizes against which errors are measured.
  [[nodiscard]] Outcome simulate(const Behaviour& behaviour);
  /// The same by the integrator of `simulate`, and with other steps.
  [[nodiscard]] Outcome replay(const Behaviour& behaviour);
  /// The same in fewer steps: enough to confirm values, but not to judge a limit or an assertion.
  [[nodiscard]] Outcome replay_roughly(const Behaviour& behaviour);
  /// At every step up to `stop`. Empty if the behaviour does not get there.
  [[nodiscard]] std::vector<Slopes> linearize(const Behaviour& behaviour, double stop);

  [[nodiscard]] const std::vector<Band>& bands() const { return program_.bands; }
  [[nodiscard]] bool has_doubtful_decision() const { return program_.has_doubtful_decision; }
  /// About how many operations all calls have taken.
  [[nodiscard]] long work() const { return work_; }

 private:
  struct Run {
    Outcome outcome;
    SimulationSummary summary;
  };

  [[nodiscard]] Settings settings_for(const Behaviour& behaviour) const;
  [[nodiscard]] std::vector<InputChange> changes_for(const Behaviour& behaviour) const;
  Run follow(const Behaviour& behaviour, SimulationOptions options, std::vector<Slopes>* slopes = nullptr);
  Outcome simulate_first(const Behaviour& behaviour);
  [[nodiscard]] std::vector<double> linearized_outputs(const Moment& moment) const;
  [[nodiscard]] Slopes slopes_at(const Moment& moment) const;

  const UncertainModel& uncertain_;
  WitnessProgram program_;
  bool heeds_limits_;
  Settings guesses_;
  Settings magnitudes_;
  SimulationOptions options_;
  bool is_tuned_ = false;
  long work_ = 0;
};

}  // namespace settle::witnessing
