#pragma once
#include <functional>
#include <vector>

#include "runtime/envelope/event_passes.h"

namespace settle::flowpipe {

/// Takes steps in one mode: it chooses their length and order, sees that the switches keep their values, and logs them.
class Pacer {
 public:
  /// All must outlive it.
  Pacer(const UncertainModel& model, const SwitchedModel& switched, const EnclosureTask& task, Stepper& stepper,
        RangeLog& log);

  /// Surveys the present and logs it, and holds the free switches that have cleared their borders.
  [[nodiscard]] bool survey();

  /// How long a step the motion allows.
  [[nodiscard]] double natural_step() const { return step_; }
  /// A time that is just beyond the rounding of the clock.
  [[nodiscard]] double instant() const;

  struct Plan {
    /// A stride whose longest behaviour takes at most so long.
    std::function<Stride(double longest)> stride;
    /// Switches that may pass their borders.
    std::vector<int> watched = {};
    /// Sees the proved step, with whether a watched switch may pass its border in it. False asks for a shorter one.
    std::function<bool(bool may_cross)> accept = nullptr;
    /// How many times a step may be halved for the sake of switches.
    int most_halvings = 64;
  };
  /// A switch that may pass its border is freed, if that causes no event. False if no step can be proved.
  [[nodiscard]] bool step(const Plan& plan);
  /// All behaviours go on alike for up to `length`, and not past a time that they would all meet together.
  [[nodiscard]] Stride even_stride(double length) const;

  /// The transient that follows may need short steps.
  void note_event() { longest_taken_ = creeping_steps_ = 0; }

  [[nodiscard]] bool is_free(int number) const;
  /// It is not held again before the clock is past `until`.
  void set_free(int number, double until);
  /// Is its rate right? Not while it reads a free switch.
  [[nodiscard]] bool has_rate(int number) const;

  bool stop_because(const char* obstacle);
  [[nodiscard]] const char* obstacle() const { return obstacle_; }
  /// Time or patience has run out, so no other way need be tried.
  [[nodiscard]] bool is_spent() const { return is_spent_; }

 private:
  [[nodiscard]] bool keeps_value(int number) const;
  [[nodiscard]] int order_for(double length) const;
  [[nodiscard]] bool needs_closer_look(double length) const;
  [[nodiscard]] bool may_go_on();
  [[nodiscard]] bool is_creeping(double length);

  const SwitchedModel& model_;
  const EnclosureTask& task_;
  Stepper& stepper_;
  RangeLog& log_;
  int value_count_;
  int watched_claims_;  ///< limits matter only to assertions
  double span_;
  double step_;
  std::vector<double> free_until_;
  double tries_ = 0;
  int rough_operations_ = 0;
  double recent_rough_steps_ = 0;
  double longest_taken_ = 0;
  double creeping_steps_ = 0;
  const char* obstacle_ = "";
  bool is_spent_ = false;
};

}  // namespace settle::flowpipe
