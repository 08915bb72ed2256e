#include "runtime/app/sweep.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <memory>
#include <optional>

#include "runtime/app/in_order.h"
#include "runtime/expression/tape.h"
#include "runtime/io/csv_cells.h"
#include "runtime/model/steady_system.h"

namespace settle {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t waiting_chunks_per_thread = 3;

/// A multiple of every kernel's width. Without a kernel, each case is solved alone.
std::int64_t cases_per_batch(const Sweep& sweep) {
  constexpr std::int64_t lane_group = 16;
  return sweep.simulator.steady_code && sweep.strategy == Strategy::automatic ? lane_group : 1;
}

/// The wanted cases, and those that share a batch with them.
CaseRange cases_to_solve(const Sweep& sweep) {
  if (sweep.wanted.size() == 0) return {};
  const std::int64_t batch = cases_per_batch(sweep);
  return {sweep.wanted.first / batch * batch,
          std::min((sweep.wanted.end + batch - 1) / batch * batch, sweep.cases.size())};
}

/// Whole batches: enough to make hand-overs rare; few enough to share a short sweep among threads, and to keep a wide
/// model's rows small.
std::int64_t cases_per_chunk(const Sweep& sweep) {
  constexpr std::int64_t most_cases = 2048;
  constexpr std::int64_t most_numbers = 1 << 17;
  constexpr std::int64_t wanted_chunks = 64;
  const std::int64_t batch = cases_per_batch(sweep);
  const std::int64_t row_size = std::ssize(sweep.simulator.model.variables) + 1;
  const std::int64_t size = std::min({most_cases, most_numbers / row_size, sweep.wanted.size() / wanted_chunks});
  return std::max(size / batch * batch, batch);
}

/// Of rows that stand for the cases `held`, keeps those of the cases `kept`.
template <class Item>
void keep_rows(std::vector<Item>& rows, CaseRange held, CaseRange kept) {
  const std::int64_t width = std::ssize(rows) / held.size();
  rows.resize((kept.end - held.first) * width);
  rows.erase(rows.begin(), rows.begin() + (kept.first - held.first) * width);
}

CaseCount count_of(CaseStatus wanted, std::span<const CaseStatus> statuses, std::int64_t first_case) {
  // Nearly always there is none, which memchr sees many times faster.
  if (std::memchr(statuses.data(), static_cast<int>(wanted), statuses.size_bytes()) == nullptr) return {};
  const auto first = std::ranges::find(statuses, wanted);
  return {std::count(first, statuses.end(), wanted), first_case + (first - statuses.begin())};
}

void add_count(CaseCount& total, const CaseCount& later) {
  if (total.count == 0) total.first = later.first;
  total.count += later.count;
}

void append_numbers(std::string& csv, std::span<const double> numbers) {
  for (const double number : numbers) {
    append_csv_number(csv, number);
    csv += ',';
  }
}

/// The assertions of level warning, as a test of a case and its solution.
class WarningTest {
 public:
  WarningTest(const Sweep& sweep, std::span<const Expr> unknowns) {
    const FlatModel& model = sweep.simulator.model;
    Expr all_hold = 1.0;
    for (const Assertion& assertion : at_rest(model).assertions) {
      if (assertion.severity == Severity::warning) all_hold = all_hold && assertion.condition;
    }
    const ExprMap<Expr> given = given_in_terms_of(model, sweep.settings, sweep.cases.symbols());
    all_hold = substitution(given)(all_hold);
    std::vector<Expr> inputs = sweep.cases.symbols();
    inputs.insert(inputs.end(), unknowns.begin(), unknowns.end());
    tape_ = Tape(inputs, {&all_hold, 1});
    slots_ = tape_.make_slots<double>();
    tape_.load(Point(), slots_);
  }

  [[nodiscard]] bool passes(std::span<const double> one_case, std::span<const double> unknowns) {
    std::ranges::copy(unknowns, std::ranges::copy(one_case, slots_.begin()).out);
    tape_.run(slots_);
    return slots_[tape_.outputs()[0]] == 1;
  }

 private:
  Tape tape_;
  std::vector<double> slots_;
};

/// One thread's means to solve chunks.
class Worker {
 public:
  explicit Worker(const Sweep& sweep)
      : sweep_(sweep), solver_(sweep.simulator, sweep.settings, sweep.cases.symbols(), sweep.strategy) {
    find_columns();
    const std::vector<Assertion>& assertions = sweep.simulator.model.assertions;
    if (std::ranges::count(assertions, Severity::warning, &Assertion::severity) > 0) {
      warnings_.emplace(sweep, solver_.unknowns());
    }
  }

  void solve(std::int64_t number, SweepChunk& chunk) {
    const CaseRange all = cases_to_solve(sweep_);
    const std::int64_t first = all.first + number * cases_per_chunk(sweep_);
    const CaseRange solved{first, std::min(first + cases_per_chunk(sweep_), all.end)};
    const CaseRange kept{std::max(solved.first, sweep_.wanted.first), std::min(solved.end, sweep_.wanted.end)};
    sweep_.cases.fill(solved.first, solved.size(), chunk.cases);
    chunk.statuses.resize(solved.size());
    if (sweep_.product == SweepProduct::ranges && kept == solved && !warnings_ && !sweep_.observe) {
      find_ranges(chunk);
    } else {
      solve_rows(chunk, solved, kept);
      if (sweep_.product == SweepProduct::ranges) find_ranges_of_rows(chunk);
      if (sweep_.product != SweepProduct::ranges || sweep_.observe) write_rows(chunk);
    }
    chunk.tally.cases = kept.size();
    chunk.tally.failed = count_of(CaseStatus::failed, chunk.statuses, kept.first);
    chunk.tally.violated = count_of(CaseStatus::assertion_violated, chunk.statuses, kept.first);
    if (warnings_) chunk.tally.warned = count_warned(*warnings_, chunk, kept.first);
  }

 private:
  struct Source {
    std::size_t column;
    std::size_t index;
  };

  /// The solver gives the unknowns. A column that is given follows from the case by a formula.
  void find_columns() {
    ExprMap<std::size_t> index_of;
    for (const Expr unknown : solver_.unknowns()) index_of.emplace(unknown, index_of.size());
    std::vector<Expr> formulas;
    for (std::size_t column = 0; column < sweep_.columns.size(); ++column) {
      const auto found = index_of.find(sweep_.columns[column]);
      if (found != index_of.end()) {
        solved_columns_.push_back({column, found->second});
      } else {
        given_columns_.push_back({column, formulas.size()});
        formulas.push_back(sweep_.columns[column]);
      }
    }
    if (formulas.empty()) return;
    const ExprMap<Expr> given = given_in_terms_of(sweep_.simulator.model, sweep_.settings, sweep_.cases.symbols());
    std::ranges::transform(formulas, formulas.begin(), substitution(given));
    formulas_ = Tape(sweep_.cases.symbols(), formulas);
    slots_ = formulas_.make_slots<double>();
    formulas_.load(Point(), slots_);
  }

  [[nodiscard]] std::span<const double> case_in(const SweepChunk& chunk, std::size_t row) const {
    const std::size_t width = sweep_.cases.symbols().size();
    return std::span(chunk.cases).subspan(row * width, width);
  }

  void evaluate_formulas(std::span<const double> one_case) {
    std::ranges::copy(one_case, slots_.begin());
    formulas_.run(slots_);
  }

  [[nodiscard]] double formula_value(std::size_t index) const { return slots_[formulas_.outputs()[index]]; }

  void find_ranges(SweepChunk& chunk) {
    const std::size_t width = solver_.unknowns().size();
    unknowns_.assign(width, infinity);
    unknowns_.resize(2 * width, -infinity);
    const std::span<double> lowest = std::span(unknowns_).first(width);
    const std::span<double> highest = std::span(unknowns_).last(width);
    solver_.summarize(chunk.cases, chunk.statuses, lowest, highest);
    SweepTally& tally = chunk.tally;
    tally.low.assign(sweep_.columns.size(), infinity);
    tally.high.assign(sweep_.columns.size(), -infinity);
    for (const auto [column, index] : solved_columns_) {
      tally.low[column] = lowest[index];
      tally.high[column] = highest[index];
    }
    if (given_columns_.empty()) return;
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      if (chunk.statuses[row] != CaseStatus::converged) continue;
      evaluate_formulas(case_in(chunk, row));
      for (const auto [column, index] : given_columns_) {
        tally.low[column] = std::min(tally.low[column], formula_value(index));
        tally.high[column] = std::max(tally.high[column], formula_value(index));
      }
    }
  }

  void solve_rows(SweepChunk& chunk, CaseRange solved, CaseRange kept) {
    unknowns_.resize(solved.size() * solver_.unknowns().size());
    solver_.solve(chunk.cases, chunk.statuses, unknowns_);
    keep_rows(chunk.cases, solved, kept);
    keep_rows(chunk.statuses, solved, kept);
    keep_rows(unknowns_, solved, kept);
  }

  [[nodiscard]] CaseCount count_warned(WarningTest& test, const SweepChunk& chunk, std::int64_t first_case) const {
    const std::size_t width = solver_.unknowns().size();
    CaseCount warned;
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      if (chunk.statuses[row] == CaseStatus::failed) continue;
      if (test.passes(case_in(chunk, row), std::span(unknowns_).subspan(row * width, width))) continue;
      add_count(warned, {1, first_case + static_cast<std::int64_t>(row)});
    }
    return warned;
  }

  void find_ranges_of_rows(SweepChunk& chunk) {
    SweepTally& tally = chunk.tally;
    tally.low.assign(sweep_.columns.size(), infinity);
    tally.high.assign(sweep_.columns.size(), -infinity);
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      if (chunk.statuses[row] != CaseStatus::converged) continue;
      gather_row(chunk, row);
      for (std::size_t column = 0; column < row_.size(); ++column) {
        tally.low[column] = std::min(tally.low[column], row_[column]);
        tally.high[column] = std::max(tally.high[column], row_[column]);
      }
    }
  }

  void write_rows(SweepChunk& chunk) {
    chunk.values.clear();
    chunk.csv.clear();
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      gather_row(chunk, row);
      if (sweep_.keeps_values()) chunk.values.insert(chunk.values.end(), row_.begin(), row_.end());
      if (sweep_.product != SweepProduct::csv) continue;
      append_numbers(chunk.csv, case_in(chunk, row));
      chunk.csv.append(name_of(chunk.statuses[row])).push_back(',');
      append_numbers(chunk.csv, row_);
      chunk.csv.back() = '\n';
    }
  }

  void gather_row(const SweepChunk& chunk, std::size_t row) {
    row_.assign(sweep_.columns.size(), no_value);
    if (chunk.statuses[row] == CaseStatus::failed) return;
    const std::size_t offset = row * solver_.unknowns().size();
    for (const auto [column, index] : solved_columns_) row_[column] = unknowns_[offset + index];
    if (given_columns_.empty()) return;
    evaluate_formulas(case_in(chunk, row));
    for (const auto [column, index] : given_columns_) row_[column] = formula_value(index);
  }

  const Sweep& sweep_;
  BatchSolver solver_;
  std::optional<WarningTest> warnings_;
  std::vector<Source> solved_columns_;
  std::vector<Source> given_columns_;
  Tape formulas_;
  std::vector<double> slots_;
  std::vector<double> unknowns_;
  std::vector<double> row_;
};

}  // namespace

void SweepTally::add(const SweepTally& later) {
  cases += later.cases;
  add_count(failed, later.failed);
  add_count(violated, later.violated);
  add_count(warned, later.warned);
  low.resize(later.low.size(), infinity);
  high.resize(later.high.size(), -infinity);
  for (std::size_t i = 0; i < low.size(); ++i) {
    low[i] = std::min(low[i], later.low[i]);
    high[i] = std::max(high[i], later.high[i]);
  }
}

std::int64_t count_chunks(const Sweep& sweep) {
  const std::int64_t size = cases_per_chunk(sweep);
  return (cases_to_solve(sweep).size() + size - 1) / size;
}

void solve_chunks(const Sweep& sweep, ChunkTurns turns, const ChunkSink& deliver) {
  const std::int64_t jobs = (count_chunks(sweep) - turns.first + turns.step - 1) / turns.step;
  std::vector<SweepChunk> waiting(sweep.threads == 1 ? 1 : waiting_chunks_per_thread * sweep.threads);
  const auto make_worker = [&]() -> OrderedJobs::Step {
    return [&, worker = std::make_shared<Worker>(sweep)](std::int64_t job, std::size_t slot) {
      worker->solve(turns.first + job * turns.step, waiting[slot]);
    };
  };
  const auto deliver_slot = [&](std::int64_t, std::size_t slot) { deliver(waiting[slot]); };
  run_in_order({0, jobs, sweep.threads, waiting.size(), make_worker, deliver_slot});
}

std::string_view name_of(CaseStatus status) {
  if (status == CaseStatus::converged) return "converged";
  return status == CaseStatus::failed ? "failed" : "violated";
}

}  // namespace settle
