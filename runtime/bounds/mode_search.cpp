#include "runtime/bounds/mode_search.h"

#include <algorithm>
#include <cmath>

#include "runtime/bounds/branch.h"
#include "runtime/bounds/modes.h"
#include "runtime/bounds/steady_verdicts.h"
#include "runtime/expression/decisions.h"
#include "runtime/expression/formulas.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

/// Of the time, for the assertions that the ranges leave open.
constexpr double share_for_assertions = 0.25;
/// Only the sign of a margin matters.
constexpr double gap_for_margins = 10;

std::vector<int> wanted_columns(const Formulation& formulation) {
  std::vector<int> columns;
  columns.reserve(formulation.quantities.size());
  for (const Quantity& quantity : formulation.quantities) columns.push_back(quantity.column);
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

/// Makes the inner ranges anew from the solutions that the model itself has.
void drop_false_witnesses(const Formulation& formulation, std::vector<Range>& ranges) {
  std::vector<std::shared_ptr<const std::vector<double>>> witnesses;
  for (const Range& range : ranges) {
    for (const auto& witness : range.witnesses) {
      if (witness && std::ranges::count(witnesses, witness) == 0) witnesses.push_back(witness);
    }
  }
  const bool is_left_to_rounding = has_doubtful_decision(formulation.problem.residuals);
  if (std::erase_if(witnesses,
                    [&](const auto& witness) { return is_left_to_rounding || !formulation.is_witness(*witness); }) == 0)
    return;
  for (std::size_t column = 0; column < ranges.size(); ++column) {
    Range& range = ranges[column] = {.outer = ranges[column].outer};
    if (witnesses.empty()) continue;
    const auto [low, high] =
        std::ranges::minmax(witnesses, {}, [&](const auto& witness) { return (*witness)[column]; });
    range.inner = Interval::enclosing((*low)[column], (*high)[column]);
    range.witnesses = {low, high};
  }
}

Causes causes_of(const Formulation& formulation, std::span<const double> solution) {
  Causes causes;
  for (const auto& [symbol, column, sign] : formulation.causes)
    causes.values.push_back({symbol, sign * solution[column]});
  for (const BandUse& band : formulation.bands) causes.band_positions.push_back(solution[band.position]);
  return causes;
}

/// What the searches over all solutions and over a branch have in common.
class ModeSearch {
 public:
  ModeSearch(const FlatModel& model, const Formulation& formulation, const RangeOptions& options, Mode& mode)
      : model_(model),
        formulation_(formulation),
        options_(options),
        mode_(mode),
        judge_(formulation.assertions, [&formulation](std::span<const double> solution) {
          return formulation.is_witness(solution) && !has_doubtful_decision(formulation.problem.residuals);
        }) {}

  long search_whole(const std::vector<double>& guess) {
    Ranges ranges = find_ranges(formulation_.problem, wanted_columns(formulation_), guess, options_for_ranges());
    boxes_ += ranges.boxes;
    Box outer;
    for (const Range& range : ranges.columns) outer.push_back(range.outer);
    if (ranges.outcome == RangeOutcome::no_solution || formulation_.rules_out(outer)) {
      mode_.outcome = RangeOutcome::no_solution;
      return boxes_;
    }
    take(ranges);
    const std::vector<std::size_t> open = judge_.undecided();
    for (std::size_t k = 0; k < open.size() && !time_limit_.is_up(); ++k) {
      seek_violation(open[k], ranges.columns, guess, time_limit_.seconds_left() / static_cast<double>(open.size() - k));
    }
    return finish();
  }

  long search_branch(const std::vector<double>& operating_point) {
    BranchRanges found = find_branch_ranges(
        formulation_.problem, operating_point,
        {.wanted = wanted_columns(formulation_), .conditions = formulation_.conditions}, options_for_ranges());
    boxes_ += found.ranges.boxes;
    const bool is_covered = found.end.share == 1;
    const std::vector<SymbolRange> so_far = ranges_by_symbol(model_, formulation_, found.ranges.columns, options_.gap);
    for (int column = 0; column < formulation_.problem.column_count() && !is_covered; ++column) {
      const Column& declared = formulation_.problem.columns[column];
      found.ranges.columns[column].outer = declared.is_free ? declared.domain : Interval::whole();
    }
    take(found.ranges);
    if (found.end.obstacle != BranchObstacle::none)
      describe(found.end, is_covered ? std::span<const SymbolRange>() : so_far);
    if (is_covered) {
      keep_samples(operating_point, found.ranges.columns);
      judge_margins_on_branch(operating_point);
    }
    return finish();
  }

  long do_without_operating_point() {
    const ModeBoxes possible = find_modes(formulation_, {}, 1, [&] { return time_limit_.is_up(); });
    if (possible.decided.empty() && possible.undecided.empty()) {
      mode_.outcome = RangeOutcome::no_solution;
      return possible.boxes;
    }
    Ranges nothing{.columns = std::vector<Range>(formulation_.problem.columns.size())};
    take(nothing);
    describe({.obstacle = BranchObstacle::no_operating_point}, {});
    return finish() + possible.boxes;
  }

 private:
  [[nodiscard]] RangeOptions options_for(double seconds) const {
    RangeOptions options = options_;
    options.time_limit = seconds;
    return options;
  }

  [[nodiscard]] RangeOptions options_for_ranges() const {
    return options_for(time_limit_.seconds_left() * (formulation_.assertions.empty() ? 1 : 1 - share_for_assertions));
  }

  void take(Ranges& ranges) {
    drop_false_witnesses(formulation_, ranges.columns);
    mode_.outcome = ranges.outcome;
    mode_.ranges = ranges_by_symbol(model_, formulation_, ranges.columns, options_.gap);
    if (mode_.outcome == RangeOutcome::within_gap && !std::ranges::all_of(mode_.ranges, &SymbolRange::is_within_gap)) {
      mode_.outcome = RangeOutcome::stuck;
    }
    mode_.branch_stop.reset();
    mode_.bands.clear();
    for (const BandUse& band : formulation_.bands) mode_.bands.push_back(band.place);
    judge_.consider(ranges.columns);
  }

  long finish() {
    mode_.verdicts.clear();
    for (const SteadyVerdict& verdict : judge_.verdicts()) {
      AssertionResult& result = mode_.verdicts.emplace_back(AssertionResult{verdict.holds});
      if (!verdict.witness) continue;
      result.witness = causes_of(formulation_, *verdict.witness);
      result.witness->values.insert(result.witness->values.begin(), mode_.discrete.begin(), mode_.discrete.end());
      result.bands = mode_.bands;
    }
    return boxes_;
  }

  /// Searches the solutions at which an assertion's margin is not positive.
  void seek_violation(std::size_t assertion, std::span<const Range> ranges, std::vector<double> guess, double seconds) {
    BoundsProblem problem = formulation_.problem;
    for (int column = 0; column < problem.column_count(); ++column)
      problem.columns[column].domain = ranges[column].outer;
    const int column = judge_.add_margin(assertion, problem, guess);
    problem.columns[column] = {Interval::at_most(0), Interval::at_most(0)};
    RangeOptions options = options_for(seconds);
    options.gap = gap_for_margins;
    const Ranges found = find_ranges(problem, {&column, 1}, guess, options);
    boxes_ += found.boxes;
    Range margin = found.columns.empty() ? Range{.outer = Interval::empty()} : found.columns[column];
    if (!judge_.has_margin_throughout(assertion, ranges)) margin.outer = Interval::whole();
    judge_.consider_margin(assertion, margin);
  }

  /// The margins become columns of the branch, whose proof then shows that they have values.
  void judge_margins_on_branch(std::vector<double> operating_point) {
    const std::vector<std::size_t> open = judge_.undecided();
    if (open.empty() || time_limit_.is_up()) return;
    BoundsProblem problem = formulation_.problem;
    BranchQuestion question{.conditions = formulation_.conditions};
    for (const std::size_t k : open) question.margins.push_back(judge_.add_margin(k, problem, operating_point));
    BranchRanges found = find_branch_ranges(std::move(problem), std::move(operating_point), question,
                                            options_for(time_limit_.seconds_left()));
    boxes_ += found.ranges.boxes;
    for (std::size_t k = 0; k < open.size(); ++k) {
      Range& margin = found.ranges.columns[question.margins[k]];
      if (found.end.share != 1) margin.outer = Interval::whole();
      judge_.consider_margin(open[k], margin);
    }
  }

  void describe(const BranchEnd& end, std::span<const SymbolRange> so_far) {
    BranchStop& stop = mode_.branch_stop.emplace(BranchStop{end.obstacle, end.share});
    if (!end.near.empty()) stop.near = causes_of(formulation_, end.near);
    if (end.column) stop.culprit = to_modelica(model_, formulation_.meanings[*end.column]);
    if (end.share > 0) stop.ranges_so_far.assign(so_far.begin(), so_far.end());
  }

  /// Another solver can only be given the same case if each uncertain number has a name.
  void keep_samples(const std::vector<double>& operating_point, std::span<const Range> ranges) {
    std::vector<const std::vector<double>*> solutions{&operating_point};
    std::vector<Column> unnamed = formulation_.problem.columns;
    std::optional<int> widest;
    for (const auto& [symbol, column, sign] : formulation_.quantities) {
      if (is_given(model_.role_of(symbol))) {
        unnamed[column].is_free = false;
      } else if (ranges[column].inner.width() > (widest ? ranges[*widest].inner.width() : 0)) {
        widest = column;
      }
    }
    if (widest && std::ranges::none_of(unnamed, &Column::is_free)) {
      for (const auto& witness : ranges[*widest].witnesses) solutions.push_back(witness.get());
    }
    mode_.samples.clear();
    for (const std::vector<double>* solution : solutions) {
      std::vector<SymbolValue>& values = mode_.samples.emplace_back(mode_.discrete);
      for (const auto& [symbol, column, sign] : formulation_.quantities)
        values.push_back({symbol, sign * (*solution)[column]});
    }
  }

  const FlatModel& model_;
  const Formulation& formulation_;
  const RangeOptions& options_;
  TimeLimit time_limit_{options_.time_limit};
  Mode& mode_;
  SteadyJudge judge_;
  long boxes_ = 0;
};

}  // namespace

std::vector<double> columns_at(const Formulation& formulation, const Point& solution) {
  std::vector<double> columns = evaluate(formulation.meanings, solution);
  Point point;
  for (int column = 0; column < std::ssize(columns); ++column) point.set(symbol(column), columns[column]);
  for (const BandUse& band : formulation.bands) {
    const double position = evaluate((band.nominal - band.low) / (band.high - band.low), point);
    if (std::isfinite(position)) point.set(symbol(band.position), columns[band.position] = position);
  }
  return columns;
}

std::vector<SymbolRange> ranges_by_symbol(const FlatModel& model, const Formulation& formulation,
                                          std::span<const Range> ranges, double gap) {
  std::vector<SymbolRange> result;
  for (const auto& [symbol, column, sign] : formulation.quantities) {
    const Range& range = ranges[column];
    const End low_end{column, sign};
    SymbolRange& entry = result.emplace_back(
        SymbolRange{symbol, low_end.values_for(range.outer), low_end.values_for(range.inner), range.is_within(gap)});
    if (range.inner.is_empty() || is_given(model.role_of(symbol_under(symbol)))) continue;
    for (int side = 0; side < 2; ++side) {
      Causes causes = causes_of(formulation, *range.witnesses[sign > 0 ? side : 1 - side]);
      entry.reached_at[side] = std::move(causes.values);
      entry.band_positions[side] = std::move(causes.band_positions);
    }
  }
  return result;
}

long search_whole_mode(const FlatModel& model, const Formulation& formulation, const Point& guess,
                       const RangeOptions& options, Mode& mode) {
  return ModeSearch(model, formulation, options, mode).search_whole(evaluate(formulation.meanings, guess));
}

long search_branch_of_mode(const FlatModel& model, const Formulation& formulation, const Point* operating_point,
                           const RangeOptions& options, Mode& mode) {
  ModeSearch search(model, formulation, options, mode);
  if (operating_point == nullptr) return search.do_without_operating_point();
  return search.search_branch(columns_at(formulation, *operating_point));
}

}  // namespace settle
