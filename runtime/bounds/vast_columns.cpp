#include "runtime/bounds/vast_columns.h"

#include <algorithm>

#include "runtime/bounds/linear_enclosure.h"
#include "runtime/bounds/tableau.h"
#include "runtime/support/bipartite.h"

namespace settle {
namespace {

/// The usable equations in mean-value form, in the vast columns' distances from `centre`.
LinearRows rows_around(const Circuit& circuit, const Box& box, const Box& centre) {
  std::vector<Interval> slots = circuit.make_slots();
  circuit.evaluate(box, slots);
  LinearRows rows = Linearizer(circuit).slopes(slots);
  circuit.evaluate(centre, slots);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    rows[k].offset = slots[circuit.rows()[k].output];
    std::erase_if(rows[k].terms, [&](const Term& term) { return !is_vast(box[term.column]); });
  }
  std::erase_if(rows, [](const LinearRow& row) { return row.terms.empty() || !row.offset.is_bounded(); });
  return rows;
}

/// A row with one vast column needs only the sign of its slope: far out, x^2 + 4*x only rises or only falls.
bool narrow_lone_columns(const LinearRows& rows, const Box& centre, Box& box) {
  for (const LinearRow& row : rows) {
    if (row.terms.size() != 1) continue;
    const auto [column, slope] = row.terms.front();
    if (!slope.contains(0.0) && !narrow(box[column], centre[column] - row.offset / slope)) return false;
  }
  return true;
}

/// Without the rows that hold a column which they cannot determine.
LinearRows determining_rows(LinearRows rows, int column_count) {
  Incidence incidence(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (const Term& term : rows[k].terms) incidence[k].push_back(term.column);
  }
  const CoarseParts parts = dulmage_mendelsohn(incidence, maximum_matching(incidence, column_count));
  for (const int row : parts.underdetermined.rows) rows[row].terms.clear();
  std::erase_if(rows, [](const LinearRow& row) { return row.terms.empty(); });
  return rows;
}

}  // namespace

bool bound_vast_columns(const Circuit& circuit, Box& box) {
  Box centre = box;
  for (Interval& range : centre) {
    if (is_vast(range)) range = range.nearest_to(0);
  }
  LinearRows rows = rows_around(circuit, box, centre);
  if (!narrow_lone_columns(rows, centre, box)) return false;
  std::erase_if(rows, [](const LinearRow& row) { return !has_bounded_terms(row); });
  rows = determining_rows(std::move(rows), circuit.column_count());
  const std::vector<int> pivots = choose_pivots(rows, std::vector<double>(box.size(), 1));

  LinearRows square;
  std::vector<int> place(box.size(), Tableau::none);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (pivots[k] == Tableau::none) continue;
    place[pivots[k]] = static_cast<int>(square.size());
    square.push_back(std::move(rows[k]));
  }
  for (LinearRow& row : square) {
    for (Term& term : row.terms) {
      term.column = place[term.column];
      if (term.column == Tableau::none) return true;
    }
  }
  const std::optional<Box> distances = enclose_linear_solutions(square);
  for (std::size_t k = 0; distances && k < box.size(); ++k) {
    if (place[k] != Tableau::none && !narrow(box[k], centre[k] + (*distances)[place[k]])) return false;
  }
  return true;
}

}  // namespace settle
