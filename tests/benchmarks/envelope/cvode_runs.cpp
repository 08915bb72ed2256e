#include "tests/benchmarks/envelope/cvode_runs.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sundials/sundials_dense.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <memory>
#include <random>

#include "runtime/support/text.h"
#include "tests/benchmarks/compiled_system.h"

namespace settle::benchmark {
namespace {

void check(int flag) {
  if (flag < 0) throw std::runtime_error(concat("CVODE failed with the flag ", flag));
}

/// Its unknowns are the states and then the loop's, and its residuals the rates and then the loop's.
EquationSystem rates_as_system(const UncertainModel& uncertain) {
  EquationSystem system;
  for (std::size_t k = 0; k < uncertain.states.size(); ++k) {
    system.unknowns.push_back({uncertain.states[k], uncertain.first_states[k]});
    system.equations.push_back({uncertain.rates[k], 0.0});
  }
  for (std::size_t k = 0; k < uncertain.implicit.unknowns.size(); ++k) {
    system.unknowns.push_back({uncertain.implicit.unknowns[k], uncertain.implicit.guesses[k]});
    system.equations.push_back({uncertain.implicit.residuals[k], 0.0});
  }
  return system;
}

class Cvode {
 public:
  Cvode(CompiledSystem system, int state_count)
      : system_(std::move(system)),
        state_count_(state_count),
        unknowns_(system_.size()),
        residuals_(system_.size()),
        jacobian_(unknowns_.size() * unknowns_.size()),
        pivots_(system_.size() - state_count) {
    for (int column = state_count; column < system_.size(); ++column) {
      loop_columns_.push_back(&jacobian_[column * system_.size() + state_count]);
    }
    check(SUNContext_Create({}, &context_));
    states_ = N_VNew_Serial(state_count, context_);
    N_VConst(0, states_);
    matrix_ = SUNDenseMatrix(state_count, state_count, context_);
    linear_solver_ = SUNLinSol_Dense(states_, matrix_, context_);
    memory_ = CVodeCreate(CV_BDF, context_);
    check(CVodeInit(memory_, rates, 0, states_));
    check(CVodeSStolerances(memory_, 1e-8, 1e-10));
    check(CVodeSetUserData(memory_, this));
    check(CVodeSetLinearSolver(memory_, linear_solver_, matrix_));
  }
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;
  ~Cvode() {
    CVodeFree(&memory_);
    SUNLinSolFree(linear_solver_);
    SUNMatDestroy(matrix_);
    N_VDestroy(states_);
    SUNContext_Free(&context_);
  }

  void simulate(const std::vector<double>& numbers, std::span<const double> times) {
    system_.begin_case(numbers.data(), unknowns_.data());
    std::copy_n(unknowns_.begin(), state_count_, NV_DATA_S(states_));
    check(CVodeReInit(memory_, times.front(), states_));
    double reached = 0;
    for (const double time : times.subspan(1)) check(CVode(memory_, time, states_, &reached, CV_NORMAL));
  }

 private:
  static int rates(double /*time*/, N_Vector states, N_Vector rates, void* self) {
    return static_cast<Cvode*>(self)->find_rates(NV_DATA_S(states), NV_DATA_S(rates)) ? 0 : 1;
  }

  bool find_rates(const double* states, double* rates) {
    std::copy_n(states, state_count_, unknowns_.begin());
    const std::span<double> loop = std::span(residuals_).subspan(state_count_);
    for (int iteration = 0; iteration < 30; ++iteration) {
      system_.residuals(unknowns_.data(), residuals_.data());
      if (std::ranges::all_of(loop, [](double residual) { return abs(residual) < 1e-11; })) {
        std::copy_n(residuals_.begin(), state_count_, rates);
        return true;
      }
      for (double* column : loop_columns_) std::fill_n(column, loop.size(), 0.0);
      system_.dense_jacobian(unknowns_.data(), jacobian_.data());
      if (SUNDlsMat_denseGETRF(loop_columns_.data(), std::ssize(loop), std::ssize(loop), pivots_.data()) != 0) break;
      SUNDlsMat_denseGETRS(loop_columns_.data(), std::ssize(loop), pivots_.data(), loop.data());
      for (std::size_t k = 0; k < loop.size(); ++k) unknowns_[state_count_ + k] -= loop[k];
    }
    return false;
  }

  CompiledSystem system_;
  int state_count_;
  std::vector<double> unknowns_;
  std::vector<double> residuals_;
  std::vector<double> jacobian_;
  std::vector<double*> loop_columns_;
  std::vector<sunindextype> pivots_;
  SUNContext context_ = nullptr;
  N_Vector states_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver linear_solver_ = nullptr;
  void* memory_ = nullptr;
};

}  // namespace

Work cvode_runs(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times, int count,
                const std::string& folder) {
  Problem problem{model, {}, std::vector<std::vector<double>>(count), {}, folder};
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): every run gets the same cases
  for (const Uncertainty& number : uncertain.numbers) {
    problem.varied.push_back(number.atom);
    std::uniform_real_distribution<double> draw(number.declared.low(), number.declared.high());
    for (std::vector<double>& numbers : problem.cases) numbers.push_back(draw(random));
  }
  const auto cvode = std::make_shared<Cvode>(CompiledSystem(rates_as_system(uncertain), problem, "rates"),
                                             static_cast<int>(uncertain.states.size()));
  return [cvode, cases = std::move(problem.cases), outputs = std::vector(times.begin(), times.end())] {
    for (const std::vector<double>& numbers : cases) cvode->simulate(numbers, outputs);
  };
}

}  // namespace settle::benchmark
