#pragma once
// Simulations of a controller on a few behaviours. They steer the search, and prove nothing.
#include <set>

#include "runtime/verify/control_problem.h"
#include "runtime/verify/controller.h"

namespace settle::verifying {

/// What the surroundings do in one behaviour.
struct Scenario {
  struct Change {
    double time;
    Expr input;
    double value;
  };

  ExprMap<double> values;  ///< of the numbers and, until they change, the inputs; by `Uncertainty::source`
  std::vector<Change> changes = {};
};

struct Failure {
  std::size_t requirement;
  std::size_t scenario;
  double time;  ///< for a goal, the end of the simulation
};

struct Trial {
  /// About the number of requirements that fail in a scenario, less the steps that its sequences get through.
  double cost = 0;
  /// The earliest failure of an invariant, or else a goal that is missed.
  std::optional<Failure> failure;
  std::set<std::size_t> unmet;  ///< the requirements that fail in any scenario
};

class Trials {
 public:
  /// Tries the plant with constant inputs, to learn how long a behaviour must be followed.
  explicit Trials(const ControlProblem& problem);

  [[nodiscard]] Trial run(const Controller& controller) const;
  /// The values of the closed loop's variables and inputs just after the failure.
  [[nodiscard]] Point values_at(const Controller& controller, const Failure& failure) const;
  /// Of a formula in the plant's variables, in the scenarios that were tried first.
  [[nodiscard]] Interval first_values_of(Expr formula) const;

  /// `witness` is a behaviour of `model`, which is a closed loop.
  void add_scenario(const UncertainModel& model, const Counterexample& witness);
  /// With new scenarios to fill it.
  void lengthen(double factor);

 private:
  [[nodiscard]] double time_scale_of_plant();

  const ControlProblem& problem_;
  std::vector<Point> first_values_;
  double duration_ = 0;
  std::vector<Scenario> scenarios_;  ///< those that are drawn, then the witnesses
};

}  // namespace settle::verifying
