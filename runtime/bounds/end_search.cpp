#include "runtime/bounds/end_search.h"

#include "runtime/bounds/linear_enclosure.h"

namespace settle {

bool RangeFindings::record(std::optional<Solution> found) {
  if (found) record(std::make_shared<const Solution>(std::move(*found)));
  return found.has_value();
}

void RangeFindings::record(const std::shared_ptr<const Solution>& solution) {
  for (std::size_t column = 0; column < ranges.size(); ++column) {
    Range& range = ranges[column];
    const double value = (*solution)[column];
    if (!(value >= range.inner.low())) range.witnesses[0] = solution;
    if (!(value <= range.inner.high())) range.witnesses[1] = solution;
    range.inner = hull(range.inner, value);
  }
}

bool RangeFindings::merge(const RangeFindings& other) {
  for (std::size_t column = 0; column < ranges.size(); ++column) {
    const Range& theirs = other.ranges[column];
    if (ranges[column].inner.contains(theirs.inner)) continue;
    for (const auto& witness : theirs.witnesses) record(witness);
  }
  return narrow_all(whole, other.whole);
}

Range RangeFindings::range_of(int column) const {
  Range range = ranges[column];
  range.outer = hull(whole[column], range.inner);
  return range;
}

double RangeFindings::reached(End end) const {
  const Interval inner = ranges[end.column].inner;
  return inner.is_empty() ? Interval::infinity : end.least_in(inner);
}

double RangeFindings::enough(End end) const {
  const Interval inner = ranges[end.column].inner;
  if (inner.is_empty()) return Interval::infinity;
  return reached(end) - 0.49 * (gap * inner.width() + Range::point_allowance * min(inner.magnitude(), 1.0));
}

// A small variable can be within the allowance for a point and still be poorly known, so it gets a little more work.
bool RangeFindings::is_finished(const EndSearch& search) const {
  constexpr long extra_boxes = 50;
  if (!ranges[search.end.column].inner.is_empty() && search.end.least_in(whole) >= enough(search.end)) return true;
  return search.boxes >= extra_boxes && range_of(search.end.column).is_within(gap);
}

EndSearcher::EndSearcher(const BoundsProblem& problem, const Circuit& circuit, const BoundsProblem& summed,
                         const Circuit& summed_circuit, const std::function<bool()>& should_stop)
    : should_stop_(should_stop), contractor_(summed, summed_circuit, should_stop), finder_(problem, circuit) {}

bool EndSearcher::begin(const Solution& guess, RangeFindings& findings) {
  if (std::ranges::any_of(findings.whole, &Interval::is_empty) || !contractor_.contract(findings.whole)) return false;
  findings.record(finder_.solve_from(guess, findings.whole));
  return true;
}

void EndSearcher::climb(End end, RangeFindings& findings) {
  const auto& best = findings.ranges[end.column].witnesses[end.sign > 0 ? 0 : 1];
  for (int step = 0; step < 5 && best && !should_stop_(); ++step) {
    if (!findings.record(finder_.improve(*best, end, findings.whole))) return;
  }
}

bool EndSearcher::take_turn(EndSearch& search, long boxes, RangeFindings& findings) {
  Box& whole = findings.whole;
  // Cuts that were made in a much larger box only multiply the work.
  if (search.started_from.empty() || has_shrunk(search.started_from, whole, 0.5)) {
    search.started_from = whole;
    search.frontier = Frontier(search.end);
    search.frontier.push(whole);
  }
  const End end = search.end;
  const Box before = whole;
  const double reached_before = findings.reached(end);
  for (; boxes > 0 && search.frontier.can_advance() && !findings.is_finished(search) && !should_stop_(); --boxes) {
    examine(search, findings);
    // This holds even if what was taken for a solution is none.
    const double least = min(search.frontier.least(), findings.reached(end));
    if (least == Interval::infinity) return false;
    if (!narrow(whole[end.column], end.values_for(Interval::at_least(least)))) return false;
  }
  if (findings.reached(end) < reached_before) climb(end, findings);
  return !has_shrunk(before, whole, 0.9) || contractor_.contract(whole);
}

void EndSearcher::examine(EndSearch& search, RangeFindings& findings) {
  const End end = search.end;
  Box box = search.frontier.pop();
  const double goal = findings.enough(end);
  // The first box tries for the exact end. After it, only what would break the gap matters, and that is less to refute.
  const double cutoff = ++search.boxes == 1 ? findings.reached(end) : goal;
  if (cutoff < findings.reached(end)) search.frontier.give_up_from(cutoff);
  if (!narrow_all(box, findings.whole) || !narrow(box[end.column], end.values_for(Interval::at_most(cutoff)))) return;
  if (!contractor_.contract_towards(end, goal, box)) return;
  if (end.least_in(box) >= goal) return search.frontier.push(std::move(box));
  seek_solution(end, box, findings);
  if (end.least_in(box) >= findings.enough(end)) return search.frontier.push(std::move(box));

  const std::optional<Cut> cut = choose_cut(box, findings.whole, contractor_.survey());
  if (!cut) return search.frontier.give_up_from(end.least_in(box));
  for (const double side : {-end.sign, end.sign}) {
    Box part = box;
    narrow(part[cut->column], side > 0 ? Interval::at_most(cut->at) : Interval::at_least(cut->at));
    search.frontier.push(std::move(part));
  }
}

void EndSearcher::seek_solution(End end, const Box& box, RangeFindings& findings) {
  const double before = findings.reached(end);
  const auto is_no_better = [&] { return findings.reached(end) == before; };
  findings.record(finder_.solve_from(contractor_.best_point(), findings.whole));
  if (is_no_better()) findings.record(finder_.solve_within(contractor_.best_point(), box, findings.whole));
  // The relaxation's best point tends to lie on a jump, or just outside a function's domain.
  if (is_no_better() && !std::ranges::all_of(contractor_.survey().slopes, has_bounded_terms)) {
    Solution middle(box.size());
    std::ranges::transform(box, middle.begin(), &Interval::middle);
    findings.record(finder_.solve_within(middle, box, findings.whole));
  }
}

}  // namespace settle
