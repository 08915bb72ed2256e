#pragma once
// Ordinary simulation of one behaviour of an uncertain model, by the Runge-Kutta pair of Dormand and Prince.
#include <array>
#include <map>

#include "runtime/envelope/witness_formulas.h"
#include "runtime/envelope/witnesses.h"
#include "runtime/linear/lu.h"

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
};

/// The model linearized at one step of a behaviour.
struct Slopes {
  double time;
  /// For each state and then each input: the slopes of the rates, the values and the margins.
  std::vector<double> by_columns;
};

class Simulator {
 public:
  /// `times` ascend from the start time.
  Simulator(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times);

  /// It ends early where the behaviour blows up, is too stiff, chatters, or loses its branch of a loop.
  [[nodiscard]] Outcome simulate(const Behaviour& behaviour);
  /// At every step up to `stop`. Empty if the behaviour does not get there.
  [[nodiscard]] std::vector<Slopes> linearize(const Behaviour& behaviour, double stop);

  [[nodiscard]] const std::vector<Band>& bands() const { return formulas_.bands; }
  /// About how many operations all calls have taken.
  [[nodiscard]] long work() const { return work_; }

 private:
  static constexpr std::size_t stage_count = 7;

  [[nodiscard]] double time() const { return point_[0]; }
  std::span<const double> run(Program& program) { return program.run(point_, work_); }

  bool follow(const Behaviour& behaviour, double stop);
  bool start(const Behaviour& behaviour);
  bool find_first_values(const Behaviour& behaviour, double share);
  bool solve(Loop& loop, Lu& factors);
  bool find_rates(std::vector<double>& rates);
  bool advance_to(double target);
  double try_step(double end);
  bool note_switches();
  bool finish_event();
  bool restart();
  bool watch();
  void note_margins(std::span<const double> margins, bool in_event);
  bool bands_stay_monotone(Program& uses, std::size_t first_use);
  std::vector<double> linearized_outputs();
  void add_slopes();

  const UncertainModel& uncertain_;
  std::span<const double> times_;
  Formulas formulas_;
  Lu first_factors_;
  Lu factors_;
  double resolution_;  ///< of the times of events
  double longest_step_;
  long work_ = 0;

  // Of the behaviour under way.
  Outcome outcome_;
  std::vector<Slopes>* slopes_ = nullptr;
  std::vector<double> point_;
  std::vector<double> before_step_;
  std::vector<double> newton_step_;
  std::array<std::vector<double>, stage_count> stages_;
  double step_ = 0;
  long steps_left_ = 0;
  std::vector<double> switches_;
  std::vector<std::array<double, 2>> last_switchings_;  ///< of each switch, downward and upward
  std::vector<double> failing_since_;
  std::vector<std::map<double, double>> band_samples_;
};

}  // namespace settle::witnessing
