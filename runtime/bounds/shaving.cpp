#include "runtime/bounds/shaving.h"

#include <algorithm>

namespace settle {
namespace {

constexpr std::size_t least_rows_of_hub = 8;

/// The free columns, and those that follow from them one equation at a time.
std::vector<bool> columns_before_loops(const BoundsProblem& problem, const Circuit& circuit,
                                       const RowNarrower& narrower) {
  std::vector<bool> is_known;
  is_known.reserve(problem.columns.size());
  for (const Column& column : problem.columns) is_known.push_back(column.is_free);
  const auto is_open = [&](int column) { return !is_known[column]; };
  std::vector<int> pending(circuit.rows().size());
  std::ranges::generate(pending, [row = 0]() mutable { return row++; });
  while (!pending.empty()) {
    const std::vector<int>& columns = circuit.rows()[pending.back()].columns;
    pending.pop_back();
    if (std::ranges::count_if(columns, is_open) != 1) continue;
    const int column = *std::ranges::find_if(columns, is_open);
    is_known[column] = true;
    std::ranges::copy(narrower.rows_holding(column), std::back_inserter(pending));
  }
  return is_known;
}

}  // namespace

Shaver::Shaver(const BoundsProblem& problem, const Circuit& circuit) : narrower_(circuit) {
  const std::vector<bool> is_known = columns_before_loops(problem, circuit, narrower_);
  for (int column = 0; column < problem.column_count(); ++column) {
    if (!is_known[column] && narrower_.rows_holding(column).size() >= least_rows_of_hub) hubs_.push_back(column);
  }
}

bool Shaver::shave(End end, Box& box) {
  Interval& range = box[end.column];
  double share = 0.25;
  for (int trial = 0; trial < 6 && share > 0.1 && range.is_bounded(); ++trial) {
    const double cut = end.least_in(range) + share * range.width();
    Box slice = box;
    narrow(slice[end.column], end.values_for(Interval::at_most(cut)));
    const bool is_empty = !narrower_.contract(slice, end.column);
    const double least = is_empty ? cut : end.least_in(slice);
    if (!narrow(range, end.values_for(Interval::at_least(least)))) return false;
    share = is_empty ? min(2 * share, 0.5) : share / 3;
  }
  return true;
}

bool Shaver::contract(Box& box, const std::function<bool()>& should_stop) {
  for (const int hub : hubs_) {
    if (should_stop()) break;
    if (!narrower_.contract(box, hub) || !shave({hub, 1}, box) || !shave({hub, -1}, box)) return false;
    if (!narrower_.contract(box, hub)) return false;
  }
  return true;
}

}  // namespace settle
