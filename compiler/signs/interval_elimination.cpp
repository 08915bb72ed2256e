#include "compiler/signs/interval_elimination.h"

#include <map>
#include <ranges>
#include <set>
#include <utility>

#include "runtime/bounds/linear_enclosure.h"
#include "runtime/bounds/slopes.h"

namespace settle::signs {
namespace {

/// As many times as an entry may be used to avoid a pivot that may be zero.
constexpr double cost_of_doubtful_pivot = 10;
/// A pivot that costs less than this uses no wide entry twice.
constexpr double rounding_cost = 1e-9;
/// Krawczyk's method takes a dense inverse.
constexpr std::size_t largest_core = 200;

/// A divisor that may be zero says nothing of the quotient.
Interval quotient_or_any(Interval dividend, Interval divisor) {
  if (divisor.is(1) || divisor.is(-1)) return divisor.is(1) ? dividend : -dividend;
  return divisor.contains(0.0) ? Interval::whole() : dividend / divisor;
}

/// From 0 for a number to 1 for a range that reaches zero.
double vagueness_of(Interval range) {
  return range.is_bounded() && !range.contains(0.0) ? range.width() / range.magnitude() : 1;
}

/// Solves the row for each of its unknowns in turn.
void narrow_by_row(const LinearRow& row, Box& box, std::vector<Interval>& after) {
  const std::vector<Term>& terms = row.terms;
  after.assign(terms.size(), 0.0);
  for (std::size_t k = terms.size(); k-- > 1;)
    after[k - 1] = after[k] + chain_product(box[terms[k].column], terms[k].coefficient);
  Interval before = row.offset;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const auto& [column, coefficient] = terms[k];
    narrow(box[column], quotient_or_any(-(before + after[k]), coefficient));
    before += chain_product(box[column], coefficient);
  }
}

}  // namespace

class IntervalElimination::Planner {
 public:
  Planner(const LinearRows& widest, const LinearRows& typical, double cost_of_fill)
      : cost_of_fill_(cost_of_fill), rows_(widest.size()), rows_with_(widest.size()) {
    for (int row = 0; row < std::ssize(widest); ++row) {
      for (std::size_t k = 0; k < widest[row].terms.size(); ++k) {
        const auto& [column, coefficient] = widest[row].terms[k];
        Value& value = values_[slot_of(row, column)];
        value = {coefficient, typical[row].terms[k].coefficient, vagueness_of(coefficient)};
      }
    }
  }

  std::optional<IntervalElimination> run() && {
    IntervalElimination plan;
    bool is_lossless = true;
    while (plan.steps_.size() < rows_.size()) {
      auto [step, widening] = cheapest_step();
      if (!step) return std::nullopt;
      if (widening > rounding_cost && std::exchange(is_lossless, false) &&
          rows_.size() - plan.steps_.size() <= largest_core)
        plan.core_ = rows_left();
      take(plan.steps_.emplace_back(std::move(*step)));
    }
    number_core(plan);
    plan.slot_count_ = static_cast<int>(values_.size());
    return plan;
  }

 private:
  struct Value {
    Interval widest = 0.0;
    Interval typical = 0.0;
    double vagueness = 0;
  };

  int slot_of(int row, int column) {
    const auto [entry, is_new] = rows_[row].try_emplace(column, static_cast<int>(values_.size()));
    if (is_new) values_.emplace_back();
    rows_with_[column].insert(row);
    return entry->second;
  }

  [[nodiscard]] std::vector<CoreRow> rows_left() const {
    std::vector<CoreRow> core;
    for (int row = 0; row < std::ssize(rows_); ++row) {
      if (!rows_[row].empty()) core.push_back({row, {}});
      for (const auto& [column, slot] : rows_[row]) core.back().columns.push_back({column, slot});
    }
    return core;
  }

  static void number_core(IntervalElimination& plan) {
    std::map<int, int> numbers;
    for (const Step& step : std::span(plan.steps_).last(plan.core_.size()))
      numbers.emplace(step.pivot.index, static_cast<int>(numbers.size()));
    for (CoreRow& row : plan.core_) {
      for (Place& column : row.columns) column.index = numbers.at(column.index);
    }
  }

  /// Intervals take each further use of an entry for an independent number, so that is what a pivot costs.
  [[nodiscard]] std::pair<std::optional<Step>, double> cheapest_step() const {
    std::vector<double> in_column(rows_.size());
    for (const auto& row : rows_) {
      for (const auto& [column, slot] : row) in_column[column] += values_[slot].vagueness;
    }
    const auto repeats = [](double uses) { return std::max(uses - 1, 0.0); };
    std::pair<std::optional<Step>, double> best;
    double least = Interval::infinity;
    for (int row = 0; row < std::ssize(rows_) && least > 0; ++row) {
      double in_row = 0;
      for (const auto& [column, slot] : rows_[row]) in_row += values_[slot].vagueness;
      for (const auto& [column, slot] : rows_[row]) {
        const Value& pivot = values_[slot];
        if (pivot.typical.contains(0.0) || pivot.typical.is_empty()) continue;
        const auto columns = static_cast<double>(rows_[row].size() - 1);
        const auto rows = static_cast<double>(rows_with_[column].size() - 1);
        const double widening = (in_row - pivot.vagueness) * repeats(rows) +
                                (in_column[column] - pivot.vagueness) * repeats(columns) +
                                pivot.vagueness * repeats(rows * columns) +
                                (pivot.widest.contains(0.0) && columns > 0 ? cost_of_doubtful_pivot : 0);
        // The pivot's own row and column go, so a chain of aliases costs nothing.
        const double cost = widening + cost_of_fill_ * std::max(rows * columns - rows - columns + 1, 0.0);
        if (cost >= least) continue;
        least = cost;
        best = {Step{row, {column, slot}}, widening};
      }
    }
    return best;
  }

  void take(Step& step) {
    for (const auto& [column, slot] : std::exchange(rows_[step.row], {})) {
      rows_with_[column].erase(step.row);
      if (column != step.pivot.index) step.columns.push_back({column, slot});
    }
    const Value pivot = values_[step.pivot.slot];
    for (const int row : std::exchange(rows_with_[step.pivot.index], {})) {
      step.rows.push_back({row, rows_[row].extract(step.pivot.index).mapped()});
      const Value below = values_[step.rows.back().slot];
      for (const auto& [column, slot] : step.columns) {
        step.targets.push_back(slot_of(row, column));
        Value& target = values_[step.targets.back()];
        target.widest -= quotient_or_any(below.widest, pivot.widest) * values_[slot].widest;
        target.typical -= below.typical / pivot.typical * values_[slot].typical;
        target.vagueness = vagueness_of(target.widest);
        if (!target.widest.is(0)) continue;
        rows_[row].erase(column);
        rows_with_[column].erase(row);
      }
    }
  }

  double cost_of_fill_;
  std::vector<std::map<int, int>> rows_;  ///< what is left: the slots, by column
  std::vector<std::set<int>> rows_with_;  ///< for each column
  std::vector<Value> values_;             ///< by slot
};

std::optional<IntervalElimination> IntervalElimination::plan(const LinearRows& widest, const LinearRows& typical,
                                                             double cost_of_fill) {
  return Planner(widest, typical, cost_of_fill).run();
}

bool IntervalElimination::narrow_by_core(std::span<const Interval> values, std::span<const Interval> offsets,
                                         Box& box) const {
  LinearRows rows;
  for (const auto& [row, columns] : core_) {
    rows.push_back({{}, offsets[row]});
    for (const auto& [column, slot] : columns) rows.back().terms.push_back({column, values[slot]});
    if (!has_bounded_terms(rows.back()) || !offsets[row].is_bounded()) return false;
  }
  const std::optional<Box> solutions = enclose_linear_solutions(rows);
  const std::span<const Step> steps = std::span(steps_).last(core_.size());
  for (std::size_t k = 0; solutions && k < steps.size(); ++k) narrow(box[steps[k].pivot.index], (*solutions)[k]);
  return solutions.has_value();
}

bool IntervalElimination::narrow_solutions(const LinearRows& rows, Box& box) const {
  std::vector<Interval> values;
  std::vector<Interval> offsets;
  values.reserve(slot_count_);
  offsets.reserve(rows.size());
  for (const LinearRow& row : rows) {
    for (const Term& term : row.terms) values.push_back(term.coefficient);
    offsets.push_back(row.offset);
  }
  values.resize(slot_count_, 0.0);

  bool has_sure_pivots = true;
  bool is_regular = false;
  for (const Step& step : steps_) {
    if (steps_.data() + steps_.size() - &step == std::ssize(core_))
      is_regular = narrow_by_core(values, offsets, box) && has_sure_pivots;
    const Interval pivot = values[step.pivot.slot];
    has_sure_pivots = has_sure_pivots && !pivot.contains(0.0);
    auto target = step.targets.begin();
    for (const auto& [row, below] : step.rows) {
      const Interval factor = quotient_or_any(values[below], pivot);
      for (const Place& column : step.columns) values[*target++] -= chain_product(factor, values[column.slot]);
      offsets[row] -= chain_product(factor, offsets[step.row]);
    }
  }
  for (const Step& step : std::views::reverse(steps_)) {
    Interval rest = offsets[step.row];
    for (const auto& [column, slot] : step.columns) rest += chain_product(box[column], values[slot]);
    narrow(box[step.pivot.index], quotient_or_any(-rest, values[step.pivot.slot]));
  }
  // Back substitution gives each unknown by one row, and another may give it with less cancellation.
  std::vector<Interval> scratch;
  for (const Step& step : steps_) narrow_by_row(rows[step.row], box, scratch);
  for (const Step& step : std::views::reverse(steps_)) narrow_by_row(rows[step.row], box, scratch);
  return is_regular || has_sure_pivots;
}

}  // namespace settle::signs
