#include "compiler/signs/determinant.h"

#include <algorithm>
#include <utility>

namespace settle::signs {
namespace {

/// Johnson's walk through the cycles that pass one node. A dead end stays blocked until the path frees a way out.
class CycleSearch {
 public:
  CycleSearch(const SignMatrix& arcs, int start, Budget& budget)
      : arcs_(arcs), start_(start), budget_(budget), blocked_(arcs.size()), waiting_(arcs.size()) {}

  bool may_find_positive() {
    visit(start_, positive);
    return found_;
  }

 private:
  bool visit(int node, Signs so_far) {
    bool closes = false;
    blocked_[node] = true;
    for (const auto& [next, signs] : arcs_[node]) {
      found_ = found_ || !budget_.spend() || (next == start_ && (so_far * signs).may_be_positive());
      if (found_) return true;
      if (next == start_ || (!blocked_[next] && visit(next, so_far * signs))) closes = true;
    }
    if (closes) {
      unblock(node);
    } else {
      for (const Entry& arc : arcs_[node]) waiting_[arc.column].push_back(node);
    }
    return closes;
  }

  void unblock(int node) {
    blocked_[node] = false;
    for (const int other : std::exchange(waiting_[node], {})) {
      if (blocked_[other]) unblock(other);
    }
  }

  const SignMatrix& arcs_;
  int start_;
  Budget& budget_;
  std::vector<bool> blocked_;
  Incidence waiting_;
  bool found_ = false;
};

/// `nodes` are in rising order.
SignMatrix arcs_among(const SignMatrix& arcs, const std::vector<int>& nodes) {
  SignMatrix part(nodes.size());
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    for (const auto& [next, signs] : arcs[nodes[k]]) {
      const auto found = std::ranges::lower_bound(nodes, next);
      if (found != nodes.end() && *found == next) part[k].push_back({static_cast<int>(found - nodes.begin()), signs});
    }
  }
  return part;
}

bool may_have_positive_cycle(SignMatrix arcs, Budget& budget) {
  std::vector<SignMatrix> pending;
  pending.push_back(std::move(arcs));
  while (!pending.empty()) {
    const SignMatrix graph = std::move(pending.back());
    pending.pop_back();
    for (const std::vector<int>& component : strong_components(columns_of(graph))) {
      if (component.size() == 1) continue;
      SignMatrix part = arcs_among(graph, component);
      const int middle = static_cast<int>(part.size() / 2);  // which cuts a chain in halves
      if (CycleSearch(part, middle, budget).may_find_positive()) return true;
      part[middle].clear();
      pending.push_back(std::move(part));
    }
  }
  return false;
}

Signs sign_of_permutation(std::vector<int> image) {
  Signs sign = positive;
  for (int k = 0; k < std::ssize(image); ++k) {
    for (; image[k] != k; sign = -sign) std::swap(image[k], image[image[k]]);
  }
  return sign;
}

bool has_strict_term(SignMatrix matrix) {
  for (auto& row : matrix) std::erase_if(row, [](const Entry& entry) { return !entry.signs.is_strict(); });
  return maximum_matching(columns_of(matrix), static_cast<int>(matrix.size())).is_perfect();
}

}  // namespace

Incidence columns_of(const SignMatrix& matrix) {
  Incidence columns(matrix.size());
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    columns[row].reserve(matrix[row].size());
    for (const Entry& entry : matrix[row]) columns[row].push_back(entry.column);
  }
  return columns;
}

Signs determinant(const SignMatrix& matrix, Budget& budget) {
  for (const auto& row : matrix) {
    if (!budget.spend(std::ssize(row))) return either;
  }
  const Matching matching = maximum_matching(columns_of(matrix), static_cast<int>(matrix.size()));
  if (!matching.is_perfect()) return zero;
  Signs term = sign_of_permutation(matching.column_of_row);
  SignMatrix arcs(matrix.size());
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    const int own = matching.column_of_row[row];
    const Signs pivot = std::ranges::find(matrix[row], own, &Entry::column)->signs;
    term = term * pivot;
    for (const auto& [column, signs] : matrix[row]) {
      if (column != own) arcs[own].push_back({column, -signs * pivot});
    }
  }
  if (term.without_zero().count() == 2 || may_have_positive_cycle(std::move(arcs), budget)) return either;
  return term.is_strict() || has_strict_term(matrix) ? term.without_zero() : term;
}

}  // namespace settle::signs
