#include "runtime/linear/supernodes.h"

#include <algorithm>

#include "runtime/linear/lu_structure.h"

namespace settle {
namespace {

/// Wide enough that scattering a product costs little beside computing it, and narrow enough for the first cache.
constexpr int widest_supernode = 48;
/// Vector loops may read this many numbers beyond a block.
constexpr int overreach = 16;

class SupernodeFinder {
 public:
  explicit SupernodeFinder(const LuStructure& structure)
      : structure_(structure), size_(structure.size()), row_length_(size_, 0), node_of_step_(size_) {
    for (const int step : structure.upper.items) ++row_length_[step];
  }

  Supernodes run(std::span<const Pattern::Entry> pattern) && {
    plan_.size = size_;
    plan_.step_of_row = structure_.step_of_row;
    plan_.column_of_step = structure_.column_of_step;
    partition(pattern.size());
    list_indices();
    list_updates();
    list_givens(pattern);
    plan_.number_count = plan_.scratch + size_ + overreach;
    return std::move(plan_);
  }

 private:
  using Node = Supernodes::Node;

  /// With both entries between two pivots, the second's column and row include the first's. So counts show equality.
  [[nodiscard]] bool continues_node(int step) const {
    const auto holds = [](std::span<const int> list, int item) { return std::ranges::find(list, item) != list.end(); };
    return structure_.lower.length(step - 1) == structure_.lower.length(step) + 1 &&
           row_length_[step - 1] == row_length_[step] + 1 && holds(structure_.lower[step - 1], step) &&
           holds(structure_.upper[step], step - 1);
  }

  void partition(std::size_t block) {
    int indices = 0;
    for (int first = 0, end = 1; first < size_; first = end++) {
      while (end < size_ && end - first < widest_supernode && continues_node(end)) ++end;
      std::fill(node_of_step_.begin() + first, node_of_step_.begin() + end, static_cast<int>(plan_.nodes.size()));
      const Node node{.first = first,
                      .width = end - first,
                      .row_count = structure_.lower.length(end - 1),
                      .column_count = row_length_[end - 1],
                      .indices = indices,
                      .block = block};
      plan_.nodes.push_back(node);
      indices += node.row_count + node.column_count;
      block = node.block_end();
    }
    plan_.indices.resize(indices);
    plan_.scratch = block;
  }

  void list_indices() {
    constexpr int not_last_of_node = -1;
    std::vector<int> next_column(size_, not_last_of_node);
    for (const Node& node : plan_.nodes) {
      const int last = node.first + node.width - 1;
      const auto rows = plan_.indices.begin() + node.indices;
      std::sort(rows, std::ranges::copy(structure_.lower[last], rows).out);
      next_column[last] = node.indices + node.row_count;
    }
    for (int step = 0; step < size_; ++step) {
      for (const int earlier : structure_.upper[step]) {
        if (next_column[earlier] != not_last_of_node) plan_.indices[next_column[earlier]++] = step;
      }
    }
  }

  [[nodiscard]] std::span<const int> rows_of(const Node& node) const {
    return std::span(plan_.indices).subspan(node.indices, node.row_count);
  }
  [[nodiscard]] std::span<const int> columns_of(const Node& node) const {
    return std::span(plan_.indices).subspan(node.indices + node.row_count, node.column_count);
  }

  void list_updates() {
    std::vector<Supernodes::Update> updates;
    std::vector<int> targets;
    for (int source = 0; source < std::ssize(plan_.nodes); ++source) {
      const std::span rows = rows_of(plan_.nodes[source]);
      const std::span columns = columns_of(plan_.nodes[source]);
      for (int row = 0, column = 0; row < std::ssize(rows) && column < std::ssize(columns);) {
        targets.push_back(node_of_step_[std::min(rows[row], columns[column])]);
        const int end = plan_.nodes[targets.back()].first + plan_.nodes[targets.back()].width;
        const int first_row = row;
        const int first_column = column;
        while (row < std::ssize(rows) && rows[row] < end) ++row;
        while (column < std::ssize(columns) && columns[column] < end) ++column;
        updates.push_back({source, first_row, row, first_column, column});
      }
    }
    const IndexLists of_node = sorted_into_lists(static_cast<int>(plan_.nodes.size()), [&](const auto& put) {
      for (int k = 0; k < std::ssize(targets); ++k) put(targets[k], k);
    });
    plan_.updates.reserve(updates.size());
    for (const int k : of_node.items) plan_.updates.push_back(updates[k]);
    for (int k = 0; k < of_node.count(); ++k) plan_.nodes[k].updates_end = of_node.starts[k + 1];
  }

  [[nodiscard]] int place_in(const Node& node, int row, int column) const {
    const auto rank = [](std::span<const int> list, int item) {
      return static_cast<int>(std::ranges::lower_bound(list, item) - list.begin());
    };
    const int end = node.first + node.width;
    const int height = node.width + node.row_count;
    if (column >= end) {
      return height * node.width + (row - node.first) * node.column_count + rank(columns_of(node), column);
    }
    return (column - node.first) * height + (row < end ? row - node.first : node.width + rank(rows_of(node), row));
  }

  void list_givens(std::span<const Pattern::Entry> pattern) {
    std::vector<int> step_of_column(size_);
    for (int step = 0; step < size_; ++step) step_of_column[plan_.column_of_step[step]] = step;
    const auto row_of = [&](int entry) { return plan_.step_of_row[pattern[entry].row]; };
    const auto column_of = [&](int entry) { return step_of_column[pattern[entry].column]; };
    const IndexLists of_node = sorted_into_lists(static_cast<int>(plan_.nodes.size()), [&](const auto& put) {
      for (int k = 0; k < std::ssize(pattern); ++k) put(node_of_step_[std::min(row_of(k), column_of(k))], k);
    });
    plan_.givens.reserve(pattern.size());
    for (int k = 0; k < of_node.count(); ++k) {
      Node& node = plan_.nodes[k];
      for (const int entry : of_node[k])
        plan_.givens.push_back({entry, place_in(node, row_of(entry), column_of(entry))});
      node.givens_end = of_node.starts[k + 1];
    }
  }

  const LuStructure& structure_;
  int size_;
  std::vector<int> row_length_;  // in U, right of the diagonal
  std::vector<int> node_of_step_;
  Supernodes plan_;
};

}  // namespace

Supernodes find_supernodes(const LuStructure& structure, std::span<const Pattern::Entry> pattern) {
  return SupernodeFinder(structure).run(pattern);
}

}  // namespace settle
