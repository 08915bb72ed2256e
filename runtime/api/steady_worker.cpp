#include "runtime/api/steady_worker.h"

#include <algorithm>

#include "runtime/kernel/steady_state.h"
#include "runtime/support/text.h"

namespace settle::api {
namespace {

/// As the verb `steady` does, which says what is wrong.
Outcome solve_alone(const Instance& instance, std::span<const Given> given, std::span<double> values) try {
  std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
  const SteadyState state = solve_steady_state(instance.simulator, instance.settings_from(given), Strategy::automatic);
  if (state.failure) return {Status::no_full_answer, to_text(*state.failure)};
  std::ranges::transform(instance.variables, values.begin(),
                         [&](Expr variable) { return state.values[variable.index()]; });
  const auto violated = std::ranges::find(state.violated, Severity::error, &Notice::severity);
  return violated == state.violated.end() ? Outcome() : Outcome{Status::assertion_violated, violated->message};
} catch (...) {
  return outcome_of_exception();
}

}  // namespace

SteadyWorker::SteadyWorker(Declare declare, std::span<const std::size_t> varied, BatchSolver::Width width)
    : instance_(declare), varied_(varied.begin(), varied.end()), width_(width), row_(varied.size()) {
  const Graph::Scope scope(instance_.graph);
  std::vector<Expr> symbols;
  for (const std::size_t parameter : varied) {
    const Expr target = instance_.setting(parameter, 1, 1).symbol;
    if (std::ranges::count(symbols, target) > 0)
      throw UsageError(concat("'", name_of(instance_.model, target), "' is given twice"));
    if (instance_.model.declaration_of(target).type != Type::real) discrete_columns_.push_back(symbols.size());
    symbols.push_back(target);
  }
  solver_ = std::make_unique<BatchSolver>(instance_.simulator, Settings(), symbols, instance_.variables,
                                          Strategy::automatic, width);
}

bool SteadyWorker::suits(std::span<const std::size_t> varied, BatchSolver::Width width) const {
  return width == width_ && std::ranges::equal(varied, varied_);
}

bool SteadyWorker::takes(std::span<const Given> given) {
  if (width_ != BatchSolver::Width::single || given.size() != instance_.parameter_count) return false;
  std::size_t column = 0;
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (!given[k].is_set) continue;
    if (column == varied_.size() || varied_[column] != k) return false;
    // A range fails there, and is then solved with care.
    row_[column++] = given[k].low == given[k].high ? given[k].low : std::numeric_limits<double>::quiet_NaN();
  }
  return column == varied_.size();
}

Outcome SteadyWorker::solve(std::span<const Given> given, std::span<double> values) {
  const Graph::Scope scope(instance_.graph);
  for (const std::size_t column : discrete_columns_) {
    std::ignore = instance_.setting(varied_[column], given[varied_[column]].low, given[varied_[column]].high);
  }
  CaseStatus status = CaseStatus::failed;
  solver_->solve(row_, {&status, 1}, values);
  return has_converged(status) ? Outcome() : solve_alone(instance_, given, values);
}

void SteadyWorker::solve(std::span<const double> cases, std::span<Status> statuses, std::span<double> values) {
  const Graph::Scope scope(instance_.graph);
  for (std::size_t row = 0; row < statuses.size(); ++row) {
    for (const std::size_t column : discrete_columns_) {
      const double value = cases[row * varied_.size() + column];
      std::ignore = instance_.setting(varied_[column], value, value);
    }
  }
  constexpr std::array status_of{Status::ok, Status::no_full_answer, Status::assertion_violated, Status::ok};
  std::vector<CaseStatus> found(statuses.size());
  solver_->solve(cases, found, values);
  std::ranges::transform(found, statuses.begin(), [&](CaseStatus each) { return status_of[static_cast<int>(each)]; });
}

}  // namespace settle::api
