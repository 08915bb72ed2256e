#include "runtime/linear/elimination.h"

#include <cstdint>
#include <utility>

namespace settle {
namespace {

/// Until the end, L holds rows of the matrix, since most of them have no step yet.
class GilbertPeierls {
 public:
  GilbertPeierls(const ScaledMatrix& matrix, std::span<const int> diagonal_rows, LuStructure& structure)
      : matrix_(matrix),
        structure_(structure),
        lower_(structure.lower),
        upper_(structure.upper),
        step_of_row_(structure.step_of_row),
        row_of_step_(matrix.size()),
        last_visit_(matrix.size(), -1),
        search_end_(matrix.size()),
        path_(2 * matrix.size()),
        found_(matrix.size()) {
    for (IndexLists* lists : {&lower_, &upper_}) {
      lists->clear();
      lists->starts.reserve(matrix.size() + 1);
      lists->items.reserve(matrix.pattern.size());
    }
    structure.products = 0;
    step_of_row_.resize(matrix.size());
    for (int step = 0; step < matrix.size(); ++step) assign(step, diagonal_rows[structure.column_of_step[step]]);
  }

  void run_symbolically() {
    for (int step = 0; step < matrix_.size(); ++step) {
      find_structure(step);
      prune(step, nullptr);
    }
    number_rows_by_step();
  }

  EliminationResult run(const PivotRule& rule, ColumnFactors& factors) {
    work_.assign(matrix_.size(), 0);
    factors.lower.clear();
    factors.upper.clear();
    factors.inverse_pivots.resize(matrix_.size());
    for (int step = 0; step < matrix_.size(); ++step) {
      find_structure(step);
      if (structure_.entry_count() > rule.most_entries) return EliminationResult::too_full;
      update_column(step, factors);
      choose_pivot(step, rule.threshold);
      if (!divide_by_pivot(step, rule, factors)) return EliminationResult::singular;
      prune(step, factors.lower.data());
    }
    number_rows_by_step();
    return has_grown_ ? EliminationResult::grown : EliminationResult::stable;
  }

 private:
  void assign(int step, int row) {
    row_of_step_[step] = row;
    step_of_row_[row] = step;
  }

  /// The rows that the column reaches through L, by depth-first search. The one that is meant for its pivot is in
  /// neither factor.
  void find_structure(int step) {
    // Plain pointers, since a compiler must assume that appending to one vector of indices changes the others.
    const int* const starts = lower_.starts.data();
    const int* const rows = lower_.items.data();
    const int* const search_end = search_end_.data();
    const int* const step_of_row = step_of_row_.data();
    int* const last_visit = last_visit_.data();
    int* const bottom = path_.data();
    int* below = found_.data();
    int* above = found_.data() + found_.size();
    std::int64_t products = 0;
    // True for a pivot row that is new to this column, since it leads on.
    const auto visit = [&](int row) {
      if (std::exchange(last_visit[row], step) == step) return false;
      if (step_of_row[row] < step) return true;
      *below++ = row;
      return false;
    };

    last_visit[row_of_step_[step]] = step;
    for (const int entry : matrix_.columns[structure_.column_of_step[step]]) {
      if (!visit(matrix_.row(entry))) continue;
      int* top = bottom;
      int earlier = step_of_row[matrix_.row(entry)];
      int next = starts[earlier];
      while (true) {
        const int end = search_end[earlier];
        while (next < end && !visit(rows[next])) ++next;
        if (next < end) {
          *top++ = earlier;
          *top++ = next + 1;
          earlier = step_of_row[rows[next]];
          next = starts[earlier];
          continue;
        }
        *--above = earlier;
        products += starts[earlier + 1] - starts[earlier];
        if (top == bottom) break;
        next = *--top;
        earlier = *--top;
      }
    }
    lower_.items.insert(lower_.items.end(), found_.data(), below);
    upper_.items.insert(upper_.items.end(), above, found_.data() + found_.size());
    lower_.end_list();
    upper_.end_list();
    search_end_[step] = lower_.starts.back();
    structure_.products += static_cast<double>(products);
  }

  void update_column(int step, ColumnFactors& factors) {
    double largest_given = 0;
    for (const int entry : matrix_.columns[structure_.column_of_step[step]]) {
      work_[matrix_.row(entry)] = matrix_.value(entry);
      largest_given = std::max(largest_given, std::abs(matrix_.value(entry)));
    }
    const double limit = PivotLimits::largest_growth(matrix_.size()) * largest_given;
    for (const int earlier : upper_[step]) {
      const double value = std::exchange(work_[row_of_step_[earlier]], 0);
      factors.upper.push_back(value);
      has_grown_ = has_grown_ || !(std::abs(value) <= limit);
      for (int i = lower_.starts[earlier]; i < lower_.starts[earlier + 1]; ++i) {
        work_[lower_.items[i]] -= factors.lower[i] * value;
      }
    }
  }

  /// A row that loses its place becomes the diagonal of the column that the winner was meant for.
  void choose_pivot(int step, double threshold) {
    const int diagonal = row_of_step_[step];
    double largest = 0;
    int best = 0;
    for (int i = lower_.starts[step]; i < lower_.starts[step + 1]; ++i) {
      const double candidate = std::abs(work_[lower_.items[i]]);
      if (candidate > largest) best = i;
      largest = std::max(largest, candidate);
    }
    if (!(std::abs(work_[diagonal]) < threshold * largest)) return;
    const int winner = std::exchange(lower_.items[best], diagonal);
    assign(step_of_row_[winner], diagonal);
    assign(step, winner);
  }

  bool divide_by_pivot(int step, const PivotRule& rule, ColumnFactors& factors) {
    double pivot = std::exchange(work_[row_of_step_[step]], 0);
    if (!std::isfinite(pivot) || !std::isfinite(1 / pivot)) {
      if (!rule.accepts_singular) return false;
      pivot = 1;
    }
    const double inverse = factors.inverse_pivots[step] = 1 / pivot;
    for (int k = upper_.starts[step]; k < upper_.starts[step + 1]; ++k) factors.upper[k] *= inverse;
    // A true division, so that equal rows cancel exactly.
    for (const int row : lower_[step]) factors.lower.push_back(std::exchange(work_[row], 0) / pivot);
    return true;
  }

  /// If an earlier column has both U(earlier, step) and L(step, earlier), this column holds all its rows that are
  /// still to come. Searches then find them here, and need follow only its pivot rows, which move to the front.
  void prune(int step, double* values) {
    int* const rows = lower_.items.data();
    for (const int earlier : upper_[step]) {
      const int first = lower_.starts[earlier];
      const int end = lower_.starts[earlier + 1];
      if (search_end_[earlier] < end || std::find(rows + first, rows + end, row_of_step_[step]) == rows + end) continue;
      int kept = first;
      for (int i = first; i < end; ++i) {
        if (step_of_row_[rows[i]] > step) continue;
        std::swap(rows[i], rows[kept]);
        if (values != nullptr) std::swap(values[i], values[kept]);
        ++kept;
      }
      search_end_[earlier] = kept;
    }
  }

  void number_rows_by_step() {
    for (int& row : lower_.items) row = step_of_row_[row];
  }

  const ScaledMatrix& matrix_;
  LuStructure& structure_;
  IndexLists& lower_;
  IndexLists& upper_;
  std::vector<int>& step_of_row_;  // these two also hold what is meant for the steps to come
  std::vector<int> row_of_step_;
  std::vector<int> last_visit_;  // of each row, as a step
  std::vector<int> search_end_;  // of each column of L
  std::vector<int> path_;        // pairs of a column of L and the next of its entries to follow
  std::vector<int> found_;       // one column: rows of L from the front, and steps of U from the back
  std::vector<double> work_;
  bool has_grown_ = false;
};

}  // namespace

EliminationResult eliminate_with_pivoting(const ScaledMatrix& matrix, std::span<const int> diagonal_rows,
                                          const PivotRule& rule, LuStructure& structure, ColumnFactors& factors) {
  return GilbertPeierls(matrix, diagonal_rows, structure).run(rule, factors);
}

void eliminate_symbolically(const ScaledMatrix& matrix, std::span<const int> diagonal_rows, LuStructure& structure) {
  GilbertPeierls(matrix, diagonal_rows, structure).run_symbolically();
}

}  // namespace settle
