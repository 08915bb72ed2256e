#pragma once
#include <klu.h>

#include <array>
#include <vector>

#include "tests/benchmarks/networks/power_grid.h"

namespace settle::benchmark {

/// A power flow as a specialist would write it: Newton's method in polar form on the bus admittance matrix, with KLU.
/// The order and the pivots of the first matrix serve all later ones.
class KluPowerFlow {
 public:
  /// `grid` must outlive it.
  explicit KluPowerFlow(const PowerGrid& grid);
  KluPowerFlow(const KluPowerFlow&) = delete;
  KluPowerFlow& operator=(const KluPowerFlow&) = delete;
  ~KluPowerFlow();

  /// Solves from a flat start, and gives the number of Newton steps. Throws if it does not converge.
  int solve(double load, double generation);

  [[nodiscard]] const std::vector<double>& magnitudes() const { return magnitudes_; }
  [[nodiscard]] const std::vector<double>& angles() const { return angles_; }

 private:
  /// An entry of the admittance matrix, and the places in the Jacobian of the slopes of P and Q by angle and magnitude.
  struct Admittance {
    int bus;
    double conductance;
    double susceptance;
    std::array<int, 4> places;
  };

  void build_admittances();
  void lay_out_jacobian();
  double linearize(double load, double generation);
  void take_step();

  const PowerGrid& grid_;
  std::vector<std::vector<Admittance>> rows_;  ///< each with its diagonal first
  /// The unknowns of each bus, which also number its balances of P and Q. What a bus holds has the number `size_`.
  std::vector<std::array<int, 2>> unknowns_;
  int size_ = 0;
  std::vector<int> column_starts_;
  std::vector<int> row_indices_;
  std::vector<double> jacobian_;    ///< with a spare place at its end, so that filling it needs no branch
  std::vector<double> mismatches_;  ///< likewise
  std::vector<double> magnitudes_;
  std::vector<double> angles_;
  std::vector<double> real_;
  std::vector<double> imaginary_;
  std::vector<double> inverse_magnitudes_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

}  // namespace settle::benchmark
