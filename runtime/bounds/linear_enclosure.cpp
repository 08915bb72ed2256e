#include "runtime/bounds/linear_enclosure.h"

#include <algorithm>
#include <cmath>

#include "runtime/bounds/row_sums.h"
#include "runtime/bounds/tableau.h"
#include "runtime/number/quad.h"

namespace settle {
namespace {

/// The middles of the coefficients, with `spare` more columns.
Tableau middle_of(const LinearRows& rows, int columns, int spare) {
  Tableau tableau;
  tableau.reset(static_cast<int>(rows.size()), columns + spare);
  for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
    for (const auto& [column, coefficient] : rows[row].terms) tableau[row][column] = coefficient.middle();
  }
  return tableau;
}

/// Radii with constant + gain*radii < radii, for a square matrix and a vector with no negative entry. Then the gain
/// contracts, and they bound the size of every x with abs(x) <= constant + gain*abs(x).
std::optional<std::vector<double>> invariant_radii(const std::vector<double>& gain,
                                                   const std::vector<double>& constant) {
  const std::size_t size = constant.size();
  // Terms of one sign cannot cancel, so rounding and underflow change their sum by less than this.
  const auto image = [&](std::size_t row, const std::vector<double>& radii) {
    const double sum =
        constant[row] + run_in_quads<quads::dot_product>(&gain[row * size], radii.data(), static_cast<int>(size));
    return sum * (1 + static_cast<double>(size + 2) * 0x1p-52) + 1e-150;
  };
  std::vector<double> radii = constant;
  for (int round = 0; round < 30; ++round) {
    for (std::size_t row = 0; row < size; ++row) radii[row] = 1.02 * image(row, radii);
    bool is_invariant = true;
    for (std::size_t row = 0; row < size && is_invariant; ++row) is_invariant = image(row, radii) < radii[row];
    if (is_invariant) return radii;
  }
  return std::nullopt;
}

}  // namespace

// With C near the inverse of A, and c near x, the error e = x - c obeys e = -C*(A*c + b) + (I - C*A)*e.
std::optional<Box> enclose_linear_solutions(const LinearRows& rows) {
  const int size = static_cast<int>(rows.size());
  Tableau tableau = middle_of(rows, size, size + 1);
  for (int row = 0; row < size; ++row) {
    tableau[row][size + row] = 1;
    tableau[row].back() = -rows[row].offset.middle();
  }
  if (!tableau.eliminate(size, std::vector<double>(size, 1))) return std::nullopt;

  Box solutions(size);
  for (int row = 0; row < size; ++row) solutions[tableau.pivot_of(row)] = tableau[row].back();
  LinearRows at_guess = rows;
  for (LinearRow& row : at_guess) {
    for (const auto& [column, coefficient] : row.terms) row.offset += coefficient * solutions[column];
  }
  RowSums sums;
  sums.load(at_guess, size);

  std::vector<double> gain(static_cast<std::size_t>(size) * size);
  std::vector<double> constant(size);
  for (int row = 0; row < size; ++row) {
    const int unknown = tableau.pivot_of(row);
    sums.add_up(tableau[row].subspan(size, size));
    constant[unknown] = sums.magnitude(size);
    for (int column = 0; column < size; ++column) gain[unknown * size + column] = sums.magnitude(column);
    gain[unknown * size + unknown] = (1 - sums.coefficient(unknown)).magnitude();
  }

  const auto radii = invariant_radii(gain, constant);
  if (!radii) return std::nullopt;
  for (int k = 0; k < size; ++k) solutions[k] += Interval::around_zero((*radii)[k]);
  if (!std::ranges::all_of(solutions, &Interval::is_bounded)) return std::nullopt;
  return solutions;
}

LinearRows transposed(const LinearRows& rows, std::span<const int> columns, int column_count) {
  std::vector<int> place(column_count, Tableau::none);
  for (std::size_t k = 0; k < columns.size(); ++k) place[columns[k]] = static_cast<int>(k);
  LinearRows result(columns.size());
  for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
    for (const auto& [column, coefficient] : rows[row].terms) {
      if (place[column] != Tableau::none) result[place[column]].terms.push_back({row, coefficient});
    }
  }
  return result;
}

std::vector<int> choose_pivots(const LinearRows& rows, std::span<const double> weights) {
  const int count = static_cast<int>(rows.size());
  std::vector<int> pivots(count, Tableau::none);
  if (!Tableau::is_affordable(count, count + static_cast<int>(weights.size()))) return pivots;
  Tableau tableau = middle_of(rows, static_cast<int>(weights.size()), 0);
  tableau.eliminate(count, weights);
  for (int row = 0; row < count; ++row) pivots[row] = tableau.pivot_of(row);
  return pivots;
}

bool has_bounded_terms(const LinearRow& row) {
  return std::ranges::all_of(row.terms, [](const Term& term) { return term.coefficient.is_bounded(); });
}

}  // namespace settle
