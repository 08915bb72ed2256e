#include "compiler/signs/change_equations.h"

#include <numbers>

namespace settle::signs {
namespace {

constexpr std::array costs_of_fill{0.25, 10.0, 1e-3};

}  // namespace

ChangeEquations::ChangeEquations(const SignedGraph& graph, const Disturbance& disturbance, Stage stage,
                                 const BranchSlopes& branch, const SlopeRanges& typical)
    : stage_(stage), rows_(graph.size()) {
  const Walks walks(graph, disturbance);
  const auto add_source = [&](Expr formula, Signs signs) {
    const Interval limits = Interval::enclosing(signs.may_be_negative() ? -Interval::infinity : 0,
                                                signs.may_be_positive() ? Interval::infinity : 0);
    sources_.push_back({branch.number_of(formula), limits});
    is_partly_known_ = is_partly_known_ || !sources_.back().formula;
  };
  for (int row = 0; row < graph.size(); ++row) {
    if (!walks.reaches(row)) {
      rows_[row].terms.push_back({row, {}});
      sources_.push_back({std::nullopt, 1.0});
    }
    for (const Slope& slope : graph.equations[row]) {
      if (!walks.term_counts(row, slope, stage)) continue;
      const bool is_rate = stage == Stage::first && slope.order() > 0;
      rows_[row].terms.push_back({slope.column, {}});
      add_source(is_rate ? slope.rate_formula : slope.value_formula, is_rate ? slope.by_rate : slope.by_value);
    }
    if (walks.disturbance_counts(row, stage)) {
      add_source(disturbance.formulas[row], disturbance.slopes[row]);
    } else {
      sources_.push_back({std::nullopt, 0.0});
    }
  }
  fill_in(branch.overall());
  const LinearRows widest = rows_;
  fill_in(typical);
  // Any size will do to choose pivots by.
  for (LinearRow& row : rows_) {
    for (Term& term : row.terms) {
      if (!term.coefficient.is_bounded())
        term.coefficient = term.coefficient.high() > 0 ? std::numbers::pi : -std::numbers::e;
    }
  }
  for (const double cost_of_fill : costs_of_fill) {
    if (auto plan = IntervalElimination::plan(widest, rows_, cost_of_fill)) eliminations_.push_back(std::move(*plan));
  }
}

void ChangeEquations::fill_in(const SlopeRanges& slopes) {
  auto source = sources_.begin();
  const auto next = [&] {
    const auto& [formula, limits] = *source++;
    Interval range = limits;
    return formula && narrow(range, slopes[*formula]) ? range : limits;
  };
  for (LinearRow& row : rows_) {
    for (Term& term : row.terms) term.coefficient = next();
    row.offset = next();
  }
}

std::vector<Signs> ChangeEquations::signs_with(const SlopeRanges& slopes,
                                               const std::function<bool(std::span<const Signs>)>& enough) {
  fill_in(slopes);
  std::vector signs(rows_.size(), either);
  Box changes(rows_.size(), Interval::whole());
  bool is_regular = false;
  for (const IntervalElimination& elimination : eliminations_) {
    is_regular = elimination.narrow_solutions(rows_, changes) || is_regular;
    // If the quickest terms are singular, a variable may move sooner than its lag says.
    if (stage_ == Stage::first && !is_regular) continue;
    for (std::size_t k = 0; k < signs.size(); ++k) {
      // And if its own are zero, slower ones decide.
      const Signs own = signs_in(changes[k]);
      if (stage_ == Stage::first ? own.is_strict() : !own.is_empty()) signs[k] = own;
    }
    if (enough(signs)) break;
  }
  return signs;
}

}  // namespace settle::signs
