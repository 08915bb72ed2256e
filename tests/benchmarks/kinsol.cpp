#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "runtime/support/text.h"
#include "tests/benchmarks/compiled_system.h"
#include "tests/benchmarks/peer.h"

namespace settle::benchmark {
namespace {

void check(int flag) {
  if (flag != KIN_SUCCESS) throw std::runtime_error(concat("setting up KINSOL failed with the flag ", flag));
}

std::span<double> numbers_of(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

enum class LinearSolver { klu, dense };

class Kinsol {
 public:
  struct Options {
    int strategy;
    int steps_per_jacobian;
    double tolerance;
  };

  Kinsol(CompiledSystem system, LinearSolver linear_solver)
      : system_(std::move(system)),
        is_sparse_(linear_solver == LinearSolver::klu),
        unknowns_(N_VNew_Serial(system_.size(), context_)),
        unknown_scales_(N_VClone(unknowns_)),
        residual_scales_(N_VClone(unknowns_)),
        matrix_(is_sparse_
                    ? SUNSparseMatrix(system_.size(), system_.size(), std::ssize(system_.rows()), CSC_MAT, context_)
                    : SUNDenseMatrix(system_.size(), system_.size(), context_)),
        linear_solver_((is_sparse_ ? SUNLinSol_KLU : SUNLinSol_Dense)(unknowns_, matrix_, context_)),
        memory_(KINCreate(context_)) {
    check(KINInit(memory_, residuals, unknowns_));
    check(KINSetUserData(memory_, &system_));
    check(KINSetLinearSolver(memory_, linear_solver_, matrix_));
    check(KINSetJacFn(memory_, is_sparse_ ? sparse_jacobian : dense_jacobian));
    check(KINSetErrFile(memory_, nullptr));
    // By default a step is limited relative to the start values, which may be zero.
    check(KINSetMaxNewtonStep(memory_, 1e9));
    if (is_sparse_) keep_pattern_and_analysis();
    std::ranges::copy(system_.unknown_scales(), NV_DATA_S(unknown_scales_));
    std::ranges::copy(system_.residual_scales(), NV_DATA_S(residual_scales_));
  }

  Kinsol(const Kinsol&) = delete;
  Kinsol& operator=(const Kinsol&) = delete;

  ~Kinsol() {
    KINFree(&memory_);
    SUNLinSolFree(linear_solver_);
    SUNMatDestroy(matrix_);
    for (N_Vector vector : {unknowns_, unknown_scales_, residual_scales_}) N_VDestroy(vector);
  }

  std::span<const double> solve(const std::vector<double>& varied, const Options& options) {
    KINSetMaxSetupCalls(memory_, options.steps_per_jacobian);
    KINSetMaxSubSetupCalls(memory_, std::min(options.steps_per_jacobian, 5));
    KINSetFuncNormTol(memory_, options.tolerance);
    system_.begin_case(varied.data(), NV_DATA_S(unknowns_));
    const int flag = KINSol(memory_, unknowns_, options.strategy, unknown_scales_, residual_scales_);
    if (flag >= 0) return numbers_of(unknowns_);
    // The pivots that KLU would reuse may be what failed.
    if (is_sparse_) SUNLinSolInitialize_KLU(linear_solver_);
    return {};
  }

 private:
  /// A positive result makes KINSOL shorten a step that left the functions' domain.
  static int residuals(N_Vector unknowns, N_Vector values, void* system) {
    static_cast<CompiledSystem*>(system)->residuals(NV_DATA_S(unknowns), NV_DATA_S(values));
    const std::span<const double> numbers = numbers_of(values);
    return std::isfinite(std::reduce(numbers.begin(), numbers.end())) ? 0 : 1;
  }

  static int sparse_jacobian(N_Vector unknowns, N_Vector, SUNMatrix matrix, void* system, N_Vector, N_Vector) {
    static_cast<CompiledSystem*>(system)->jacobian(NV_DATA_S(unknowns), SM_DATA_S(matrix));
    return 0;
  }

  static int dense_jacobian(N_Vector unknowns, N_Vector, SUNMatrix matrix, void* system, N_Vector, N_Vector) {
    static_cast<CompiledSystem*>(system)->dense_jacobian(NV_DATA_S(unknowns), SM_DATA_D(matrix));
    return 0;
  }

  /// Left alone, KINSOL clears the pattern before each Jacobian, and has KLU analyse it anew for each case.
  void keep_pattern_and_analysis() {
    std::ranges::copy(system_.column_starts(), SM_INDEXPTRS_S(matrix_));
    std::ranges::copy(system_.rows(), SM_INDEXVALS_S(matrix_));
    matrix_->ops->zero = [](SUNMatrix) { return 0; };
    linear_solver_->ops->initialize = [](SUNLinearSolver) { return 0; };
  }

  CompiledSystem system_;
  bool is_sparse_;
  sundials::Context context_;
  N_Vector unknowns_;
  N_Vector unknown_scales_;
  N_Vector residual_scales_;
  SUNMatrix matrix_;
  SUNLinearSolver linear_solver_;
  void* memory_;
};

std::vector<PeerSetup> kinsol_setups(const EquationSystem& system, const CompiledSystem& compiled,
                                     std::initializer_list<LinearSolver> linear_solvers) {
  std::vector<PeerSetup> setups;
  for (const LinearSolver linear_solver : linear_solvers) {
    const auto kinsol = std::make_shared<Kinsol>(compiled, linear_solver);
    for (const int strategy : {KIN_NONE, KIN_LINESEARCH}) {
      for (const int steps_per_jacobian : {1, 2, 10}) {
        for (const double tolerance : {1e-7, 1e-8, 1e-9, 1e-10, 1e-11}) {
          const Kinsol::Options options{strategy, steps_per_jacobian, tolerance};
          setups.push_back({concat(linear_solver == LinearSolver::klu ? "KLU, " : "dense, ",
                                   strategy == KIN_NONE ? "full steps, " : "line search, ",
                                   counted(steps_per_jacobian, "step"), " a Jacobian, tolerance ", tolerance),
                            unknown_atoms(system),
                            [=](const std::vector<double>& varied) { return kinsol->solve(varied, options); }});
        }
      }
    }
  }
  return setups;
}

}  // namespace

std::vector<PeerSetup> kinsol_with_klu(const Problem& problem) {
  const EquationSystem system = untorn_system(problem);
  return kinsol_setups(system, {system, problem, "kinsol_untorn"}, {LinearSolver::klu});
}

std::vector<PeerSetup> kinsol_on_torn_system(const Problem& problem) {
  const EquationSystem system = torn_system(problem);
  return kinsol_setups(system, {system, problem, "kinsol_torn"}, {LinearSolver::klu, LinearSolver::dense});
}

}  // namespace settle::benchmark
