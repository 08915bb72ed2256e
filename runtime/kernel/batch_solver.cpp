#include "runtime/kernel/batch_solver.h"

#include <algorithm>
#include <limits>
#include <optional>

#include "runtime/expression/formulas.h"
#include "runtime/kernel/kernel_runner.h"
#include "runtime/model/steady_system.h"
#include "runtime/steady/lost_digits.h"

namespace settle {
namespace {

/// The parameters that change from case to case are finite, and within their min and max.
Expr parameters_are_valid(const FlatModel& model, const ExprMap<Expr>& definitions) {
  Rewriter define = substitution(definitions);
  Expr valid = 1.0;
  for (const Expr symbol : symbols_where(model, is_given)) {
    const Variable& variable = model.variable_of(symbol);
    Expr within = abs(symbol) <= std::numeric_limits<double>::max();
    if (variable.min.exists()) within = within && variable.min <= symbol;
    if (variable.max.exists()) within = within && symbol <= variable.max;
    if (!define(within).is(1)) valid = valid && within;
  }
  return valid;
}

Expr assertions_hold(const SteadySystem& steady) {
  Expr holds = 1.0;
  for (const Assertion& assertion : steady.assertions) {
    if (assertion.severity == Severity::error) holds = holds && assertion.condition;
  }
  return holds;
}

}  // namespace

class BatchSolver::Cases {
 public:
  Cases(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied, Strategy strategy,
        Width width)
      : model_(simulator.model),
        varied_(varied.begin(), varied.end()),
        steady_(at_rest(simulator.model)),
        definitions_(given_in_terms_of(simulator.model, settings, varied)),
        givens_(symbols_where(simulator.model, is_given)),
        unknowns_(symbols_where(simulator.model, is_unknown)),
        valid_(std::array{parameters_are_valid(simulator.model, definitions_)}),
        assertions_(std::array{assertions_hold(steady_)}),
        ladder_(simulator.model, steady_.system, {strategy, simulator.steady_loops, true}) {
    std::vector<Expr> formulas;
    formulas.reserve(givens_.size());
    for (const Expr given : givens_) formulas.push_back(definitions_.at(given));
    givens_tape_ = Tape(varied, formulas);
    givens_slots_ = givens_tape_.make_slots<double>();
    givens_tape_.run_fixed(givens_slots_);
    if (strategy == Strategy::automatic && simulator.steady_code) start_kernel(simulator, settings, width);
  }

  [[nodiscard]] std::span<const Expr> unknowns() const { return unknowns_; }

  /// Calls `take_batch` while the kernel holds a batch's results, then `take_case` for each that went to the ladder.
  template <class TakeBatch, class TakeCase>
  void solve(std::span<const double> cases, std::span<CaseStatus> statuses, TakeBatch take_batch, TakeCase take_case) {
    const std::size_t width = kernel_ ? kernel_->width() : 1;
    for (std::size_t first = 0; first < statuses.size(); first += width) {
      const std::size_t count = std::min(width, statuses.size() - first);
      const double* const rows = cases.data() + first * varied_.size();
      if (kernel_) {
        run_batch(rows, count);
        take_batch(*kernel_, first, count);
      }
      for (std::size_t lane = 0; lane < count; ++lane) {
        CaseStatus& status = statuses[first + lane];
        status = CaseStatus::converged;
        if (kernel_ && kernel_->solved()[lane] != 0) continue;
        status = solve_alone(rows + lane * varied_.size());
        take_case(first + lane, status, point_);
      }
    }
  }

  void hand_over_ranges(std::span<double> low, std::span<double> high) {
    if (kernel_) kernel_->hand_over_ranges(low, high);
  }

 private:
  void start_kernel(const Simulator& simulator, const Settings& settings, Width width) {
    const CompiledPlan& code = *simulator.steady_code;
    const Kernel* const kernel = width == Width::single ? code.scalar_kernel() : code.widest_kernel();
    if (kernel == nullptr) return;
    // The nominal case comes first and fixes the pivots, so that no row depends on which cases a thread gets.
    const ExprMap<Expr> nominal = given_in_terms_of(simulator.model, settings, {});
    std::vector<double> nominal_row;
    nominal_row.reserve(varied_.size());
    for (const Expr symbol : varied_) nominal_row.push_back(evaluate(nominal.at(symbol), Point()));
    set_givens(nominal_row.data());
    const Expr condition = parameters_are_valid(simulator.model, definitions_) && assertions_hold(steady_);
    kernel_.emplace(code, *kernel,
                    KernelRunner::Problem{steady_.system.unknowns, varied_, definitions_, point_, condition});
    run_batch(nominal_row.data(), 1);
  }

  void run_batch(const double* rows, std::size_t count) {
    const std::size_t width = kernel_->width();
    for (std::size_t column = 0; column < varied_.size(); ++column) {
      double* const lanes = kernel_->input(static_cast<int>(column));
      for (std::size_t lane = 0; lane < width; ++lane)
        lanes[lane] = rows[std::min(lane, count - 1) * varied_.size() + column];
    }
    kernel_->run();
    std::fill(kernel_->solved() + count, kernel_->solved() + width, 0.0);
    for (std::size_t lane = 0; lane < count && !is_kernel_trusted_; ++lane) {
      if (kernel_->solved()[lane] != 0) confirm(rows + lane * varied_.size(), lane);
    }
  }

  /// Fixed pivots can miss that a model is singular, so the ladder judges the kernel's answers until it accepts one.
  void confirm(const double* row, std::size_t lane) {
    set_givens(row);
    for (std::size_t k = 0; k < steady_.system.unknowns.size(); ++k) {
      point_.set(steady_.system.unknowns[k].atom, kernel_->result(static_cast<int>(k))[lane]);
    }
    is_kernel_trusted_ = ladder_.solve_from_guess(point_).converged && keeps_its_digits();
    if (!is_kernel_trusted_) kernel_->solved()[lane] = 0;
  }

  [[nodiscard]] bool keeps_its_digits() const { return !find_lost_digits(model_, steady_.system, point_); }

  void set_givens(const double* row) {
    std::copy_n(row, varied_.size(), givens_slots_.begin());
    givens_tape_.run(givens_slots_);
    for (std::size_t k = 0; k < givens_.size(); ++k) point_.set(givens_[k], givens_slots_[givens_tape_.outputs()[k]]);
  }

  CaseStatus solve_alone(const double* row) {
    set_givens(row);
    if (valid_(point_)[0] != 1 || !ladder_.solve(point_).converged || !keeps_its_digits()) return CaseStatus::failed;
    return assertions_(point_)[0] == 1 ? CaseStatus::converged : CaseStatus::assertion_violated;
  }

  const FlatModel& model_;
  std::vector<Expr> varied_;
  SteadySystem steady_;
  ExprMap<Expr> definitions_;
  std::vector<Expr> givens_;
  std::vector<Expr> unknowns_;  // the first of the system's
  Formulas valid_;
  Formulas assertions_;
  Ladder ladder_;
  Tape givens_tape_;
  std::vector<double> givens_slots_;
  Point point_;
  std::optional<KernelRunner> kernel_;
  bool is_kernel_trusted_ = false;
};

BatchSolver::BatchSolver(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied,
                         Strategy strategy, Width width)
    : cases_(std::make_unique<Cases>(simulator, settings, varied, strategy, width)) {}

BatchSolver::~BatchSolver() = default;

std::span<const Expr> BatchSolver::unknowns() const { return cases_->unknowns(); }

void BatchSolver::solve(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> values) {
  const std::span<const Expr> columns = unknowns();
  const auto take_batch = [&](const KernelRunner& kernel, std::size_t first, std::size_t count) {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const double* const lanes = kernel.result(static_cast<int>(k));
      for (std::size_t lane = 0; lane < count; ++lane) values[(first + lane) * columns.size() + k] = lanes[lane];
    }
  };
  const auto take_case = [&](std::size_t row, CaseStatus status, const Point& point) {
    for (std::size_t k = 0; k < columns.size(); ++k) {
      values[row * columns.size() + k] =
          status == CaseStatus::failed ? std::numeric_limits<double>::quiet_NaN() : point[columns[k]];
    }
  };
  cases_->solve(cases, statuses, take_batch, take_case);
}

void BatchSolver::summarize(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> low,
                            std::span<double> high) {
  const std::span<const Expr> columns = unknowns();
  const auto take_batch = [](KernelRunner& kernel, std::size_t /*first*/, std::size_t /*count*/) { kernel.widen(); };
  const auto take_case = [&](std::size_t /*row*/, CaseStatus status, const Point& point) {
    if (status != CaseStatus::converged) return;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      low[k] = std::min(low[k], point[columns[k]]);
      high[k] = std::max(high[k], point[columns[k]]);
    }
  };
  cases_->solve(cases, statuses, take_batch, take_case);
  cases_->hand_over_ranges(low, high);
}

}  // namespace settle
