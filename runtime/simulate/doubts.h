#pragma once

#include <functional>
#include <vector>

#include "runtime/model/settings.h"
#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Finds jumps in variables whose derivatives the equations use, and that index reduction has made algebraic. The
/// true derivative is then an impulse, which a simulation leaves out.
class ImpulseWatch {
 public:
  /// All must outlive it.
  ImpulseWatch(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame);

  /// Notes the frame's values, for these counts of states.
  void restart(std::span<const int> state_counts);
  /// After an event. There is one warning at most.
  void check_event(std::vector<Diagnostic>& warnings);
  /// After some motion, for a jump that makes no event. `visit` moves the frame to any time in it.
  void check_motion(const std::function<void(double)>& visit, std::vector<Diagnostic>& warnings);

 private:
  struct Tied {
    const UnknownSlots* unknown;
    Slot rate;
    double magnitude;
  };
  struct Sample {
    double time;
    double value;
    double rate;
  };

  [[nodiscard]] Sample sample_of(const Tied& tied) const {
    return {frame_[dynamics_.time], frame_[tied.unknown->slot], frame_[tied.rate]};
  }
  static bool seems_to_jump(const Tied& tied, const Sample& from, const Sample& to);
  void warn(const Tied& tied, std::vector<Diagnostic>& warnings);

  const FlatModel& model_;
  const DynamicProgram& dynamics_;
  Frame& frame_;
  std::vector<Tied> tied_;
  std::vector<Sample> last_;
  bool has_warned_ = false;
};

/// Finds the states that stay so far below their absolute tolerance that it does not control their errors.
class SizeWatch {
 public:
  SizeWatch(const DynamicProgram& dynamics, const Frame& frame);

  void note();
  /// Each with the largest size that a variable of its declaration has had. `magnitudes` are those of all unknowns.
  [[nodiscard]] Settings tiny_states(const FlatModel& model, std::span<const double> magnitudes) const;

 private:
  const DynamicProgram& dynamics_;
  const Frame& frame_;
  std::vector<std::size_t> watched_;
  std::vector<double> peaks_;
};

[[nodiscard]] Diagnostic warning_about_tiny_states(const FlatModel& model, const Settings& tiny);

}  // namespace settle
