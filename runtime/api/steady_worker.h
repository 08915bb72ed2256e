#pragma once
#include "runtime/api/instance.h"
#include "runtime/kernel/batch_solver.h"

namespace settle::api {

/// Solves cases that set the same parameters. Making one takes as long as hundreds of cases.
class SteadyWorker {
 public:
  /// Throws UsageError and InputError.
  SteadyWorker(Declare declare, std::span<const std::size_t> varied, BatchSolver::Width width);

  [[nodiscard]] bool suits(std::span<const std::size_t> varied, BatchSolver::Width width) const;
  /// If so, it has taken in the values.
  [[nodiscard]] bool takes(std::span<const Given> given);

  /// Of the values that it has taken in.
  [[nodiscard]] Outcome solve(std::span<const Given> given, std::span<double> values);
  void solve(std::span<const double> cases, std::span<Status> statuses, std::span<double> values);

 private:
  Instance instance_;
  std::vector<std::size_t> varied_;
  BatchSolver::Width width_;
  std::unique_ptr<BatchSolver> solver_;
  std::vector<std::size_t> discrete_columns_;
  std::vector<double> row_;
};

}  // namespace settle::api
