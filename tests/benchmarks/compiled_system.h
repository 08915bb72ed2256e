#pragma once
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/model/equation_system.h"

namespace settle::benchmark {

/// Residuals and their exact sparse Jacobian for a peer, printed as C, compiled with -O2 -march=native and loaded.
/// What depends only on parameters is computed once a case, and the Jacobian reuses the residuals' work.
class CompiledSystem {
 public:
  /// `varied` must be the only known atoms in `system`. Files are written to `path_stem` plus an extension.
  CompiledSystem(const EquationSystem& system, std::span<const Expr> varied, const std::string& path_stem);

  [[nodiscard]] int size() const { return static_cast<int>(column_starts_.size()) - 1; }
  /// The Jacobian's pattern, in compressed columns.
  [[nodiscard]] const std::vector<int>& column_starts() const { return column_starts_; }
  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }

  /// Also writes the start values to `unknowns`.
  void begin_case(const double* varied, double* unknowns);
  void residuals(const double* unknowns, double* values);
  void jacobian(const double* unknowns, double* entries);

 private:
  using Stage = void (*)(const double* in, double* work, double* out);

  std::vector<int> column_starts_;
  std::vector<int> rows_;
  std::shared_ptr<void> library_;
  Stage begin_case_ = nullptr;
  Stage residuals_ = nullptr;
  Stage jacobian_ = nullptr;
  std::vector<double> work_;
  std::vector<double> last_unknowns_;  ///< for which `work_` is right; empty if for none
};

}  // namespace settle::benchmark
