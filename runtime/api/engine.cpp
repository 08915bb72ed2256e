#include "runtime/api/engine.h"

#include <algorithm>
#include <mutex>

#include "runtime/api/provers.h"
#include "runtime/api/steady_worker.h"
#include "runtime/program/model_recorder.h"
#include "runtime/support/text.h"

namespace settle::api {
namespace {

/// A call borrows a worker that an earlier one has left, or makes one.
class PooledEngine final : public Engine {
 public:
  explicit PooledEngine(Declare declare) : declare_(declare) {
    const Instance instance(declare);
    for (const Variable& variable : instance.model.variables) {
      const Declaration& declaration = instance.model.declaration_of(variable);
      (is_given(declaration.role) ? parameters_ : variables_)
          .push_back({variable.name, declaration.unit, declaration.description});
    }
  }

  [[nodiscard]] std::span<const Quantity> parameters() const override { return parameters_; }
  [[nodiscard]] std::span<const Quantity> variables() const override { return variables_; }

  [[nodiscard]] Outcome steady(std::span<const Given> given, std::span<double> values) const override try {
    if (given.size() != parameters_.size() || values.size() != variables_.size()) fail_for_sizes();
    Worker worker = borrow([&](SteadyWorker& each) { return each.takes(given); });
    if (!worker) {
      std::vector<std::size_t> varied;
      for (std::size_t k = 0; k < given.size(); ++k) {
        if (given[k].is_set) varied.push_back(k);
      }
      worker = std::make_unique<SteadyWorker>(declare_, varied, BatchSolver::Width::single);
      std::ignore = worker->takes(given);
    }
    Outcome outcome = worker->solve(given, values);
    give_back(std::move(worker));
    return outcome;
  } catch (...) {
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    return outcome_of_exception();
  }

  [[nodiscard]] Outcome batch(std::span<const std::size_t> varied, std::span<const double> cases,
                              std::span<Status> statuses, std::span<double> values) const override try {
    if (cases.size() != statuses.size() * varied.size() || values.size() != statuses.size() * variables_.size())
      fail_for_sizes();
    constexpr BatchSolver::Width width = BatchSolver::Width::widest;
    Worker worker = borrow([&](const SteadyWorker& each) { return each.suits(varied, width); });
    if (!worker) worker = std::make_unique<SteadyWorker>(declare_, varied, width);
    worker->solve(cases, statuses, values);
    give_back(std::move(worker));
    const std::size_t failures = statuses.size() - std::ranges::count(statuses, Status::ok);
    if (failures == 0) return {};
    return {std::ranges::max(statuses), concat(failures, " of ", counted(statuses.size(), "case"), " failed")};
  } catch (...) {
    Outcome outcome = outcome_of_exception();
    std::ranges::fill(statuses, outcome.status);
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    return outcome;
  }

  [[nodiscard]] Outcome bounds(std::span<const Given> given, const ProofOptions& options,
                               std::vector<RangeRow>& modes) const override try {
    return model_provers().bounds(declare_, given, options, modes);
  } catch (...) {
    // No mode at all would say that there is no steady state.
    constexpr double infinity = std::numeric_limits<double>::infinity();
    modes = {{std::vector(variables_.size(), Range{-infinity, infinity}), std::vector<Range>(variables_.size()),
              std::vector<Range>(parameters_.size())}};
    return outcome_of_exception();
  }

  [[nodiscard]] Outcome envelope(std::span<const Given> given, std::span<const double> times,
                                 const ProofOptions& options, std::vector<RangeRow>& rows) const override try {
    return model_provers().envelope(declare_, given, times, options, rows);
  } catch (...) {
    return outcome_of_exception();
  }

 private:
  using Worker = std::unique_ptr<SteadyWorker>;
  static constexpr std::size_t most_idle_workers = 256;

  [[noreturn]] static void fail_for_sizes() { throw UsageError("the arrays do not have the model's sizes"); }

  [[nodiscard]] const Provers& model_provers() const {
    ModelRecorder model;
    declare_(model);
    if (model.provers == nullptr)
      throw UsageError("this needs a model that was built with bounds or envelope among its --verbs");
    return *model.provers;
  }

  template <class Test>
  Worker borrow(const Test& suits) const {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(idle_.rbegin(), idle_.rend(), [&](const Worker& each) { return suits(*each); });
    if (found == idle_.rend()) return nullptr;
    Worker worker = std::move(*found);
    idle_.erase(std::next(found).base());
    return worker;
  }

  void give_back(Worker worker) const {
    const std::lock_guard lock(mutex_);
    if (idle_.size() == most_idle_workers) idle_.erase(idle_.begin());
    idle_.push_back(std::move(worker));
  }

  Declare declare_;
  std::vector<Quantity> parameters_;
  std::vector<Quantity> variables_;
  mutable std::mutex mutex_;
  mutable std::vector<Worker> idle_;
};

}  // namespace

std::unique_ptr<Engine> Engine::open(Declare declare) { return std::make_unique<PooledEngine>(declare); }

std::optional<std::size_t> position_of(std::string_view name, std::span<const Quantity> quantities) {
  const auto found = std::ranges::find(quantities, name, &Quantity::name);
  return found == quantities.end() ? std::nullopt : std::optional<std::size_t>(found - quantities.begin());
}

}  // namespace settle::api
