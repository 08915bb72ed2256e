#pragma once
#include <map>

#include "runtime/envelope/witness_simulator.h"

namespace settle::witnessing {

/// Watches one simulation, and notes what it shows beyond doubt.
class BehaviourJudge {
 public:
  /// All must outlive it.
  BehaviourJudge(const WitnessProgram& program, const UncertainModel& uncertain, std::span<const double> times,
                 bool heeds_limits);

  /// False once the behaviour has stopped counting.
  bool counts(const Moment& moment);
  void add_row(double time, const Frame& values);
  [[nodiscard]] Outcome outcome() && { return std::move(outcome_); }

 private:
  /// How a switch comes up to its level.
  struct Approach {
    double farthest = 0;
    double near_since = Interval::infinity;
    double held = 0;
  };

  void note_event(double time);
  void note_sides(const Moment& moment);
  bool switches_are_clear(const Moment& moment);
  bool bands_stay_monotone(Frame& frame);
  void note_margin(std::size_t claim, double margin, const Moment& moment);

  const WitnessProgram& program_;
  const DynamicProgram& dynamics_;
  const UncertainModel& uncertain_;
  std::span<const double> times_;
  bool heeds_limits_;
  /// What lasts for less may only seem to be: two events that are one can come out a little apart.
  double shortest_spell_;
  bool is_first_look_ = true;
  std::size_t rows_ = 0;
  double last_event_;
  Outcome outcome_;
  std::vector<double> margins_;
  std::vector<double> failing_since_;
  std::vector<Approach> approaches_;
  std::vector<std::map<double, double>> band_samples_;
};

}  // namespace settle::witnessing
