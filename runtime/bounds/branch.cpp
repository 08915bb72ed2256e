#include "runtime/bounds/branch.h"

#include "runtime/bounds/branch_search.h"
#include "runtime/bounds/branch_start.h"

namespace settle {
namespace {

std::vector<Goal> goals_for(const BoundsProblem& problem, const BranchQuestion& question) {
  std::vector<Goal> goals;
  for (int column = 0; column < problem.column_count(); ++column) {
    for (const End end : {End{column, 1}, End{column, -1}}) {
      const Column& declared = problem.columns[column];
      const bool is_limited = !declared.is_free && std::ranges::count(question.conditions, column) == 0;
      goals.push_back({end, false, is_limited ? end.least_in(declared.domain) : -Interval::infinity});
    }
  }
  for (const std::size_t column : question.wanted) goals[2 * column].wants_gap = goals[2 * column + 1].wants_gap = true;
  for (const std::size_t column : question.margins) goals[2 * column].floor = std::numeric_limits<double>::min();
  return goals;
}

}  // namespace

BranchRanges find_branch_ranges(BoundsProblem problem, std::vector<double> operating_point,
                                const BranchQuestion& question, const RangeOptions& options) {
  const TimeLimit time_limit(options.time_limit);
  const int columns = problem.column_count();
  if (columns == 0) return {{.outcome = RangeOutcome::within_gap}, {.share = 1}};
  BranchStart start(std::move(problem), std::move(operating_point), question.conditions, time_limit);
  if (start.failure().obstacle != BranchObstacle::none)
    return {{.columns = std::vector<Range>(columns, {.outer = Interval::empty()})}, start.failure()};
  const Circuit circuit(start.problem());
  BranchFindings findings{start.problem(),
                          question.conditions,
                          goals_for(start.problem(), question),
                          {.gap = options.gap, .ranges = std::vector<Range>(start.problem().columns.size())}};
  BranchRanges result = search_branch(start.prover(), start.operating_point(), circuit, findings, options, time_limit);
  if (std::ranges::any_of(std::span(result.ranges.columns).subspan(columns), may_switch, &Range::outer)) {
    result.end = {BranchObstacle::jump, 0, result.end.near};
    result.ranges.outcome = RangeOutcome::stuck;
  }
  result.ranges.columns.resize(columns);
  return result;
}

}  // namespace settle
