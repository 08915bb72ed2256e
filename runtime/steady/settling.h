#pragma once
#include <optional>

#include "runtime/steady/domain.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// Pseudo-time: follows a model's dynamics from its start values with implicit Euler steps that grow without limit.
/// Only where it ends matters, so the steps are chosen to keep changes modest and not for accuracy.
class Settling {
 public:
  /// `model` must outlive it. The work of setting up waits for the first `run`.
  explicit Settling(const FlatModel& model) : model_(model) {}

  /// Makes the next `run` compute afresh, for other given values.
  void forget() { has_run_ = false; }

  /// Where the model got to, which may be short of rest. Null if it has no states or could not take a step.
  const Point* run(const Point& known, long& evaluations);

 private:
  void prepare();
  bool follow(long& evaluations);
  [[nodiscard]] double largest_change(const Point& next) const;

  const FlatModel& model_;
  bool is_prepared_ = false;
  std::vector<Expr> states_;
  std::vector<Expr> unknowns_;
  Domains state_domains_;
  std::optional<Ladder> euler_step_;
  bool has_run_ = false;
  bool has_moved_ = false;
  Point point_;
};

}  // namespace settle
