#pragma once
// What a controller may set and read, and what is asked of it.
#include "runtime/verify/verification.h"

namespace settle::verifying {

/// Limits that are all met at once.
using Goal = std::vector<GivenLimit>;

/// What is asked beside the assertions.
struct ControlGoals {
  Goal reached = {};                 ///< by every behaviour, unless it is empty
  std::vector<Goal> recurring = {};  ///< each of them again and again
};

/// `subject` must not pass `threshold`: downward if `side` is -1, upward if it is 1.
struct RequiredLimit {
  Expr subject;
  int side;
  double threshold;
};

struct Requirement {
  /// A condition that always holds; or one that must fail, once or again and again.
  enum class Kind { invariant, reached, recurring };

  Kind kind;
  Expr condition;
  std::string text;                        ///< for people
  std::vector<RequiredLimit> limits = {};  ///< those of an invariant that a relay can watch
};

/// It builds expressions, so it needs a `Graph::Scope`.
class ControlProblem {
 public:
  /// `model` and `given` must outlive it. Throws UsageError unless each of `controlled` is a discrete input with a few
  /// values that is not set, and as `make_uncertain_model` does.
  ControlProblem(const FlatModel& model, const Settings& given, std::vector<Expr> controlled, ControlGoals asked,
                 double start, std::vector<Landmark> marks);

  [[nodiscard]] bool controls(Expr atom) const { return std::ranges::count(inputs, atom) > 0; }
  /// The atoms that act on a formula in the plant's symbols, the nearest first. Those of one distance form a layer.
  [[nodiscard]] std::vector<std::vector<Expr>> causes_of(Expr formula) const;
  /// Does it change with an input of the controller in no time? A rule that read it would close an algebraic loop.
  [[nodiscard]] bool follows_at_once(Expr formula) const;
  /// Can a relay watch it?
  [[nodiscard]] bool is_measurable(Expr formula) const;

  const FlatModel& plant;
  const Settings& settings;
  std::vector<Expr> inputs;
  ControlGoals goals;
  double start_time;
  std::vector<Landmark> landmarks;
  Point nominal;        ///< of the parameters and inputs
  UncertainModel open;  ///< the plant without a controller
  /// The assertions, the variables' min and max, and the goals.
  std::vector<Requirement> requirements;
  /// The plant's discrete variables that remember their values, such as the state of a sequence.
  std::vector<Expr> steps;

 private:
  void check_inputs() const;
  [[nodiscard]] bool is_threshold(Expr formula) const;
  void add_invariant(Expr condition, std::string text);
  void add_limits(Expr subject, int side, double threshold, std::vector<RequiredLimit>& limits) const;
  [[nodiscard]] std::vector<Expr> direct_causes_of(std::span<const Expr> atoms) const;

  ExprMap<Expr> formulas_;  ///< of the unknowns and the states' derivatives, between events
};

/// Rewrites the comparisons that a condition joins by `and`, `or`, `not` and `if`. Each is given as it must hold for
/// the condition to hold, so `not a < b` is given as `b <= a`.
[[nodiscard]] Expr rewrite_comparisons(Expr condition, const std::function<Expr(Expr)>& rewrite);

}  // namespace settle::verifying
