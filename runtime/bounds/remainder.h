#pragma once
// Krawczyk's test on what a model of the solution leaves: the solution is the model plus a remainder.
#include "runtime/bounds/inverse_bound.h"
#include "runtime/bounds/obstacle.h"
#include "runtime/bounds/solution_model.h"
#include "runtime/bounds/tube.h"

namespace settle {

/// The arguments must outlive it.
class Remainder {
 public:
  Remainder(const LiftedSystem& system, const Box& box, const SolutionModel& model);

  /// The middles of the slopes' ranges, which make the best preconditioner.
  [[nodiscard]] ByArgument middle_slopes() const;

  /// Seeks bounds that the Krawczyk operator maps into themselves, in so many rounds at most.
  [[nodiscard]] bool prove(const InverseBound& inverse, int rounds, const TimeLimit& time_limit);
  /// Also before `prove`, if it has no chance.
  [[nodiscard]] BranchObstacle obstacle() const { return obstacle_; }
  /// The variable of the model that does most to the remainder of `node`, or with no node, to the failure of `prove`.
  [[nodiscard]] std::optional<int> culprit(std::optional<int> node = {}) const;

  // After a proof.
  [[nodiscard]] const BranchTube& tube() const { return tube_; }
  [[nodiscard]] Interval of(int node) const { return Interval::around_zero(sizes_[node]); }
  /// For each variable of the model, bounds on the slope of each node's remainder.
  /// None if a nonlinearity is rough, or the time is up.
  [[nodiscard]] std::vector<std::vector<double>> slopes(const TimeLimit& time_limit) const;

 private:
  /// Of a nonlinearity, over the tube.
  struct Survey {
    std::array<Interval, 2> slopes = {};
    double defect = 0;  ///< bounds what the model leaves unsolved
    bool has_model_defect = false;
  };
  using Defects = InverseBound::Defects;

  bool widen_to(std::span<const double> sizes);
  [[nodiscard]] Parabola parabola_for(int row) const;
  bool survey_curve(int row);
  void survey_product(int row);
  [[nodiscard]] Interval dropped_terms(int row) const;
  [[nodiscard]] Defects model_defects() const;
  [[nodiscard]] Defects feedback_from(std::span<const double> sizes) const;
  [[nodiscard]] std::vector<double> settled_effects(Defects defects, const TimeLimit& time_limit) const;
  [[nodiscard]] Defects slope_defects(std::size_t variable, std::span<const double> fit_errors,
                                      std::span<const std::vector<double>> curvatures) const;

  const LiftedSystem& system_;
  const SolutionModel& model_;
  const InverseBound* inverse_ = nullptr;
  BranchTube tube_;
  std::vector<Survey> surveys_;
  std::vector<double> sizes_;  ///< by node
  BranchObstacle obstacle_ = BranchObstacle::none;
  std::optional<int> failed_gate_;
};

}  // namespace settle
