#pragma once
#include <cstdint>
#include <memory>

#include "runtime/bounds/lifted_system.h"
#include "runtime/support/time_limit.h"

namespace settle {

/// Bounds on the entries of the inverse of a lifted system's Jacobian, rounding included: the preconditioner of
/// Krawczyk's test. Only the columns of the nonlinearities are kept. The other rows are never off by more than
/// rounding, so one weighted sum serves for them all.
class InverseBound {
 public:
  /// Bounds the size of each row's defect by `gates[row]`, if it is a nonlinearity, plus `share` of the row's size.
  struct Defects {
    std::vector<double> gates;
    double share = 0;
  };

  enum class Nodes { arguments, all };

  [[nodiscard]] static bool fits_in_memory(const LiftedSystem& system);

  /// For the Jacobian with these slopes, where the nodes are of about these sizes.
  /// Null if it is not shown to be regular, or the time is up.
  [[nodiscard]] static std::unique_ptr<InverseBound> make(const LiftedSystem& system, ByArgument slopes,
                                                          std::span<const double> node_sizes,
                                                          const TimeLimit& time_limit);

  [[nodiscard]] const ByArgument& slopes() const { return slopes_; }
  [[nodiscard]] const std::vector<double>& row_sizes() const { return row_sizes_; }
  /// About the effect of defects that are as large as the rows.
  [[nodiscard]] double unit_effect(int node) const { return unit_effects_[node]; }

  /// Bounds how far these defects move each node. Those that are not asked for get 0.
  [[nodiscard]] std::vector<double> effects_of(const Defects& defects, Nodes nodes) const;
  /// About how much a defect of 1 in each nonlinearity adds to the sum of the effects with these weights.
  [[nodiscard]] std::vector<double> influences_on(std::span<const double> weights) const;

 private:
  class Builder;

  ByArgument slopes_;
  std::vector<double> row_sizes_;
  std::vector<double> unit_effects_;
  std::vector<int> order_;  ///< of the nodes in a column: the arguments come first
  std::size_t argument_count_ = 0;
  std::size_t stride_ = 0;
  std::vector<std::uint16_t> columns_;  ///< the upper halves of floats, rounded up
  /// For each kept column of the computed inverse: the largest of its residuals, each relative to its row's size.
  std::vector<double> residuals_;
  double total_residual_ = 0;  ///< the same summed over all columns, each times the size of its row
};

}  // namespace settle
