#include "runtime/kernel/batch_solver.h"

#include <algorithm>
#include <limits>

#include "runtime/kernel/continuation.h"
#include "runtime/kernel/instructions.h"
#include "runtime/kernel/lane_ranges.h"
#include "runtime/kernel/plan_runner.h"
#include "runtime/kernel/screen.h"
#include "runtime/program/givens.h"

namespace settle {
namespace {

std::vector<Slot> slots_of_symbols(std::span<const Expr> symbols) {
  std::vector<Slot> slots(symbols.size());
  std::ranges::transform(symbols, slots.begin(), &Expr::index);
  return slots;
}

/// Of a converged case. `holds` gives the value of a slot.
template <class Holds>
CaseStatus status_by_assertions(const SteadyProgram& steady, Holds holds) {
  CaseStatus status = CaseStatus::converged;
  for (std::size_t k = 0; k < steady.assertions.size(); ++k) {
    if (holds(steady.conditions.results[k]) == 1) continue;
    if (steady.assertions[k].severity == Severity::error) return CaseStatus::assertion_violated;
    status = CaseStatus::warned;
  }
  return status;
}

}  // namespace

class BatchSolver::Cases {
 public:
  Cases(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied,
        std::span<const Expr> columns, Strategy strategy, Width width)
      : steady_(simulator.steady()),
        varied_(slots_of_symbols(varied)),
        nominal_row_(varied.size()),
        dependents_(dependents_of(steady_.program, settings, varied_)),
        frame_(frame_with(steady_.program, settings)),
        ladder_(simulator.model, steady_, frame_, strategy),
        are_fixed_givens_valid_(are_within(dependents_.fixed_limits, frame_)) {
    for (const Expr column : columns) places_.push_back(steady_.places[column.index()]);
    if (strategy == Strategy::automatic && has_quick_plan(steady_.system) && are_fixed_givens_valid_) start_plan(width);
    const auto is_real = [&](Expr symbol) { return simulator.model.declaration_of(symbol).type == Type::real; };
    const auto is_large = [](const PlanLoop& loop) { return loop.tears.size() > most_unknowns_for_restarts; };
    may_hurry_ = plan_ && width == Width::widest && std::ranges::all_of(varied, is_real) &&
                 std::ranges::any_of(steady_.system.plan.loops, is_large);
    frame_.read(varied_, nominal_row_);
  }

  void solve(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> values) {
    const std::size_t length = places_.size();
    const auto take_batch = [&](std::size_t first, std::size_t count) {
      for (std::size_t k = 0; k < length; ++k) {
        const double* const lanes = plan_->lanes(slot_in(places_[k]));
        for (std::size_t lane = 0; lane < count; ++lane)
          values[(first + lane) * length + k] = signed_as(k, lanes[lane]);
      }
    };
    const auto take_case = [&](std::size_t row, CaseStatus status) {
      for (std::size_t k = 0; k < length; ++k) {
        values[row * length + k] = status == CaseStatus::failed ? std::numeric_limits<double>::quiet_NaN() : column(k);
      }
    };
    solve(cases, statuses, take_batch, take_case);
  }

  void summarize(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> low,
                 std::span<double> high) {
    if (plan_ && !ranges_) ranges_.emplace(*plan_, places_);
    const auto take_case = [&](std::size_t /*row*/, CaseStatus status) {
      for (std::size_t k = 0; has_converged(status) && k < places_.size(); ++k) {
        low[k] = std::min(low[k], column(k));
        high[k] = std::max(high[k], column(k));
      }
    };
    solve(cases, statuses, [&](std::size_t /*first*/, std::size_t /*count*/) { ranges_->widen(); }, take_case);
    if (ranges_) ranges_->hand_over(low, high);
  }

  [[nodiscard]] std::size_t ladder_count() const { return ladder_count_; }

 private:
  [[nodiscard]] double signed_as(std::size_t k, double value) const { return places_[k] < 0 ? 0 - value : value + 0; }
  [[nodiscard]] double column(std::size_t k) const { return signed_as(k, frame_[slot_in(places_[k])]); }

  /// Calls `take_batch` while the plan's lanes hold a batch, then `take_case` for each case that went to the ladder.
  template <class TakeBatch, class TakeCase>
  void solve(std::span<const double> cases, std::span<CaseStatus> statuses, TakeBatch take_batch, TakeCase take_case) {
    const std::size_t width = plan_ ? plan_->width() : 1;
    for (std::size_t first = 0; first < statuses.size(); first += width) {
      const std::span<CaseStatus> batch = statuses.subspan(first, std::min(width, statuses.size() - first));
      const double* const rows = cases.data() + first * varied_.size();
      if (plan_) {
        run_batch(rows, batch);
        take_batch(first, batch.size());
      }
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        if (plan_ && batch[lane] != CaseStatus::failed) continue;
        const double* const row = rows + lane * varied_.size();
        batch[lane] = plan_ && is_doubtful_[lane] ? judge(row, lane) : solve_alone(row);
        ++ladder_count_;
        take_case(first + lane, batch[lane]);
      }
    }
  }

  void start_plan(Width width) {
    const NumberType type = width == Width::single ? NumberType::scalar : widest_number_type(steady_.program);
    plan_.emplace(steady_.system, type == NumberType::scalar ? plan_frame_.emplace(frame_) : frame_, type);
    screen_.emplace(*plan_);
    is_doubtful_.resize(plan_->width());
    // The nominal case comes first and fixes the pivots, so that no row depends on which cases a thread gets.
    plan_->solve(dependents_.limits);
  }

  /// Leaves `solved()` at 1 only for the cases that have converged. Those in doubt are `failed` for now.
  void run_batch(const double* rows, std::span<CaseStatus> statuses) {
    const std::size_t width = plan_->width();
    for (std::size_t column = 0; column < varied_.size(); ++column) {
      double* const lanes = plan_->lanes(varied_[column]);
      for (std::size_t lane = 0; lane < width; ++lane) {
        lanes[lane] = rows[std::min(lane, statuses.size() - 1) * varied_.size() + column];
      }
    }
    plan_->run(dependents_.bindings);
    plan_->prepare(dependents_.preparations);
    plan_->solve(dependents_.limits);
    plan_->run(steady_.program.routines[steady_.conditions.routine]);
    screen_->update_givens(varied_, dependents_.bindings, dependents_.preparations);
    const double* const is_clear = screen_->clear_cases();

    double* const solved = plan_->solved();
    std::fill(solved + statuses.size(), solved + width, 0.0);
    for (std::size_t lane = 0; lane < statuses.size(); ++lane) {
      is_doubtful_[lane] = solved[lane] != is_clear[lane];
      statuses[lane] = is_clear[lane] == 0
                           ? CaseStatus::failed
                           : status_by_assertions(steady_, [&](Slot slot) { return plan_->lanes(slot)[lane]; });
      if (!has_converged(statuses[lane])) solved[lane] = 0;
    }
  }

  /// As `solve_steady_state` does, from the plan's answer.
  CaseStatus judge(const double* row, std::size_t lane) {
    set_givens(row);
    for (const UnknownSlots& unknown : steady_.system.unknowns) frame_[unknown.slot] = plan_->lanes(unknown.slot)[lane];
    return status_after(ladder_.solve_from_guess());
  }

  void set_givens(const double* row) {
    frame_.write(varied_, {row, varied_.size()});
    frame_.run(dependents_.bindings);
    frame_.prepare(dependents_.preparations);
  }

  Effort effort_for(std::span<const double> row) {
    if (!may_hurry_) return Effort::full;
    if (!continuation_) continuation_.emplace(steady_.system, frame_, varied_, nominal_row_, dependents_);
    return continuation_->ends_before(row) ? Effort::brief : Effort::full;
  }

  CaseStatus solve_alone(const double* row) {
    set_givens(row);
    const bool is_valid = are_fixed_givens_valid_ && are_within(dependents_.limits, frame_);
    return is_valid ? status_after(ladder_.solve(effort_for({row, varied_.size()}))) : CaseStatus::failed;
  }

  CaseStatus status_after(const SolveSummary& summary) {
    if (!summary.converged || ladder_.find_lost_digits()) return CaseStatus::failed;
    frame_.run(steady_.conditions.routine);
    return status_by_assertions(steady_, [&](Slot slot) { return frame_[slot]; });
  }

  const SteadyProgram& steady_;
  std::vector<Slot> varied_;
  std::vector<double> nominal_row_;
  std::vector<SignedSlot> places_;  // of the columns
  Dependents dependents_;
  Frame frame_;
  Ladder ladder_;
  bool are_fixed_givens_valid_;
  std::optional<Frame> plan_frame_;  // without lanes
  std::optional<PlanRunner> plan_;
  std::optional<LaneRanges> ranges_;
  std::optional<Screen> screen_;
  std::vector<bool> is_doubtful_;  // of each lane: the plan has solved it, but the screen has not cleared it
  std::size_t ladder_count_ = 0;
  bool may_hurry_ = false;
  std::optional<Continuation> continuation_;  // once a case needs it
};

BatchSolver::BatchSolver(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied,
                         std::span<const Expr> columns, Strategy strategy, Width width)
    : cases_(std::make_unique<Cases>(simulator, settings, varied, columns, strategy, width)) {}

BatchSolver::~BatchSolver() = default;

void BatchSolver::solve(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> values) {
  cases_->solve(cases, statuses, values);
}

void BatchSolver::summarize(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> low,
                            std::span<double> high) {
  cases_->summarize(cases, statuses, low, high);
}

std::size_t BatchSolver::ladder_count() const { return cases_->ladder_count(); }

}  // namespace settle
