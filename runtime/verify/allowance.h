#pragma once
#include <functional>

#include "runtime/envelope/automaton.h"

namespace settle::verifying {

inline constexpr const char* time_ran_out = "time ran out";
inline constexpr const char* work_ran_out = "the work ran out";

/// Ends a search, by an Obstacle, when its time or its work is used up. Work is counted in operations on intervals, so
/// that the answer does not depend on the machine.
class Allowance {
 public:
  explicit Allowance(std::function<bool()> is_out_of_time, double work = Interval::infinity)
      : is_out_of_time_(std::move(is_out_of_time)), work_left_(work) {}

  void spend(double work) {
    work_left_ -= work;
    if (work_left_ < 0) throw inequalities::Obstacle{work_ran_out};
    unclocked_ += work;
    if (unclocked_ < work_between_looks_at_the_clock) return;
    if (is_out_of_time()) throw inequalities::Obstacle{time_ran_out};
    unclocked_ = 0;
  }

  void renew(double work) { work_left_ = work; }
  [[nodiscard]] bool is_out_of_time() const { return is_out_of_time_(); }
  [[nodiscard]] bool is_used_up() const { return work_left_ < 0 || is_out_of_time(); }

 private:
  static constexpr double work_between_looks_at_the_clock = 2e4;

  std::function<bool()> is_out_of_time_;
  double work_left_;
  double unclocked_ = work_between_looks_at_the_clock;
};

}  // namespace settle::verifying
