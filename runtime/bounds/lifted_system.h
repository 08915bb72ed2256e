#pragma once
// Equations in which all that is not linear stands alone: each product and each curve has an unknown of its own.
// An error then passes through the linear part exactly, so what cancels in a network cancels in its bounds too.
#include "runtime/bounds/curve.h"
#include "runtime/bounds/linearization.h"
#include "runtime/bounds/witness.h"
#include "runtime/linear/lu.h"

namespace settle {

/// Multiplies a sum of up to a million terms that are not negative, to cover its rounding.
inline constexpr double rounded_up = 1 + 1e-9;

/// Says that a node is a curve of another, or the product of two others.
struct Nonlinearity {
  int result = 0;
  std::array<int, 2> arguments = {};  ///< a curve has its one twice
  std::optional<ScalarCurve> curve = {};
  bool is_in_loop = true;  ///< its arguments may depend on its result

  [[nodiscard]] int arity() const { return curve ? 1 : 2; }
};

/// A number for each argument of each nonlinearity.
using ByArgument = std::vector<std::array<double, 2>>;

/// As many rows as nodes. The first nodes are the problem's columns. The rows are the nonlinearities, then one that
/// gives each parameter its value, then the linear ones.
class LiftedSystem {
 public:
  LiftedSystem(std::vector<Nonlinearity> gates, std::vector<int> parameters, LinearRows rows);

  [[nodiscard]] int size() const { return pattern_.size; }
  [[nodiscard]] const std::vector<Nonlinearity>& gates() const { return gates_; }
  [[nodiscard]] int gate_count() const { return static_cast<int>(gates_.size()); }
  /// Their nodes.
  [[nodiscard]] const std::vector<int>& parameters() const { return parameters_; }
  /// The nodes on which a nonlinearity acts.
  [[nodiscard]] const std::vector<int>& arguments() const { return arguments_; }
  /// Its entries go row by row.
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }
  [[nodiscard]] const std::vector<int>& row_starts() const { return row_starts_; }

  /// The Jacobian, if the nonlinearities have these slopes.
  [[nodiscard]] std::vector<double> matrix_with(const ByArgument& slopes) const;
  /// For each entry, a factor on the size of its node that covers the width of its coefficient and the rounding of its
  /// row's sum.
  [[nodiscard]] std::vector<double> doubts_about(std::span<const double> matrix) const;
  [[nodiscard]] ByArgument slopes_at(const Solution& point) const;
  /// The sum of the terms' sizes in each row, where the nodes have these sizes. None is zero.
  [[nodiscard]] std::vector<double> row_sizes(std::span<const double> matrix, std::span<const double> nodes) const;
  /// Encloses a row that comes after the parameters'.
  [[nodiscard]] Interval linear_residual(int row, const Solution& point) const;

  /// Newton's method from `point`, whose parameters stay. It leaves the last Jacobian's factors in `lu`.
  [[nodiscard]] bool solve(Solution& point, Lu& lu) const;
  /// The chord method, with factors and row sizes from nearby.
  [[nodiscard]] bool solve_nearby(Solution& point, const Lu& lu, std::span<const double> sizes) const;

 private:
  void add_entry(int node, Interval coefficient);
  void mark_loops();
  [[nodiscard]] std::vector<double> residuals_at(const Solution& point) const;
  void take_step(Solution& point, std::vector<double>& step) const;

  std::vector<Nonlinearity> gates_;
  std::vector<int> parameters_;
  LinearRows rows_;
  std::vector<int> arguments_;
  Pattern pattern_;
  std::vector<int> row_starts_{0};
  std::vector<double> coefficients_;
  std::vector<double> radii_;
};

}  // namespace settle
