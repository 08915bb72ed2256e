#pragma once
#include "runtime/bounds/lifted_system.h"
#include "runtime/bounds/quadratic.h"
#include "runtime/support/time_limit.h"

namespace settle {

/// A polynomial for each node, which nearly solves the system all over a box of parameters. Its variables run from -1
/// to 1 across the parameters that are not fixed. It is of second order if the memory allows, and else of first.
///
/// Nothing rests on how good it is: a proof uses only the bounds on what it leaves unsolved.
class SolutionModel {
 public:
  /// What stands in for a nonlinearity: slopes[0]*a + slopes[1]*b + bend*a*b + bias, where a and b are the arguments'
  /// distances from the centre. The product is of their linear parts alone.
  struct Fit {
    std::array<double, 2> slopes = {};
    double bend = 0;
    double bias = 0;
  };

  /// `centre` solves the system in the middle of `box`, and `lu` has the Jacobian's factors there.
  /// Nothing if a matrix is singular, or the time is up.
  [[nodiscard]] static std::optional<SolutionModel> make(const LiftedSystem& system, const Box& box, Solution centre,
                                                         Lu& lu, const TimeLimit& time_limit);

  [[nodiscard]] const Solution& centre() const { return centre_; }
  /// The parameter that each variable stands for.
  [[nodiscard]] const std::vector<int>& variables() const { return variables_; }
  /// The parameter's distance from the centre where the variable is 1.
  [[nodiscard]] double radius(std::size_t variable) const { return radii_[variable]; }
  [[nodiscard]] bool is_second_order() const { return !products_.empty(); }
  [[nodiscard]] const Fit& fit(int gate) const { return fits_[gate]; }

  [[nodiscard]] Interval constant(int node) const { return Interval(centre_[node]) + shifts_[node]; }
  [[nodiscard]] std::span<const double> linear(int node) const {
    return std::span(linear_).subspan(node * variables_.size(), variables_.size());
  }
  /// The polynomial without its constant, times `sign`.
  [[nodiscard]] Quadratic varying_part(int node, double sign) const;
  /// The ranges of the linear part, and of all else but the centre.
  [[nodiscard]] Interval first_order(int node) const { return Interval::around_zero(first_order_[node]); }
  [[nodiscard]] Interval second_order(int node) const { return second_order_[node]; }
  [[nodiscard]] Interval range(int node) const { return centre_[node] + (first_order(node) + second_order(node)); }
  /// Bounds the slope of the second-order part by each variable.
  [[nodiscard]] std::vector<double> second_order_slopes(int node) const;

  /// Bounds the sum of the sizes of the coefficients that rounding leaves in a row, with fits for its nonlinearity.
  [[nodiscard]] double rounding(int row) const { return rounding_[row]; }
  /// The first-order guess at a solution.
  [[nodiscard]] Solution predict(std::span<const double> x) const;

 private:
  class Builder;

  Solution centre_;
  std::vector<int> variables_;
  std::vector<double> radii_;
  std::vector<Fit> fits_;
  std::vector<double> shifts_;    ///< what the fits' biases add to the centre
  std::vector<double> linear_;    ///< node by node
  std::vector<double> products_;  ///< node by node, for x[j]*x[k] with k <= j
  std::vector<double> first_order_;
  std::vector<Interval> second_order_;
  std::vector<double> rounding_;
};

}  // namespace settle
