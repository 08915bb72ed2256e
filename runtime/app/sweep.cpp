#include "runtime/app/sweep.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <memory>

#include "runtime/app/in_order.h"
#include "runtime/io/csv_cells.h"
#include "runtime/kernel/plan_runner.h"

namespace settle {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t waiting_chunks_per_thread = 3;

/// A multiple of every width of lanes. Without a plan, each case is solved alone.
std::int64_t cases_per_batch(const Sweep& sweep) {
  constexpr std::int64_t lane_group = 16;
  return has_quick_plan(sweep.simulator.steady().system) && sweep.strategy == Strategy::automatic ? lane_group : 1;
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
  const bool has_rows = sweep.product != SweepProduct::ranges || sweep.observe;
  const std::int64_t row_size = has_rows ? std::ssize(sweep.columns) + 1 : 1;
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

/// One thread's means to solve chunks.
class Worker {
 public:
  explicit Worker(const Sweep& sweep)
      : sweep_(sweep), solver_(sweep.simulator, sweep.settings, sweep.cases.symbols(), sweep.columns, sweep.strategy) {}

  void solve(std::int64_t number, SweepChunk& chunk) {
    const CaseRange all = cases_to_solve(sweep_);
    const std::int64_t first = all.first + number * cases_per_chunk(sweep_);
    const CaseRange solved{first, std::min(first + cases_per_chunk(sweep_), all.end)};
    const CaseRange kept{std::max(solved.first, sweep_.wanted.first), std::min(solved.end, sweep_.wanted.end)};
    sweep_.cases.fill(solved.first, solved.size(), chunk.cases);
    chunk.statuses.resize(solved.size());
    SweepTally& tally = chunk.tally;
    const bool wants_ranges = sweep_.product == SweepProduct::ranges;
    tally.low.assign(wants_ranges ? sweep_.columns.size() : 0, infinity);
    tally.high.assign(tally.low.size(), -infinity);
    if (wants_ranges && kept == solved && !sweep_.observe) {
      solver_.summarize(chunk.cases, chunk.statuses, tally.low, tally.high);
    } else {
      solve_rows(chunk, solved, kept);
      if (wants_ranges) widen_ranges(chunk);
      if (sweep_.product == SweepProduct::csv) write_csv(chunk);
      if (!sweep_.keeps_values()) chunk.values.clear();
    }
    tally.cases = kept.size();
    tally.failed = count_of(CaseStatus::failed, chunk.statuses, kept.first);
    tally.violated = count_of(CaseStatus::assertion_violated, chunk.statuses, kept.first);
    tally.warned = count_of(CaseStatus::warned, chunk.statuses, kept.first);
  }

 private:
  [[nodiscard]] static std::span<const double> row_in(std::span<const double> rows, std::size_t row,
                                                      std::size_t width) {
    return rows.subspan(row * width, width);
  }

  void solve_rows(SweepChunk& chunk, CaseRange solved, CaseRange kept) {
    chunk.values.resize(solved.size() * sweep_.columns.size());
    solver_.solve(chunk.cases, chunk.statuses, chunk.values);
    keep_rows(chunk.cases, solved, kept);
    keep_rows(chunk.statuses, solved, kept);
    keep_rows(chunk.values, solved, kept);
  }

  void widen_ranges(SweepChunk& chunk) const {
    SweepTally& tally = chunk.tally;
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      if (!has_converged(chunk.statuses[row])) continue;
      const std::span<const double> values = row_in(chunk.values, row, sweep_.columns.size());
      for (std::size_t column = 0; column < values.size(); ++column) {
        tally.low[column] = std::min(tally.low[column], values[column]);
        tally.high[column] = std::max(tally.high[column], values[column]);
      }
    }
  }

  void write_csv(SweepChunk& chunk) const {
    chunk.csv.clear();
    for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
      append_numbers(chunk.csv, row_in(chunk.cases, row, sweep_.cases.symbols().size()));
      chunk.csv.append(name_of(chunk.statuses[row])).push_back(',');
      append_numbers(chunk.csv, row_in(chunk.values, row, sweep_.columns.size()));
      chunk.csv.back() = '\n';
    }
  }

  const Sweep& sweep_;
  BatchSolver solver_;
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
  if (has_converged(status)) return "converged";
  return status == CaseStatus::failed ? "failed" : "violated";
}

}  // namespace settle
