#include "runtime/bounds/ranges.h"

#include <atomic>
#include <deque>
#include <thread>

#include "runtime/bounds/balances.h"
#include "runtime/bounds/end_search.h"
#include "runtime/support/parallel.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

/// So many ends work from the same findings. It is fixed, so that the result does not depend on the number of threads.
constexpr std::size_t batch_size = 8;

/// The ends take turns, with ever more boxes a turn. They share the box of all solutions, which each result narrows
/// for the others, and the solutions found.
class RangeSearch {
 public:
  RangeSearch(const BoundsProblem& problem, std::span<const int> wanted, const RangeOptions& options)
      : options_(options),
        summed_(with_summed_balances(problem)),
        circuit_(problem),
        summed_circuit_(summed_),
        findings_{.gap = options.gap, .ranges = std::vector<Range>(problem.columns.size())} {
    for (const Column& column : problem.columns) findings_.whole.push_back(column.domain);
    for (const int column : wanted) ends_.insert(ends_.end(), {{End{column, 1}}, {End{column, -1}}});
    const std::size_t threads = options.threads > 0 ? options.threads : std::thread::hardware_concurrency();
    while (searchers_.size() < std::clamp<std::size_t>(threads, 1, batch_size)) {
      searchers_.emplace_back(problem, circuit_, summed_, summed_circuit_, [this] { return time_limit_.is_up(); });
    }
  }

  Ranges run(const Solution& guess) {
    if (!searchers_.front().begin(guess, findings_)) return no_solution();
    for (const EndSearch& search : ends_) searchers_.front().climb(search.end, findings_);
    for (long turn = 1; !is_at_limit(); turn = std::min(turn + (turn + 1) / 2, options_.box_limit)) {
      const long boxes_before = boxes();
      if (!run_round(turn)) return no_solution();
      if (boxes() == boxes_before) break;
    }
    return result();
  }

 private:
  [[nodiscard]] long boxes() const {
    long total = 0;
    for (const EndSearch& search : ends_) total += search.boxes;
    return total;
  }

  [[nodiscard]] bool is_at_limit() const { return boxes() >= options_.box_limit || time_limit_.is_up(); }

  [[nodiscard]] Ranges no_solution() const { return {RangeOutcome::no_solution, {}, boxes()}; }

  [[nodiscard]] Ranges result() const {
    Ranges ranges{RangeOutcome::within_gap, {}, boxes()};
    for (int column = 0; column < circuit_.column_count(); ++column) {
      ranges.columns.push_back(findings_.range_of(column));
    }
    const auto is_open = [&](const EndSearch& search) {
      return !ranges.columns[search.end.column].is_within(options_.gap);
    };
    if (std::ranges::any_of(ends_, is_open)) {
      ranges.outcome = is_at_limit() ? RangeOutcome::limit_reached : RangeOutcome::stuck;
    }
    return ranges;
  }

  void report_progress() const {
    if (!options_.progress) return;
    const auto finished =
        std::ranges::count_if(ends_, [&](const EndSearch& search) { return findings_.is_finished(search); });
    options_.progress(max(time_limit_.share_used(), static_cast<double>(finished) / static_cast<double>(ends_.size())));
  }

  /// Gives each open end a turn. False if there is no solution.
  bool run_round(long turn) {
    for (auto next = ends_.begin(); next != ends_.end() && !is_at_limit();) {
      std::vector<EndSearch*> batch;
      for (; next != ends_.end() && batch.size() < batch_size; ++next) {
        if (!findings_.is_finished(*next)) batch.push_back(&*next);
      }
      const long share = (options_.box_limit - boxes()) / static_cast<long>(batch_size) + 1;
      if (!run_batch(batch, std::min(turn, share))) return false;
      report_progress();
    }
    return true;
  }

  bool run_batch(const std::vector<EndSearch*>& batch, long turn) {
    std::vector<RangeFindings> copies(batch.size(), findings_);
    std::atomic<bool> is_possible = true;
    run_in_parallel(batch.size(), searchers_.size(), [&](std::size_t k, std::size_t thread) {
      if (!searchers_[thread].take_turn(*batch[k], turn, copies[k])) is_possible = false;
    });
    return is_possible && std::ranges::all_of(copies, [&](const RangeFindings& copy) { return findings_.merge(copy); });
  }

  RangeOptions options_;
  TimeLimit time_limit_{options_.time_limit};
  BoundsProblem summed_;
  Circuit circuit_;
  Circuit summed_circuit_;
  RangeFindings findings_;
  std::vector<EndSearch> ends_;
  std::deque<EndSearcher> searchers_;  ///< one for each thread
};

}  // namespace

bool Range::is_within(double gap) const {
  // Doubles cannot hold a large point to 1e-6.
  return outer.width() <= (1 + gap) * inner.width() + max(point_allowance, 1e-13 * inner.magnitude());
}

Ranges find_ranges(const BoundsProblem& problem, std::span<const int> wanted, const std::vector<double>& guess,
                   const RangeOptions& options) {
  return RangeSearch(problem, wanted, options).run(guess);
}

}  // namespace settle
