#include "runtime/linear/fixed_lu.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace settle {
namespace {

using Finish = FixedLu::Finish;

struct Product {
  int first;
  int second;
};

struct LuStep {
  static constexpr int from_zero = -1;

  int source;
  int target;
  Finish finish;
  std::vector<Product> products;
  int scale = 0;
};

/// Orders the steps so that those of one shape come together, as far as each still follows the ones that it needs.
/// `needs_entries` if the first factors and the scales are targets too.
FixedLu::Program grouped(const std::vector<LuStep>& steps, bool needs_entries, int zero, int spacing) {
  std::map<int, int> depth_of_target;
  const auto depth_after = [&](int target) {
    return depth_of_target.contains(target) ? depth_of_target[target] + 1 : 0;
  };
  std::map<std::tuple<int, Finish, int>, std::vector<const LuStep*>> groups;
  for (const LuStep& step : steps) {
    int depth = needs_entries && step.finish == Finish::scale ? depth_after(step.scale) : 0;
    for (const Product& product : step.products) {
      depth = std::max({depth, depth_after(product.second), needs_entries ? depth_after(product.first) : 0});
    }
    depth_of_target[step.target] = depth;
    groups[{depth, step.finish, static_cast<int>(step.products.size())}].push_back(&step);
  }
  FixedLu::Program program;
  for (const auto& [shape, members] : groups) {
    const auto [depth, finish, count] = shape;
    if (program.groups.empty() || program.groups.back().finish != finish ||
        program.groups.back().product_count != count) {
      program.groups.push_back({finish, count, 0});
    }
    program.groups.back().step_count += static_cast<int>(members.size());
    for (const LuStep* step : members) {
      program.offsets.insert(program.offsets.end(),
                             {step->source == LuStep::from_zero ? zero : step->source, step->target, step->scale});
      for (const Product& product : step->products)
        program.offsets.insert(program.offsets.end(), {product.first, product.second});
    }
  }
  for (int& offset : program.offsets) offset *= spacing;
  return program;
}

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

  FixedLu run(int spacing) && {
    std::vector<LuStep> forward;
    std::vector<LuStep> backward;
    while (!open_rows_.empty()) {
      const Pattern::Entry pivot = choose_pivot();
      const int pivot_entry = entry_at(pivot.row, pivot.column);
      open_rows_.erase(pivot.row);
      open_columns_.erase(pivot.column);
      rows_[pivot.row].erase(pivot.column);
      columns_[pivot.column].erase(pivot.row);

      finish_entry(pivot_entry, Finish::invert);
      std::vector<Product> upper;
      for (const auto& [column, entry] : rows_[pivot.row]) {
        finish_entry(entry, Finish::as_it_is);
        columns_[column].erase(pivot.row);
        upper.push_back({entry, column});
      }
      for (const int row : columns_[pivot.column]) eliminate(row, pivot, pivot_entry);
      forward.push_back({pivot.row, pivot.column, Finish::as_it_is, lower_[pivot.row]});
      backward.push_back({pivot.column, pivot.column, Finish::scale, std::move(upper), pivot_entry});
    }
    std::ranges::reverse(backward);
    const auto zero = static_cast<int>(entries_.size());
    return {.entry_count = zero + 1,
            .factor = grouped(factor_, true, zero, spacing),
            .forward = grouped(forward, false, zero, spacing),
            .backward = grouped(backward, false, zero, spacing)};
  }

 private:
  struct Entry {
    double value = 0;
    std::vector<Product> updates;
  };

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

  void finish_entry(int entry, Finish finish, int scale = 0) {
    const bool is_fill = entry >= given_count_;
    if (finish == Finish::as_it_is && entries_[entry].updates.empty() && !is_fill) return;
    factor_.push_back({is_fill ? LuStep::from_zero : entry, entry, finish, std::move(entries_[entry].updates), scale});
  }

  void eliminate(int row, Pattern::Entry pivot, int pivot_entry) {
    const int multiplier = rows_[row].at(pivot.column);
    rows_[row].erase(pivot.column);
    finish_entry(multiplier, Finish::scale, pivot_entry);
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
  std::vector<std::vector<Product>> lower_;
  std::vector<int> chain_;  // how many pivots in a row each row has waited for
  std::set<int> open_rows_;
  std::set<int> open_columns_;
  std::vector<LuStep> factor_;
};

}  // namespace

FixedLu plan_fixed_lu(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values,
                      int doubles_in_a_number) {
  return Elimination(size, pattern, values).run(doubles_in_a_number);
}

}  // namespace settle
