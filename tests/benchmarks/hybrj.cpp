#include <cminpack.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "runtime/support/text.h"
#include "tests/benchmarks/compiled_system.h"
#include "tests/benchmarks/peer.h"

namespace settle::benchmark {
namespace {

/// How unknowns are scaled. The numbers are those of hybrj's `mode`.
enum class Scaling { by_jacobian = 1, by_nominal = 2 };

class Hybrj {
 public:
  explicit Hybrj(CompiledSystem system)
      : system_(std::move(system)),
        size_(system_.size()),
        unknowns_(size_),
        residuals_(size_),
        matrix_(size_ * size_),
        triangle_(size_ * (size_ + 1) / 2) {
    work_.fill(std::vector<double>(size_));
  }

  /// It often reports a lack of progress at a root, so its last point counts whatever it says.
  std::span<const double> solve(const std::vector<double>& varied, Scaling scaling, double tolerance) {
    constexpr int most_evaluations = 400;
    constexpr double first_step_bound = 100;
    const int size = system_.size();
    int evaluations = 0;
    int jacobians = 0;
    scales_ = system_.unknown_scales();
    system_.begin_case(varied.data(), unknowns_.data());
    hybrj(answer, this, size, unknowns_.data(), residuals_.data(), matrix_.data(), size, tolerance, most_evaluations,
          scales_.data(), static_cast<int>(scaling), first_step_bound, 0, &evaluations, &jacobians, triangle_.data(),
          static_cast<int>(triangle_.size()), work_[0].data(), work_[1].data(), work_[2].data(), work_[3].data(),
          work_[4].data());
    return unknowns_;
  }

 private:
  static int answer(void* self, int, const double* unknowns, double* values, double* matrix, int, int request) {
    if (request == 1) static_cast<Hybrj*>(self)->scaled_residuals(unknowns, values);
    if (request == 2) static_cast<Hybrj*>(self)->scaled_jacobian(unknowns, matrix);
    return 0;
  }

  /// A huge residual makes hybrj shrink a trust region that reaches outside the functions' domain.
  void scaled_residuals(const double* unknowns, double* values) {
    system_.residuals(unknowns, values);
    for (std::size_t row = 0; row < size_; ++row) {
      values[row] = std::isfinite(values[row]) ? values[row] * system_.residual_scales()[row] : 1e100;
    }
  }

  void scaled_jacobian(const double* unknowns, double* matrix) {
    std::fill_n(matrix, matrix_.size(), 0.0);
    system_.dense_jacobian(unknowns, matrix);
    for (std::size_t column = 0; column < size_; ++column, matrix += size_) {
      std::transform(matrix, matrix + size_, system_.residual_scales().begin(), matrix, std::multiplies());
    }
  }

  CompiledSystem system_;
  std::size_t size_;
  std::vector<double> unknowns_;
  std::vector<double> residuals_;
  std::vector<double> matrix_;
  std::vector<double> triangle_;
  std::vector<double> scales_;
  std::array<std::vector<double>, 5> work_;
};

}  // namespace

std::vector<PeerSetup> cminpack_hybrj(const Problem& problem) {
  const EquationSystem system = untorn_system(problem);
  const auto solver = std::make_shared<Hybrj>(CompiledSystem(system, problem, "hybrj"));
  std::vector<PeerSetup> setups;
  for (const Scaling scaling : {Scaling::by_jacobian, Scaling::by_nominal}) {
    for (const double tolerance : {1e-7, 1e-9, 1e-11}) {
      setups.push_back(
          {concat("scaled by ", scaling == Scaling::by_nominal ? "nominal" : "the Jacobian", ", tolerance ", tolerance),
           unknown_atoms(system),
           [=](const std::vector<double>& varied) { return solver->solve(varied, scaling, tolerance); }});
    }
  }
  return setups;
}

}  // namespace settle::benchmark
