#include "compiler/analysis/step_cost.h"

#include <algorithm>
#include <bitset>

namespace settle {
namespace {

using TearPattern = std::bitset<most_unknowns_to_search>;

/// Markowitz's rule, simplified: the shortest row, and in it the shortest column.
long elimination_cost(std::vector<TearPattern> rows) {
  long cost = 0;
  while (!rows.empty()) {
    std::swap(*std::ranges::min_element(rows, {}, [](const TearPattern& row) { return row.count(); }), rows.back());
    const TearPattern pivot_row = rows.back();
    rows.pop_back();
    std::size_t pivot = 0;
    long height = std::ssize(rows) + 1;
    for (std::size_t column = 0; column < pivot_row.size(); ++column) {
      if (!pivot_row[column]) continue;
      const long count = std::ranges::count_if(rows, [&](const TearPattern& row) { return row[column]; });
      if (count < height) std::tie(pivot, height) = std::pair(column, count);
    }
    for (TearPattern& row : rows) {
      if (row[pivot]) (row |= pivot_row).reset(pivot);
    }
    // The right-hand side is one more column, and back-substitution one more row.
    cost += (height + 1) * (static_cast<long>(pivot_row.count()) + 1);
  }
  return cost;
}

}  // namespace

long newton_step_cost(const Incidence& incidence, const TornOrder& order) {
  std::vector<TearPattern> tears_of(incidence.size());
  for (std::size_t unknown = 0; unknown < incidence.size(); ++unknown) {
    tears_of[unknown][unknown] = order.is_tear[unknown];
  }
  long terms = 0;
  const auto chain_rule = [&](int equation) {
    TearPattern tears;
    for (const int unknown : incidence[equation]) {
      tears |= tears_of[unknown];
      terms += static_cast<long>(tears_of[unknown].count());
    }
    return tears;
  };
  for (const auto [equation, unknown] : order.assignments) tears_of[unknown] = chain_rule(equation);
  std::vector<TearPattern> jacobian(order.residuals.size());
  std::ranges::transform(order.residuals, jacobian.begin(), chain_rule);
  return terms + elimination_cost(std::move(jacobian));
}

}  // namespace settle
