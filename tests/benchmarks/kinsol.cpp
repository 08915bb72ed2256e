#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "runtime/expression/tape.h"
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

class Kinsol {
 public:
  struct Options {
    int strategy;
    int steps_per_jacobian;
    double tolerance;
  };

  Kinsol(const EquationSystem& system, const Problem& problem)
      : system_(system, problem.varied, problem.folder + "/kinsol"),
        unknowns_(N_VNew_Serial(system_.size(), context_)),
        unknown_scales_(N_VClone(unknowns_)),
        residual_scales_(N_VClone(unknowns_)),
        matrix_(SUNSparseMatrix(system_.size(), system_.size(), std::ssize(system_.rows()), CSC_MAT, context_)),
        klu_(SUNLinSol_KLU(unknowns_, matrix_, context_)),
        memory_(KINCreate(context_)) {
    check(KINInit(memory_, residuals, unknowns_));
    check(KINSetUserData(memory_, &system_));
    check(KINSetLinearSolver(memory_, klu_, matrix_));
    check(KINSetJacFn(memory_, jacobian));
    check(KINSetErrFile(memory_, nullptr));
    // By default a step is limited relative to the start values, which may be zero.
    check(KINSetMaxNewtonStep(memory_, 1e9));
    keep_pattern_and_analysis();
    choose_scales(system, problem);
  }

  Kinsol(const Kinsol&) = delete;
  Kinsol& operator=(const Kinsol&) = delete;

  ~Kinsol() {
    KINFree(&memory_);
    SUNLinSolFree(klu_);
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
    SUNLinSolInitialize_KLU(klu_);
    return {};
  }

 private:
  /// A positive result makes KINSOL shorten a step that left the functions' domain.
  static int residuals(N_Vector unknowns, N_Vector values, void* system) {
    static_cast<CompiledSystem*>(system)->residuals(NV_DATA_S(unknowns), NV_DATA_S(values));
    const std::span<const double> numbers = numbers_of(values);
    return std::isfinite(std::reduce(numbers.begin(), numbers.end())) ? 0 : 1;
  }

  static int jacobian(N_Vector unknowns, N_Vector, SUNMatrix matrix, void* system, N_Vector, N_Vector) {
    static_cast<CompiledSystem*>(system)->jacobian(NV_DATA_S(unknowns), SM_DATA_S(matrix));
    return 0;
  }

  /// Left alone, KINSOL clears the pattern before each Jacobian, and has KLU analyse it anew for each case.
  void keep_pattern_and_analysis() {
    std::ranges::copy(system_.column_starts(), SM_INDEXPTRS_S(matrix_));
    std::ranges::copy(system_.rows(), SM_INDEXVALS_S(matrix_));
    matrix_->ops->zero = [](SUNMatrix) { return 0; };
    klu_->ops->initialize = [](SUNLinearSolver) { return 0; };
  }

  /// An unknown is scaled by its nominal value, and an equation by its largest scaled slope in the middle case.
  void choose_scales(const EquationSystem& system, const Problem& problem) {
    const std::vector<double>& varied = problem.cases[problem.cases.size() / 2];
    Point given;
    for (std::size_t i = 0; i < varied.size(); ++i) given.set(problem.varied[i], varied[i]);
    std::vector<double> slopes(system_.rows().size());
    system_.begin_case(varied.data(), NV_DATA_S(unknowns_));
    system_.jacobian(NV_DATA_S(unknowns_), slopes.data());
    std::vector<double> sizes(system_.size());
    for (int column = 0; column < system_.size(); ++column) {
      const Expr declared = system.unknowns[column].nominal;
      const double nominal = declared.exists() ? std::abs(evaluate(declared, given)) : 1;
      NV_Ith_S(unknown_scales_, column) = 1 / nominal;
      for (int k = system_.column_starts()[column]; k < system_.column_starts()[column + 1]; ++k) {
        double& size = sizes[system_.rows()[k]];
        size = std::max(size, std::abs(slopes[k]) * nominal);
      }
    }
    std::ranges::transform(sizes, NV_DATA_S(residual_scales_), [](double size) { return size > 0 ? 1 / size : 1; });
  }

  CompiledSystem system_;
  sundials::Context context_;
  N_Vector unknowns_;
  N_Vector unknown_scales_;
  N_Vector residual_scales_;
  SUNMatrix matrix_;
  SUNLinearSolver klu_;
  void* memory_;
};

}  // namespace

std::vector<PeerSetup> kinsol_with_klu(const Problem& problem) {
  const EquationSystem system = untorn_system(problem);
  const auto kinsol = std::make_shared<Kinsol>(system, problem);
  std::vector<Expr> unknowns(system.unknowns.size());
  std::ranges::transform(system.unknowns, unknowns.begin(), &Unknown::atom);
  std::vector<PeerSetup> setups;
  for (const int strategy : {KIN_NONE, KIN_LINESEARCH}) {
    for (const int steps_per_jacobian : {1, 2, 10}) {
      for (const double tolerance : {1e-7, 1e-8, 1e-9, 1e-10, 1e-11}) {
        const Kinsol::Options options{strategy, steps_per_jacobian, tolerance};
        setups.push_back({concat(strategy == KIN_NONE ? "full steps" : "line search", ", ",
                                 counted(steps_per_jacobian, "step"), " a Jacobian, tolerance ", tolerance),
                          unknowns, [=](const std::vector<double>& varied) { return kinsol->solve(varied, options); }});
      }
    }
  }
  return setups;
}

}  // namespace settle::benchmark
