#include "runtime/linear/elimination.h"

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
        search_end_(matrix.size()) {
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
  /// A column of L on the path of the depth-first search, and the next of its entries to follow.
  struct Descent {
    int step;
    int next;
  };

  void assign(int step, int row) {
    row_of_step_[step] = row;
    step_of_row_[row] = step;
  }

  /// The rows that the column reaches through L. The one that is meant for its pivot is in neither factor.
  void find_structure(int step) {
    last_visit_[row_of_step_[step]] = step;
    for (const int entry : matrix_.columns[structure_.column_of_step[step]]) {
      if (visit(matrix_.row(entry), step)) search_from(step_of_row_[matrix_.row(entry)], step);
    }
    std::reverse(upper_.items.begin() + upper_.starts.back(), upper_.items.end());
    lower_.end_list();
    upper_.end_list();
    search_end_[step] = lower_.starts.back();
  }

  /// True for a pivot row that is new to this column, since it leads on.
  bool visit(int row, int step) {
    if (std::exchange(last_visit_[row], step) == step) return false;
    if (step_of_row_[row] < step) return true;
    lower_.items.push_back(row);
    return false;
  }

  void search_from(int earlier, int step) {
    int next = lower_.starts[earlier];
    while (true) {
      if (next < search_end_[earlier]) {
        const int row = lower_.items[next++];
        if (!visit(row, step)) continue;
        path_.push_back({earlier, next});
        earlier = step_of_row_[row];
        next = lower_.starts[earlier];
        continue;
      }
      upper_.items.push_back(earlier);
      structure_.products += lower_.length(earlier);
      if (path_.empty()) return;
      earlier = path_.back().step;
      next = path_.back().next;
      path_.pop_back();
    }
  }

  void update_column(int step, ColumnFactors& factors) {
    double largest_given = 0;
    for (const int entry : matrix_.columns[structure_.column_of_step[step]]) {
      work_[matrix_.row(entry)] = matrix_.value(entry);
      largest_given = std::max(largest_given, std::abs(matrix_.value(entry)));
    }
    const double limit = Stability::largest_growth(matrix_.size()) * largest_given;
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
  std::vector<Descent> path_;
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
