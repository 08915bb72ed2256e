#include "runtime/bounds/ranges.h"

#include <chrono>

#include "runtime/bounds/contractor.h"
#include "runtime/bounds/frontier.h"
#include "runtime/bounds/linear_enclosure.h"
#include "runtime/bounds/witness.h"

namespace settle {
namespace {

constexpr double point_allowance = 1e-6;

/// The search for one end. It can be left and taken up again.
struct EndSearch {
  End end;
  Frontier frontier{end};
  Box started_from = {};
  long boxes = 0;
};

/// The ends take turns, with ever more boxes a turn. They share the box of all solutions, which each result narrows
/// for the others, and the solutions found.
class RangeSearch {
 public:
  RangeSearch(const BoundsProblem& problem, std::span<const int> wanted, const RangeOptions& options)
      : options_(options),
        circuit_(problem),
        contractor_(problem, circuit_),
        finder_(problem, circuit_),
        ranges_(problem.columns.size()) {
    for (const Column& column : problem.columns) whole_.push_back(column.domain);
    for (const int column : wanted) ends_.insert(ends_.end(), {{End{column, 1}}, {End{column, -1}}});
  }

  Ranges run(const Solution& guess) {
    if (std::ranges::any_of(whole_, &Interval::is_empty) || !contractor_.contract(whole_)) return no_solution();
    record(finder_.solve_from(guess, whole_));
    for (const EndSearch& search : ends_) climb(search.end);
    for (long turn = 1; !is_at_limit(); turn += (turn + 1) / 2) {
      const long boxes_before = boxes_;
      for (EndSearch& search : ends_) {
        if (!take_turn(search, turn)) return no_solution();
      }
      if (boxes_ == boxes_before) break;
    }
    return result();
  }

 private:
  [[nodiscard]] bool is_at_limit() const {
    return boxes_ >= options_.box_limit ||
           std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count() >= options_.time_limit;
  }

  [[nodiscard]] Ranges no_solution() const { return {RangeOutcome::no_solution, {}, boxes_}; }

  [[nodiscard]] Range range_of(int column) const {
    Range range = ranges_[column];
    range.outer = hull(whole_[column], range.inner);
    return range;
  }

  [[nodiscard]] Ranges result() const {
    Ranges ranges{RangeOutcome::within_gap, {}, boxes_};
    for (int column = 0; column < circuit_.column_count(); ++column) ranges.columns.push_back(range_of(column));
    for (const EndSearch& search : ends_) {
      if (ranges.columns[search.end.column].is_within(options_.gap)) continue;
      ranges.outcome = is_at_limit() ? RangeOutcome::limit_reached : RangeOutcome::stuck;
    }
    return ranges;
  }

  /// False if there is none.
  bool record(std::optional<Solution> found) {
    if (!found) return false;
    const auto solution = std::make_shared<const Solution>(std::move(*found));
    for (std::size_t column = 0; column < ranges_.size(); ++column) {
      Range& range = ranges_[column];
      const double value = (*solution)[column];
      if (!(value >= range.inner.low())) range.witnesses[0] = solution;
      if (!(value <= range.inner.high())) range.witnesses[1] = solution;
      range.inner = hull(range.inner, value);
    }
    return true;
  }

  void climb(End end) {
    const auto& best = ranges_[end.column].witnesses[end.sign > 0 ? 0 : 1];
    for (int step = 0; step < 5 && best && !is_at_limit(); ++step) {
      if (!record(finder_.improve(*best, end, whole_))) return;
    }
  }

  /// The least objective that a solution has reached.
  [[nodiscard]] double reached(End end) const {
    const Interval inner = ranges_[end.column].inner;
    return inner.is_empty() ? Interval::infinity : end.least_in(inner);
  }

  /// The bound on the objective that leaves this end with just under half of the gap.
  [[nodiscard]] double enough(End end) const {
    const Interval inner = ranges_[end.column].inner;
    if (inner.is_empty()) return Interval::infinity;
    return reached(end) - 0.49 * (options_.gap * inner.width() + point_allowance * min(inner.magnitude(), 1.0));
  }

  /// A small variable can be within the allowance for a point and still be poorly known, so it gets a little more work.
  [[nodiscard]] bool is_finished(const EndSearch& search) const {
    constexpr long extra_boxes = 50;
    if (search.end.least_in(whole_) >= enough(search.end)) return true;
    return search.boxes >= extra_boxes && range_of(search.end.column).is_within(options_.gap);
  }

  /// False if it proves that there is no solution at all.
  bool take_turn(EndSearch& search, long boxes) {
    if (is_finished(search) || is_at_limit()) return true;
    // Cuts that were made in a much larger box only multiply the work.
    if (search.started_from.empty() || has_shrunk(search.started_from, whole_, 0.5)) {
      search.started_from = whole_;
      search.frontier = Frontier(search.end);
      search.frontier.push(whole_);
    }
    const End end = search.end;
    const Box before = whole_;
    const double reached_before = reached(end);
    for (; boxes > 0 && search.frontier.can_advance() && !is_finished(search) && !is_at_limit(); --boxes) {
      examine(search);
      // This holds even if what was taken for a solution is none.
      const double least = min(search.frontier.least(), reached(end));
      if (least == Interval::infinity) return false;
      if (!narrow(whole_[end.column], end.values_for(Interval::at_least(least)))) return false;
    }
    if (reached(end) < reached_before) climb(end);
    return !has_shrunk(before, whole_, 0.9) || contractor_.contract(whole_);
  }

  /// Keeps what is within the box of all solutions, and at least as good as the best one found.
  bool trim(End end, Box& box) const {
    for (std::size_t column = 0; column < box.size(); ++column) {
      if (!narrow(box[column], whole_[column])) return false;
    }
    return narrow(box[end.column], end.values_for(Interval::at_most(reached(end))));
  }

  void examine(EndSearch& search) {
    const End end = search.end;
    ++boxes_;
    ++search.boxes;
    Box box = search.frontier.pop();
    const double goal = enough(end);
    if (!trim(end, box) || !contractor_.contract_towards(end, goal, box)) return;
    if (end.least_in(box) >= goal) return search.frontier.push(std::move(box));
    seek_solution(end, box);
    if (end.least_in(box) >= enough(end)) return search.frontier.push(std::move(box));

    const std::optional<Cut> cut = choose_cut(box, whole_, contractor_.survey());
    if (!cut) return search.frontier.give_up(box);
    for (const double side : {-end.sign, end.sign}) {
      Box part = box;
      narrow(part[cut->column], side > 0 ? Interval::at_most(cut->at) : Interval::at_least(cut->at));
      search.frontier.push(std::move(part));
    }
  }

  void seek_solution(End end, const Box& box) {
    const double before = reached(end);
    record(finder_.solve_from(contractor_.best_point(), whole_));
    if (reached(end) == before) record(finder_.solve_within(contractor_.best_point(), box, whole_));
    // The relaxation's best point tends to lie on a jump, or just outside a function's domain.
    if (reached(end) == before && !std::ranges::all_of(contractor_.survey().slopes, has_bounded_terms)) {
      Solution middle(box.size());
      std::ranges::transform(box, middle.begin(), &Interval::middle);
      record(finder_.solve_within(middle, box, whole_));
    }
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  RangeOptions options_;
  Circuit circuit_;
  Contractor contractor_;
  WitnessFinder finder_;
  Box whole_;
  std::vector<Range> ranges_;  ///< their inner parts
  std::vector<EndSearch> ends_;
  long boxes_ = 0;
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
