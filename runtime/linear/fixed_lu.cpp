#include "runtime/linear/fixed_lu.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace settle {
namespace {

using Step = FixedLu::Step;

/// Eliminates the typical matrix, and notes each operation.
class Elimination {
 public:
  Elimination(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values)
      : given_count_(static_cast<int>(pattern.size())), rows_(size), columns_(size), lower_(size), chain_(size) {
    for (std::size_t k = 0; k < pattern.size(); ++k) {
      entries_[entry_at(pattern[k].row, pattern[k].column)].value = std::isfinite(values[k]) ? values[k] : 0;
    }
    scale_rows();
    for (int row = 0; row < size; ++row) open_rows_.insert(row);
    for (int column = 0; column < size; ++column) open_columns_.insert(column);
  }

  FixedLu run() && {
    std::vector<std::pair<Step, std::vector<FixedLu::Product>>> backward;
    while (!open_rows_.empty()) {
      const Pattern::Entry pivot = choose_pivot();
      const int pivot_entry = entry_at(pivot.row, pivot.column);
      open_rows_.erase(pivot.row);
      open_columns_.erase(pivot.column);
      rows_[pivot.row].erase(pivot.column);
      columns_[pivot.column].erase(pivot.row);

      finish_entry(pivot_entry, Step::reciprocal);
      std::vector<FixedLu::Product> upper;
      for (const auto& [column, entry] : rows_[pivot.row]) {
        finish_entry(entry, Step::unscaled);
        columns_[column].erase(pivot.row);
        upper.push_back({entry, column});
      }
      for (const int row : columns_[pivot.column]) eliminate(row, pivot, pivot_entry);
      append(lu_.forward, {pivot.row, pivot.column, 0, Step::unscaled}, lower_[pivot.row]);
      backward.emplace_back(Step{pivot.column, pivot.column, 0, pivot_entry}, std::move(upper));
    }
    for (auto step = backward.rbegin(); step != backward.rend(); ++step)
      append(lu_.backward, step->first, step->second);
    lu_.entry_count = static_cast<int>(entries_.size());
    return std::move(lu_);
  }

 private:
  struct Entry {
    double value = 0;
    std::vector<FixedLu::Product> updates;
  };

  static void append(FixedLu::Program& program, Step step, const std::vector<FixedLu::Product>& products) {
    step.product_count = static_cast<int>(products.size());
    program.steps.push_back(step);
    program.products.insert(program.products.end(), products.begin(), products.end());
  }

  int entry_at(int row, int column) {
    const auto [found, is_new] = rows_[row].try_emplace(column, static_cast<int>(entries_.size()));
    if (is_new) {
      entries_.emplace_back();
      columns_[column].insert(row);
    }
    return found->second;
  }

  void scale_rows() {
    for (const auto& row : rows_) {
      double largest = 0;
      for (const auto& [column, entry] : row) largest = std::max(largest, std::abs(entries_[entry].value));
      if (largest == 0) continue;
      for (const auto& [column, entry] : row) entries_[entry].value /= largest;
    }
  }

  /// Among equally sparse pivots, one that waits for few earlier ones wins, so that the CPU can overlap them.
  [[nodiscard]] Pattern::Entry choose_pivot() const {
    constexpr double threshold = 0.1;
    Pattern::Entry best{*open_rows_.begin(), *open_columns_.begin()};
    std::tuple<int, std::size_t, int, double> best_rank{3, 0, 0, 0};
    for (const int column : open_columns_) {
      const auto size_at = [&](int row) { return std::abs(entries_[rows_[row].at(column)].value); };
      double largest = 0;
      for (const int row : columns_[column]) largest = std::max(largest, size_at(row));
      for (const int row : columns_[column]) {
        const double size = size_at(row);
        const int weakness = size == 0 ? 2 : size < threshold * largest ? 1 : 0;
        const std::tuple rank{weakness, (rows_[row].size() - 1) * (columns_[column].size() - 1), chain_[row], -size};
        if (rank < best_rank) {
          best_rank = rank;
          best = {row, column};
        }
      }
    }
    return best;
  }

  void finish_entry(int entry, int scale) {
    const bool is_fill = entry >= given_count_;
    if (scale == Step::unscaled && entries_[entry].updates.empty() && !is_fill) return;
    append(lu_.factor, {is_fill ? Step::from_zero : entry, entry, 0, scale}, entries_[entry].updates);
    entries_[entry].updates = {};
  }

  void eliminate(int row, Pattern::Entry pivot, int pivot_entry) {
    const int multiplier = rows_[row].at(pivot.column);
    rows_[row].erase(pivot.column);
    finish_entry(multiplier, pivot_entry);
    lower_[row].push_back({multiplier, pivot.column});
    chain_[row] = std::max(chain_[row], chain_[pivot.row] + 1);
    const double pivot_value = entries_[pivot_entry].value;
    const double ratio = pivot_value == 0 ? 0 : entries_[multiplier].value / pivot_value;
    for (const auto& [column, upper] : rows_[pivot.row]) {
      const int target = entry_at(row, column);
      entries_[target].value -= ratio * entries_[upper].value;
      entries_[target].updates.push_back({multiplier, upper});
    }
  }

  int given_count_;
  std::vector<Entry> entries_;
  std::vector<std::map<int, int>> rows_;  // column -> entry, of what is still to be eliminated
  std::vector<std::set<int>> columns_;
  std::vector<std::vector<FixedLu::Product>> lower_;
  std::vector<int> chain_;  // how many pivots in a row each row has waited for
  std::set<int> open_rows_;
  std::set<int> open_columns_;
  FixedLu lu_;
};

}  // namespace

FixedLu plan_fixed_lu(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values,
                      int doubles_in_a_number) {
  FixedLu lu = Elimination(size, pattern, values).run();
  for (FixedLu::Program* program : {&lu.factor, &lu.forward, &lu.backward}) {
    for (FixedLu::Product& product : program->products) {
      product = {product.first * doubles_in_a_number, product.second * doubles_in_a_number};
    }
  }
  return lu;
}

}  // namespace settle
