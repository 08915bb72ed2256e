#pragma once
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "tests/benchmarks/problem.h"

namespace settle::benchmark {

/// Residuals and their exact sparse Jacobian for a peer, printed as C, compiled with -O2 -march=native and loaded.
/// What depends only on parameters is computed once a case, and the Jacobian reuses the residuals' work.
/// A system that calls functions gets them as Settle generates them, and works its parameters out as it goes.
class CompiledSystem {
 public:
  /// The problem's varied parameters must be the only known atoms in `system`. Each `name` may be used once a problem.
  CompiledSystem(const EquationSystem& system, const Problem& problem, const std::string& name);

  [[nodiscard]] int size() const { return static_cast<int>(column_starts_.size()) - 1; }
  /// The Jacobian's pattern, in compressed columns.
  [[nodiscard]] const std::vector<int>& column_starts() const { return column_starts_; }
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }

  /// Factors that bring an unknown's nominal value to 1, and an equation's largest scaled slope in the middle case.
  [[nodiscard]] const std::vector<double>& unknown_scales() const { return unknown_scales_; }
  [[nodiscard]] const std::vector<double>& residual_scales() const { return residual_scales_; }

  /// Also writes the start values to `unknowns`.
  void begin_case(const double* varied, double* unknowns);
  void residuals(const double* unknowns, double* values);
  void jacobian(const double* unknowns, double* entries);
  /// Writes only the pattern's entries of a square matrix that is stored by columns.
  void dense_jacobian(const double* unknowns, double* matrix);

 private:
  using Stage = void (*)(const double* in, double* work, double* out);

  void load(const std::string& source, const std::string& path);
  void choose_scales(const EquationSystem& system, const Problem& problem);

  std::vector<int> column_starts_;
  std::vector<int> rows_;
  std::shared_ptr<void> library_;
  Stage begin_case_ = nullptr;
  Stage residuals_ = nullptr;
  Stage jacobian_ = nullptr;
  std::vector<double> unknown_scales_;
  std::vector<double> residual_scales_;
  std::vector<double> slopes_;
  std::vector<double> work_;
  std::vector<double> last_unknowns_;  ///< for which `work_` is right; empty if for none
};

}  // namespace settle::benchmark
