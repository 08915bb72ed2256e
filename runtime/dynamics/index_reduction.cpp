#include "runtime/dynamics/index_reduction.h"

#include <algorithm>
#include <utility>

#include "runtime/model/blocks.h"
#include "runtime/support/augmenting_path.h"

namespace settle {
namespace {

/// For each equation, its unknowns with the highest derivative of each.
using Signature = std::vector<std::vector<std::pair<int, int>>>;

Signature signature_of(const EquationSystem& system, const ExprTable<int>& number_of) {
  Signature signature;
  signature.reserve(system.equations.size());
  std::vector<Expr> atoms;
  std::vector<std::pair<int, int>> orders;
  for (const Equation& equation : system.equations) {
    list_atoms(equation, atoms);
    orders.clear();
    for (Expr atom : atoms) {
      int order = 0;
      for (; atom.op() == Op::der; ++order) atom = atom[0];
      if (const int column = number_of[atom]; column != unmatched) orders.emplace_back(column, order);
    }
    std::ranges::sort(orders, {}, [](const auto& entry) { return std::pair(entry.first, -entry.second); });
    const auto lower = std::ranges::unique(orders, {}, &std::pair<int, int>::first);
    signature.emplace_back(orders.begin(), lower.begin());
  }
  return signature;
}

/// The equations that give the discrete unknowns. In `x = d` with a continuous x, it is rather x that is given.
std::vector<bool> discrete_equations(const EquationSystem& system, const ExprTable<int>& number_of,
                                     const Incidence& incidence) {
  const auto is_discrete = [&](int column) { return system.unknowns[column].discrete; };
  const auto is_continuous_unknown = [&](Expr x) { return number_of[x] != unmatched && !is_discrete(number_of[x]); };
  Incidence candidates(incidence.size());
  std::vector<std::pair<int, int>> ranked_rows;
  for (std::size_t row = 0; row < incidence.size(); ++row) {
    const Equation& equation = system.equations[row];
    int rank = 0;
    if (std::ranges::all_of(incidence[row], is_discrete)) {
      candidates[row] = incidence[row];
    } else if (number_of[equation.left] != unmatched && !is_continuous_unknown(equation.left)) {
      candidates[row] = {number_of[equation.left]};
      rank = is_continuous_unknown(equation.right) ? 2 : 1;
    }
    if (!candidates[row].empty()) ranked_rows.emplace_back(rank, row);
  }
  std::ranges::sort(ranked_rows);
  Matching matching{std::vector(incidence.size(), unmatched), std::vector(system.unknowns.size(), unmatched)};
  AugmentingPath path;
  std::vector<bool> result(incidence.size());
  for (const auto& [rank, row] : ranked_rows) {
    result[row] = path.match(row, [&](int k) -> const std::vector<int>& { return candidates[k]; }, matching);
  }
  return result;
}

Incidence incidence_of(const Signature& signature) {
  Incidence incidence;
  incidence.reserve(signature.size());
  for (const auto& orders : signature) {
    std::vector<int>& columns = incidence.emplace_back();
    columns.reserve(orders.size());
    for (const auto& entry : orders) columns.push_back(entry.first);
  }
  return incidence;
}

void raise_until_matched(const Signature& signature, DerivativeOrders& orders) {
  const auto size = static_cast<int>(signature.size());
  std::vector<int> columns;
  const auto highest_in = [&](int row) -> const std::vector<int>& {
    columns.clear();
    for (const auto& [column, order] : signature[row]) {
      if (order + orders.of_equation[row] == orders.of_unknown[column]) columns.push_back(column);
    }
    return columns;
  };
  Incidence highest;
  for (int row = 0; row < size; ++row) highest.push_back(highest_in(row));
  Matching matching = maximum_matching(highest, size);
  AugmentingPath path;
  for (int row = 0; row < size; ++row) {
    while (matching.column_of_row[row] == unmatched && !path.match(row, highest_in, matching)) {
      for (const int each : path.rows()) ++orders.of_equation[each];
      for (const int each : path.columns()) ++orders.of_unknown[each];
    }
  }
}

}  // namespace

Expr derivative_atom(Expr atom, int order) {
  for (int k = 0; k < order; ++k) atom = der(atom);
  return atom;
}

DerivativeOrders find_derivative_orders(const FlatModel& model, const EquationSystem& system,
                                        std::span<const Expr> further) {
  const ExprTable<int> number_of = table_of_unknowns(system);
  Signature signature = signature_of(system, number_of);
  const Incidence incidence = incidence_of(signature);
  match_equations(model, system, incidence);

  const auto size = static_cast<int>(signature.size());
  DerivativeOrders orders{std::vector(size, 0), std::vector(size, 0), {}, {}};
  for (const auto& row : signature) {
    for (const auto& [column, order] : row) orders.of_unknown[column] = std::max(orders.of_unknown[column], order);
  }
  orders.as_written = orders.of_unknown;

  if (std::ranges::any_of(system.unknowns, &Unknown::discrete)) {
    // With the discrete part taken out, the rest must still have a matching, or the search below would never end.
    const std::vector<bool> is_discrete = discrete_equations(system, number_of, incidence);
    Signature parted = signature;
    for (std::size_t row = 0; row < parted.size(); ++row) {
      std::erase_if(parted[row],
                    [&](auto& entry) { return system.unknowns[entry.first].discrete != is_discrete[row]; });
    }
    if (maximum_matching(incidence_of(parted), size).is_perfect()) signature = std::move(parted);
  }

  raise_until_matched(signature, orders);
  orders.without_further = orders.of_unknown;
  for (Expr atom : further) {
    int order = 0;
    for (; atom.op() == Op::der; ++order) atom = atom[0];
    orders.of_unknown[number_of[atom]] = std::max(orders.of_unknown[number_of[atom]], order);
  }
  if (orders.of_unknown != orders.without_further) raise_until_matched(signature, orders);
  return orders;
}

}  // namespace settle
