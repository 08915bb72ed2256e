// Part of runtime/simulate/integrator.h
#include "runtime/simulate/integrator.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <vector>

#include "runtime/simulate/vector_operations.h"

namespace settle {
namespace {

constexpr int success = 0;
constexpr int try_a_shorter_step = 1;

std::span<double> numbers_in(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

template <class Handle>
Handle allocated(Handle handle) {
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

std::string reason_for(int flag) {
  switch (flag) {
    case CV_TOO_MUCH_ACC: return "the tolerance asks for more digits than there are";
    case CV_ERR_FAILURE: return "no step is short enough to meet the tolerance";
    case CV_CONV_FAILURE: return "the integrator's iteration does not converge";
    case CV_LSETUP_FAIL: return "the Jacobian is singular";
    default: return "the equations cannot be solved beyond it";
  }
}

class Cvode final : public Integrator {
 public:
  Cvode(Rates& rates, const Options& options) : rates_(rates), longest_step_(options.longest_step) {
    SUNContext_Create({}, &context_);
    states_ =
        allocated(N_VNew_Serial(static_cast<sunindextype>(options.absolute_tolerances.size()), allocated(context_)));
    use_own_operations(states_);
    between_ = allocated(N_VClone(states_));
    N_VConst(0, states_);
    memory_ = allocated(CVodeCreate(CV_BDF, context_));
    CVodeInit(memory_, compute_rates, 0, states_);
    CVodeSetUserData(memory_, this);
    std::ranges::copy(options.absolute_tolerances, numbers_in(between_).begin());
    CVodeSVtolerances(memory_, options.relative_tolerance, between_);
    CVodeSetMaxStep(memory_, options.longest_step);
    CVodeSetMaxErrTestFails(memory_, 30);
    CVodeSetMaxConvFails(memory_, 30);
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(memory_, nullptr);
#else
    SUNContext_ClearErrHandlers(context_);
#endif
    attach_linear_solver();
  }

  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;

  ~Cvode() override {
    CVodeFree(&memory_);
    SUNLinSolFreeEmpty(solver_);
    SUNMatFreeEmpty(matrix_);
    N_VDestroy(states_);
    N_VDestroy(between_);
    SUNContext_Free(&context_);
  }

  void restart(std::span<const double> states) override {
    std::ranges::copy(states, numbers_in(states_).begin());
    restart_at(0);
  }

  bool step(double limit, std::string& reason) override {
    // CVODE refuses a step that is lost in the rounding of its clock, and no state moves in it.
    if (limit - time_ <= 256 * std::numeric_limits<double>::epsilon() * std::max(time_, 1e-100)) {
      restart_at(limit);
      return true;
    }
    CVodeSetStopTime(memory_, limit);
    double reached = time_;
    const int flag = CVode(memory_, std::min(limit, time_ + longest_step_), states_, &reached, CV_ONE_STEP);
    if (flag < 0) {
      reason = reason_for(flag);
      return false;
    }
    time_ = std::min(reached, limit);
    has_stepped_ = true;
    return true;
  }

  [[nodiscard]] double time() const override { return time_; }

  void interpolate(double time, std::span<double> states) override {
    const bool is_within = has_stepped_ && time != time_ && CVodeGetDky(memory_, time, 0, between_) == CV_SUCCESS;
    std::ranges::copy(numbers_in(is_within ? between_ : states_), states.begin());
  }

 private:
  void restart_at(double time) {
    time_ = time;
    has_stepped_ = false;
    CVodeReInit(memory_, time, states_);
  }

  static int compute_rates(double time, N_Vector states, N_Vector rates, void* self) {
    const bool has_value = static_cast<Cvode*>(self)->rates_.compute(time, numbers_in(states), numbers_in(rates));
    return has_value ? success : try_a_shorter_step;
  }

  /// The matrix and its factors are ours, so CVODE gets empty shells that lead back here.
  void attach_linear_solver() {
    matrix_ = allocated(SUNMatNewEmpty(context_));
    matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
    solver_ = allocated(SUNLinSolNewEmpty(context_));
    solver_->content = &rates_;
    solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
    solver_->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector solution, N_Vector right_side, double) {
      static_cast<Rates*>(solver->content)->solve(numbers_in(right_side), numbers_in(solution));
      return success;
    };
    CVodeSetLinearSolver(memory_, solver_, matrix_);
    CVodeSetLinSysFn(memory_, [](double, N_Vector, N_Vector, SUNMatrix, int may_reuse, int* is_renewed, double gamma,
                                 void* self, N_Vector, N_Vector, N_Vector) {
      *is_renewed = may_reuse == 0 ? 1 : 0;
      return static_cast<Cvode*>(self)->rates_.factor(gamma, may_reuse == 0) ? success : try_a_shorter_step;
    });
  }

  Rates& rates_;
  double longest_step_;
  double time_ = 0;
  bool has_stepped_ = false;
  SUNContext context_ = nullptr;
  void* memory_ = nullptr;
  N_Vector states_ = nullptr;
  N_Vector between_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
};

}  // namespace

std::unique_ptr<Integrator> make_cvode(Rates& rates, const Integrator::Options& options) {
  return std::make_unique<Cvode>(rates, options);
}

}  // namespace settle
