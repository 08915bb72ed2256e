#include "runtime/support/bipartite.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

namespace settle {
namespace {

/// A vertex on the path of a depth-first search, and how many of its arcs have been tried.
struct Visit {
  int vertex;
  std::size_t tried = 0;
};

/// The method of Pothen and Fan: each sweep finds disjoint augmenting paths and visits each column at most once.
class Matcher {
 public:
  Matcher(const Incidence& incidence, int column_count)
      : incidence_(incidence),
        matching_{std::vector<int>(incidence.size(), unmatched), std::vector<int>(column_count, unmatched)},
        looked_ahead_(incidence.size(), 0),
        last_sweep_(column_count, 0) {}

  Matching run() && {
    for (bool grew = true; grew;) {
      grew = false;
      ++sweep_;
      for (int row = 0; row < std::ssize(incidence_); ++row) {
        if (matching_.column_of_row[row] == unmatched && augment_from(row)) grew = true;
      }
    }
    return std::move(matching_);
  }

 private:
  /// A matched column stays matched, so no row needs to look at it twice.
  int free_column_of(int row) {
    for (std::size_t& next = looked_ahead_[row]; next < incidence_[row].size(); ++next) {
      if (matching_.row_of_column[incidence_[row][next]] == unmatched) return incidence_[row][next];
    }
    return unmatched;
  }

  bool augment_from(int start) {
    path_.assign(1, {start});
    while (!path_.empty()) {
      auto& [row, tried] = path_.back();
      if (const int column = free_column_of(row); column != unmatched) {
        shift_along_path(column);
        return true;
      }
      const std::vector<int>& columns = incidence_[row];
      if (tried == columns.size()) {
        path_.pop_back();
        continue;
      }
      // Turning round in every other sweep keeps the searches from blocking each other in the same way again.
      const int column = columns[sweep_ % 2 == 1 ? tried : columns.size() - 1 - tried];
      ++tried;
      if (std::exchange(last_sweep_[column], sweep_) != sweep_) path_.push_back({matching_.row_of_column[column]});
    }
    return false;
  }

  void shift_along_path(int column) {
    for (; !path_.empty(); path_.pop_back()) {
      const int row = path_.back().vertex;
      const int released = matching_.column_of_row[row];
      matching_.join(row, column);
      column = released;
    }
  }

  const Incidence& incidence_;
  Matching matching_;
  std::vector<std::size_t> looked_ahead_;
  std::vector<int> last_sweep_;
  std::vector<Visit> path_;
  int sweep_ = 0;
};

/// Tarjan's algorithm.
class ComponentFinder {
 public:
  explicit ComponentFinder(const Incidence& needs)
      : needs_(needs), position_(needs.size(), unseen), lowest_(needs.size(), 0) {}

  std::vector<std::vector<int>> run() && {
    for (int root = 0; root < std::ssize(needs_); ++root) {
      if (position_[root] == unseen) search_from(root);
    }
    return std::move(components_);
  }

 private:
  static constexpr int unseen = -1;

  void search_from(int root) {
    enter(root);
    while (!path_.empty()) {
      auto& [vertex, tried] = path_.back();
      if (tried == needs_[vertex].size()) {
        if (lowest_[vertex] == position_[vertex]) close_component(position_[vertex]);
        path_.pop_back();
      } else if (const int needed = needs_[vertex][tried]; position_[needed] == unseen) {
        enter(needed);
      } else {
        lowest_[vertex] = std::min(lowest_[vertex], lowest_[needed]);
        ++tried;
      }
    }
  }

  void enter(int vertex) {
    position_[vertex] = lowest_[vertex] = static_cast<int>(open_.size());
    open_.push_back(vertex);
    path_.push_back({vertex});
  }

  void close_component(int first) {
    std::vector<int>& component = components_.emplace_back(open_.begin() + first, open_.end());
    open_.resize(first);
    for (const int vertex : component) lowest_[vertex] = static_cast<int>(needs_.size());
    std::ranges::sort(component);
  }

  const Incidence& needs_;
  std::vector<int> position_;  // in `open_`
  std::vector<int> lowest_;    // the lowest such position that it reaches; beyond them all once it is closed
  std::vector<int> open_;
  std::vector<Visit> path_;
  std::vector<std::vector<int>> components_;
};

/// Of the components whose needs are met, takes the one with the lowest vertex each time.
std::vector<std::vector<int>> earliest_first(std::vector<std::vector<int>> components, const Incidence& needs) {
  std::ranges::sort(components);
  std::vector<int> component_of(needs.size());
  for (int k = 0; k < std::ssize(components); ++k) {
    for (const int vertex : components[k]) component_of[vertex] = k;
  }
  Incidence waiting_for(components.size());
  std::vector<int> unmet(components.size(), 0);
  std::priority_queue<int, std::vector<int>, std::greater<>> ready;
  for (int k = 0; k < std::ssize(components); ++k) {
    for (const int vertex : components[k]) {
      for (const int needed : needs[vertex]) {
        if (component_of[needed] == k) continue;
        waiting_for[component_of[needed]].push_back(k);
        ++unmet[k];
      }
    }
    if (unmet[k] == 0) ready.push(k);
  }
  std::vector<std::vector<int>> ordered;
  while (!ready.empty()) {
    const int next = ready.top();
    ready.pop();
    ordered.push_back(std::move(components[next]));
    for (const int waiting : waiting_for[next]) {
      if (--unmet[waiting] == 0) ready.push(waiting);
    }
  }
  return ordered;
}

/// What alternating paths reach from the unmatched rows.
CoarseParts::Part surplus_part(const Incidence& incidence, const std::vector<int>& column_of_row,
                               const std::vector<int>& row_of_column) {
  CoarseParts::Part part;
  for (int row = 0; row < std::ssize(incidence); ++row) {
    if (column_of_row[row] == unmatched) part.rows.push_back(row);
  }
  std::vector<bool> reached(row_of_column.size(), false);
  for (std::size_t next = 0; next < part.rows.size(); ++next) {
    for (const int column : incidence[part.rows[next]]) {
      if (reached[column]) continue;
      reached[column] = true;
      part.columns.push_back(column);
      part.rows.push_back(row_of_column[column]);
    }
  }
  std::ranges::sort(part.rows);
  std::ranges::sort(part.columns);
  return part;
}

std::vector<int> all_but(std::size_t count, const std::vector<int>& some, const std::vector<int>& others) {
  std::vector<int> rest;
  for (int k = 0; std::cmp_less(k, count); ++k) {
    if (!std::ranges::binary_search(some, k) && !std::ranges::binary_search(others, k)) rest.push_back(k);
  }
  return rest;
}

}  // namespace

Incidence transposed(const Incidence& incidence, int column_count) {
  std::vector<int> counts(column_count, 0);
  for (const std::vector<int>& columns : incidence) {
    for (const int column : columns) ++counts[column];
  }
  Incidence rows_of(column_count);
  for (int column = 0; column < column_count; ++column) rows_of[column].reserve(counts[column]);
  for (int row = 0; row < std::ssize(incidence); ++row) {
    for (const int column : incidence[row]) rows_of[column].push_back(row);
  }
  return rows_of;
}

bool Matching::is_perfect() const {
  return column_of_row.size() == row_of_column.size() && std::ranges::count(column_of_row, unmatched) == 0;
}

Matching maximum_matching(const Incidence& incidence, int column_count) {
  return Matcher(incidence, column_count).run();
}

std::vector<std::vector<int>> strong_components(const Incidence& needs) { return ComponentFinder(needs).run(); }

std::vector<std::vector<int>> blocks_in_solving_order(const Incidence& incidence, const Matching& matching) {
  Incidence needs(incidence.size());
  for (std::size_t row = 0; row < incidence.size(); ++row) {
    needs[row].reserve(incidence[row].size());
    for (const int column : incidence[row]) {
      if (matching.row_of_column[column] != unmatched) needs[row].push_back(matching.row_of_column[column]);
    }
  }
  return earliest_first(strong_components(needs), needs);
}

CoarseParts dulmage_mendelsohn(const Incidence& incidence, const Matching& maximum) {
  const int column_count = static_cast<int>(maximum.row_of_column.size());
  CoarseParts parts;
  auto& [over, square, under] = parts;
  over = surplus_part(incidence, maximum.column_of_row, maximum.row_of_column);
  under = surplus_part(transposed(incidence, column_count), maximum.row_of_column, maximum.column_of_row);
  std::swap(under.rows, under.columns);
  square = {all_but(incidence.size(), over.rows, under.rows), all_but(column_count, over.columns, under.columns)};
  return parts;
}

}  // namespace settle
