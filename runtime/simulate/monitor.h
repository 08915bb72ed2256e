#pragma once
#include <optional>

#include "runtime/dynamics/dynamic_system.h"
#include "runtime/expression/formulas.h"

namespace settle {

/// Watches what ends a simulation, and what deserves a warning.
class Monitor {
 public:
  /// `model` and `dynamic` must outlive it.
  Monitor(const FlatModel& model, const DynamicSystem& dynamic, double tolerance);

  /// The first assertion of level error that does not hold.
  [[nodiscard]] const Assertion* violated(const Point& point);
  [[nodiscard]] const Termination* termination(const Point& point);
  /// Adds those that are new: an assertion of level warning, or a variable outside its min and max.
  void collect_warnings(const Point& point, std::vector<Diagnostic>& warnings);

 private:
  struct Limit {
    Expr variable;
    bool is_min;
  };

  const FlatModel& model_;
  const DynamicSystem& dynamic_;
  Formulas assertions_;
  Formulas terminations_;
  std::vector<Limit> limits_;
  Formulas within_limits_;
  std::vector<bool> has_warned_of_assertion_;
  bool has_warned_of_limit_ = false;
};

}  // namespace settle
