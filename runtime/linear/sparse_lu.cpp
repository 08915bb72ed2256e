#include "runtime/linear/sparse_lu.h"

#include "runtime/linear/ordering.h"

namespace settle {
namespace {

/// The usual compromise between fill and stability.
constexpr double diagonal_threshold = 0.1;
constexpr double partial_pivoting = 1;
constexpr std::size_t any_entry_count = std::numeric_limits<std::size_t>::max();

/// From this size on it pays to try the diagonal without a search, as that can use supernodes from the start.
constexpr int least_size_to_try_diagonal = 500;

/// Dense blocks pay once each entry takes part in this many products, and the products are not few anyway.
constexpr double least_products_for_each_entry = 10;
constexpr double least_products_for_supernodes = 20'000;

}  // namespace

SparseLu::SparseLu(int size, std::span<const Pattern::Entry> pattern, bool accepts_singular)
    : pattern_(pattern), columns_(entries_by_column(size, pattern)), accepts_singular_(accepts_singular) {}

void SparseLu::forget_pivots() { has_order_ = has_pivots_ = false; }

bool SparseLu::factor(std::span<const double> values, std::span<const double> row_scales) {
  const ScaledMatrix matrix{pattern_, columns_, values, row_scales};
  if (has_pivots_ && refactor(matrix)) return true;
  // Other rows mostly do in the same order of columns. Half as much fill again shows that the order is out of date.
  if (has_order_ && pivot(matrix, diagonal_threshold, first_entry_count_ * 3 / 2) == EliminationResult::stable) {
    return true;
  }
  has_order_ = factor_in_new_order(matrix);
  return has_order_;
}

bool SparseLu::factor_in_new_order(const ScaledMatrix& matrix) {
  if (std::vector<int> rows = strong_diagonal(matrix); rows != diagonal_rows_) {
    structure_.column_of_step = fill_reducing_order(matrix, rows);
    diagonal_rows_ = std::move(rows);
  }
  if (matrix.size() >= least_size_to_try_diagonal) {
    eliminate_symbolically(matrix, diagonal_rows_, structure_);
    first_entry_count_ = structure_.entry_count();
    choose_form();
    has_pivots_ = refactor(matrix);
    if (has_pivots_) return true;
  }
  EliminationResult result = pivot(matrix, diagonal_threshold, any_entry_count);
  if (result == EliminationResult::grown) pivot(matrix, partial_pivoting, any_entry_count);
  first_entry_count_ = structure_.entry_count();
  return has_pivots_;
}

EliminationResult SparseLu::pivot(const ScaledMatrix& matrix, double threshold, std::size_t most_entries) {
  blocks_ = std::vector<double>();
  const PivotRule rule{threshold, accepts_singular_, most_entries};
  const EliminationResult result = eliminate_with_pivoting(matrix, diagonal_rows_, rule, structure_, column_factors_);
  has_pivots_ = result == EliminationResult::stable || result == EliminationResult::grown;
  if (has_pivots_) choose_form();
  return result;
}

void SparseLu::choose_form() {
  work_.resize(structure_.size());
  supernodes_.reset();
  if (structure_.products >= least_products_for_supernodes &&
      structure_.products >= least_products_for_each_entry * static_cast<double>(structure_.entry_count())) {
    supernodes_ = find_supernodes(structure_, pattern_);
  }
}

bool SparseLu::refactor(const ScaledMatrix& matrix) {
  if (!supernodes_) {
    blocks_ = std::vector<double>();
    return column_factors_.refactor(structure_, matrix, work_);
  }
  // The columns would take more memory than the blocks.
  column_factors_ = {};
  structure_.lower = {};
  structure_.upper = {};
  blocks_.resize(supernodes_->number_count);
  for (int entry = 0; entry < std::ssize(pattern_); ++entry) blocks_[entry] = matrix.value(entry);
  factor_supernodes(*supernodes_, blocks_.data());
  return are_blocks_stable(matrix);
}

bool SparseLu::are_blocks_stable(const ScaledMatrix& matrix) {
  const std::span<double> largest_given = work_;
  for (int step = 0; step < matrix.size(); ++step) {
    double largest = 0;
    for (const int entry : columns_[structure_.column_of_step[step]])
      largest = std::max(largest, std::abs(blocks_[entry]));
    largest_given[step] = largest;
  }
  const double growth = PivotLimits::largest_growth(matrix.size());
  bool is_stable = true;
  for (const Supernodes::Node& node : supernodes_->nodes) {
    const int* const columns = supernodes_->indices.data() + node.indices + node.row_count;
    for (int j = 0; j < node.width; ++j) {
      const double* const column = blocks_.data() + node.block + j * node.height();
      const double* const row = blocks_.data() + node.upper_block() + j * node.column_count;
      const double given = largest_given[node.first + j];
      is_stable &= PivotLimits::allows(column[j], given);
      for (int i = 0; i < j; ++i) is_stable &= std::abs(column[i]) <= growth * given;
      for (int i = j + 1; i < node.height(); ++i) is_stable &= std::abs(column[i]) <= PivotLimits::largest_multiplier;
      for (int i = 0; i < node.column_count; ++i) is_stable &= std::abs(row[i]) <= growth * largest_given[columns[i]];
    }
  }
  return is_stable;
}

void SparseLu::solve(std::span<double> b, std::span<const double> row_scales) {
  if (blocks_.empty()) {
    for (std::size_t row = 0; row < row_scales.size(); ++row)
      work_[structure_.step_of_row[row]] = b[row] * row_scales[row];
    column_factors_.solve(structure_, work_, b);
  } else {
    for (std::size_t row = 0; row < row_scales.size(); ++row) b[row] *= row_scales[row];
    solve_supernodes(*supernodes_, blocks_.data(), b.data(), b.data());
  }
}

void SparseLu::solve(std::span<SideBySide> b, std::span<const double> row_scales) {
  if (blocks_.empty()) {
    wide_work_.resize(b.size());
    for (std::size_t row = 0; row < b.size(); ++row) {
      SideBySide scaled = b[row];
      for (double& value : scaled) value *= row_scales[row];
      wide_work_[structure_.step_of_row[row]] = scaled;
    }
    return column_factors_.solve(structure_, wide_work_, b);
  }
  std::vector<double> one(b.size());
  for (std::size_t side = 0; side < SideBySide().size(); ++side) {
    for (std::size_t row = 0; row < b.size(); ++row) one[row] = b[row][side];
    solve(one, row_scales);
    for (std::size_t row = 0; row < b.size(); ++row) b[row][side] = one[row];
  }
}

}  // namespace settle
