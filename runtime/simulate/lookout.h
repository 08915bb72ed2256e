#pragma once

#include <optional>
#include <vector>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// Step-size control for the looks at conditions, which can change much faster than the states do. It follows the
/// distance of each relation from its border, and asks for looks so close that none can cross and return unseen.
class Lookout {
 public:
  /// Both must outlive it.
  Lookout(const DynamicProgram& dynamics, Frame& frame, double tolerance);

  /// The frame is at the start, or just after an event.
  void restart(double longest_spacing);
  /// The latest time for the next look.
  [[nodiscard]] double next_time() const;
  /// The frame is at a look. False if that is too far from the last one, which was at `last_time`.
  [[nodiscard]] bool accepts(double last_time);
  /// Goes on from the look that was accepted.
  void move_on();

  /// After an event that has turned the motion round, as a bounce does. `ahead` has the distances a moment later.
  void expect_returns(std::span<const double> ahead);
  /// A switch that was on its way back across its border, never got there, and is now far beyond it.
  struct LostReturn {
    std::size_t number;
    double time;
    double held;
  };
  [[nodiscard]] std::optional<LostReturn> lost_return() const;

 private:
  struct Look {
    double time = 0;
    std::vector<double> distances;
  };

  void read(Look& look);
  [[nodiscard]] bool is_far_off(std::size_t k) const;
  [[nodiscard]] double roughness(std::size_t k) const;

  const SwitchSet& set_;
  Frame& frame_;
  Slot time_;
  double tolerance_;
  double longest_ = 0;
  double spacing_ = 0;
  Look earlier_;  // without distances just after a restart
  Look last_;
  Look new_;
  bool is_new_far_enough_ = false;  // to give a slope
  std::vector<double> noises_;
  std::vector<double> peaks_;
  std::vector<LostReturn> last_bounces_;  // of each switch
  std::vector<LostReturn> returns_;
};

}  // namespace settle
