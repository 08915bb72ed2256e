#include "runtime/dynamics/state_selection.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"

namespace settle {
namespace {

using Row = std::map<int, double>;

/// Gaussian elimination, one row at a time, that is free to choose each row's pivot column.
class ColumnChooser {
 public:
  /// `unmatched` if the row depends on those before it.
  int add(Row row, const std::function<double(int)>& weight_of) {
    eliminate(row);
    const auto merit = [&](const Row::value_type& entry) { return std::abs(entry.second) * weight_of(entry.first); };
    // Of equals the last wins, so that the first declared stays a state.
    const auto best = std::ranges::max_element(row.rbegin(), row.rend(), {}, merit);
    if (best == row.rend()) return unmatched;
    const int pivot = best->first;
    rank_of_.emplace(pivot, rows_.size());
    rows_.emplace_back(pivot, std::move(row));
    return pivot;
  }

 private:
  void eliminate(Row& row) const {
    constexpr double cancelled = 1e-12;
    while (true) {
      std::size_t first = rows_.size();
      for (const auto& entry : row) {
        if (const auto rank = rank_of_.find(entry.first); rank != rank_of_.end()) first = std::min(first, rank->second);
      }
      if (first == rows_.size()) return;
      const auto& [pivot, upper] = rows_[first];
      const double ratio = row.at(pivot) / upper.at(pivot);
      for (const auto& [column, value] : upper) {
        const double change = ratio * value;
        double& entry = row[column];
        entry -= change;
        if (column == pivot || std::abs(entry) <= cancelled * std::abs(change)) row.erase(column);
      }
    }
  }

  std::vector<std::pair<int, Row>> rows_;
  std::map<int, std::size_t> rank_of_;
};

}  // namespace

StateSelection::StateSelection(const FlatModel& model, const DynamicSystem& dynamic)
    : orders_(dynamic.orders), counts_(dynamic.orders.of_unknown) {
  const EquationSystem& written = dynamic.written;
  const ExprMap<int> number_of = numbered_unknowns(written);
  std::vector<Expr> slopes;
  for (std::size_t row = 0; row < written.equations.size(); ++row) {
    if (orders_.of_equation[row] == 0) continue;
    const Expr residual = written.equations[row].residual();
    std::vector<Expr> highest = atoms_in(residual);
    std::erase_if(highest, [&](Expr atom) {
      const auto found = number_of.find(symbol_under(atom));
      if (found == number_of.end()) return true;
      const int order = orders_.of_unknown[found->second] - orders_.of_equation[row];
      return order < 0 || atom != derivative_atom(found->first, order);
    });
    for (const Partial& partial : jacobian({&residual, 1}, highest)) {
      entries_.push_back({static_cast<int>(row), number_of.at(symbol_under(highest[partial.column]))});
      slopes.push_back(partial.slope);
    }
  }
  slopes_ = Tape({}, slopes);
  slots_ = slopes_.make_slots<double>();

  for (std::size_t k = 0; k < written.unknowns.size(); ++k) {
    const bool is_fixed = model.declaration_of(written.unknowns[k].atom).fixed;
    willingness_.push_back(orders_.as_written[k] == 0 ? 4 : is_fixed ? 0.9 : 1);
  }
  // `reinit` can only change a state.
  for (const Reinit& reinit : dynamic.reinits) {
    if (const auto found = number_of.find(reinit.state); found != number_of.end()) willingness_[found->second] = 1e-3;
  }
}

std::vector<int> StateSelection::choose_dummies(int level, const std::vector<bool>& is_candidate) const {
  constexpr double reluctance_to_change = 2;
  const auto weight_of = [&](int k) {
    return willingness_[k] * (orders_.of_unknown[k] - counts_[k] >= level ? reluctance_to_change : 1);
  };
  ColumnChooser chooser;
  std::vector<int> dummies;
  for (std::size_t k = 0; k < entries_.size();) {
    const int equation = entries_[k].equation;
    Row row;
    for (; k < entries_.size() && entries_[k].equation == equation; ++k) {
      if (is_candidate[entries_[k].unknown]) row.emplace(entries_[k].unknown, last_slopes_[k]);
    }
    if (orders_.of_equation[equation] >= level) dummies.push_back(chooser.add(std::move(row), weight_of));
  }
  return dummies;
}

bool StateSelection::update(const Point& point) {
  slopes_.load(point, slots_);
  std::vector<double> slopes;
  for (const int slot : slopes_.outputs()) {
    // A slope that is zero here may be the only one there is.
    constexpr double faint = 1e-100;
    slopes.push_back(std::isfinite(slots_[slot]) && slots_[slot] != 0 ? slots_[slot] : faint);
  }
  if (slopes == last_slopes_) return false;
  last_slopes_ = std::move(slopes);

  std::vector<int> counts = orders_.of_unknown;
  std::vector<bool> is_candidate(counts.size(), true);
  for (int level = 1; level <= std::ranges::max(orders_.of_equation); ++level) {
    const std::vector<int> dummies = choose_dummies(level, is_candidate);
    is_candidate.assign(counts.size(), false);
    for (const int dummy : dummies) {
      if (dummy == unmatched) return false;
      is_candidate[dummy] = true;
      --counts[dummy];
    }
  }
  counts.swap(counts_);
  return counts != counts_;
}

}  // namespace settle
