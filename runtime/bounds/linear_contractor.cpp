#include "runtime/bounds/linear_contractor.h"

#include "runtime/bounds/simplex.h"

namespace settle {

void LinearContractor::load(const LinearRows& relaxation, const Box& box) {
  const int rows = problem_.row_count();
  const int columns = problem_.column_count();
  tableau_.reset(rows + 1, columns + rows + 1);
  row_scales_.assign(rows, 0);
  low_.assign(columns + rows, -1);
  high_.assign(columns + rows, 1);
  for (int row = 0; row < rows; ++row) {
    const auto& [terms, offset] = relaxation[row];
    double spread = offset.width() / 2;
    double at_middle = offset.middle();
    for (const auto& [column, coefficient] : terms) {
      spread += coefficient.magnitude() * box[column].width() / 2;
      at_middle += coefficient.middle() * box[column].middle();
    }
    tableau_[row][columns + row] = 1;
    if (!(spread > 1e-150 && spread < 1e150)) continue;
    const double scale = row_scales_[row] = 1 / spread;
    for (const auto& [column, coefficient] : terms) {
      tableau_[row][column] = scale * coefficient.middle() * box[column].width() / 2;
    }
    tableau_[row].back() = -scale * at_middle;
    high_[columns + row] = scale * offset.width() / 2;
    low_[columns + row] = -high_[columns + row];
  }
}

/// Forms the weighted sum that a row of the tableau stands for, and narrows each column in it by all the others.
bool LinearContractor::apply_row(int row, Box& box) {
  const double* const weights = &tableau_[row][problem_.column_count()];
  for (std::size_t source = 0; source < row_weights_.size(); ++source)
    row_weights_[source] = weights[source] * row_scales_[source];
  sums_.add_up(row_weights_);
  return sums_.narrow(box);
}

/// Solves the linear program, and returns the row of the tableau that proves its result.
int LinearContractor::approach(End end, const Box& box) {
  const int rows = problem_.row_count();
  const int columns = problem_.column_count();
  std::vector<int> basis(rows);
  tableau_[rows][end.column] = end.sign;
  for (int row = 0; row < rows; ++row) {
    basis[row] = tableau_.pivot_of(row) == Tableau::none ? columns + row : tableau_.pivot_of(row);
    if (basis[row] == end.column) tableau_.pivot(row, end.column);
  }
  // Were the box itself to stop the objective, the multipliers would all be zero and show nothing.
  (end.sign > 0 ? low_ : high_)[end.column] *= 10;
  std::vector<double> values;
  const int proof = minimize_linear(tableau_, basis, low_, high_, values);
  for (int column = 0; column < columns; ++column) {
    if (!box[column].is_bounded() || !Interval(values[column]).is_bounded()) continue;
    best_point_[column] = box[column].nearest_to(box[column].middle() + values[column] * box[column].width() / 2);
    if (abs(values[column]) == 1) best_point_[column] = values[column] < 0 ? box[column].low() : box[column].high();
  }
  for (int row = 0; row < rows; ++row) {
    multipliers_[row] = tableau_[rows][columns + row] * row_scales_[row] * box[end.column].width() / 2;
  }
  return proof;
}

bool LinearContractor::contract(const LinearRows& relaxation, Box& box, std::optional<End> end) {
  const int rows = problem_.row_count();
  const int columns = problem_.column_count();
  row_weights_.resize(rows);
  multipliers_.assign(rows, 0);
  best_point_.clear();
  weights_.clear();
  for (int column = 0; column < columns; ++column) {
    best_point_.push_back(box[column].middle());
    weights_.push_back(problem_.columns[column].is_free ? 0.01 : 1);
  }
  if (!Tableau::is_affordable(rows, rows + columns)) return true;
  const Box scaled_to = box;
  load(relaxation, scaled_to);
  sums_.load(relaxation, columns);
  tableau_.eliminate(rows, weights_);
  for (int row = 0; row < rows; ++row) {
    if (!apply_row(row, box)) return false;
  }
  return !end || !scaled_to[end->column].is_bounded() || apply_row(approach(*end, scaled_to), box);
}

}  // namespace settle
