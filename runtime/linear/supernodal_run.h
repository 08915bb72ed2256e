#pragma once
// Left-looking elimination by `Supernodes`, on any number type. It is also compiled for wide instructions, so it calls
// only what is inlined. Local numbers are not const, because g++ would then keep lanes in memory.
#include "runtime/linear/supernodes.h"

namespace settle {

/// An index that is kept in the scratch among the numbers.
using ScratchIndex [[gnu::may_alias]] = int;

/// `length` consecutive numbers for each pivot of a supernode.
template <class Real>
struct Panel {
  const Real* first;
  std::ptrdiff_t stride;
  int length;
  const int* steps;  ///< that the numbers belong to
};

/// A supernode's lower or upper block, as the target of an update.
template <class Real>
struct TargetBlock {
  Real* first;
  std::ptrdiff_t stride;
  int first_step;
  const ScratchIndex* place_of_step;

  [[gnu::always_inline]] Real* line(int step) const { return first + (step - first_step) * stride; }
};

/// The dense loops for a number that fills registers by itself.
template <class Real>
struct NumberLoops {
  /// Takes `along` times `across` transposed off the target.
  [[gnu::always_inline]] static void subtract_product(const Panel<Real>& along, const Panel<Real>& across, int depth,
                                                      const TargetBlock<Real>& target) {
    int j = 0;
    for (; j + 1 < across.length; j += 2) subtract_lines<true>(along, across, j, depth, target);
    if (j < across.length) subtract_lines<false>(along, across, j, depth, target);
  }

  /// Takes a combination of `depth` lines off `target`.
  [[gnu::always_inline]] static void subtract_combination(Real* target, int length, const Real* lines,
                                                          std::ptrdiff_t stride, const Real* weights,
                                                          std::ptrdiff_t weight_stride, int depth) {
    for (int i = 0; i < length; ++i) {
      Real value = target[i];
      for (int k = 0; k < depth; ++k) value = value - lines[i + k * stride] * weights[k * weight_stride];
      target[i] = value;
    }
  }

  [[gnu::always_inline]] static void scale(Real* target, int length, Real factor) {
    for (int i = 0; i < length; ++i) target[i] = target[i] * factor;
  }

 private:
  /// In tiles of two by two, which halves the loads.
  template <bool is_pair>
  [[gnu::always_inline]] static void subtract_lines(const Panel<Real>& along, const Panel<Real>& across, int j,
                                                    int depth, const TargetBlock<Real>& target) {
    Real* const left = target.line(across.steps[j]);
    Real* const right = target.line(across.steps[j + is_pair]);
    for (int i = 0; i < along.length; i += 2) {
      const int next = i + 1 < along.length ? 1 : 0;  // an odd last one is computed twice
      const int top = target.place_of_step[along.steps[i]];
      const int bottom = target.place_of_step[along.steps[i + next]];
      Real top_left = left[top];
      Real bottom_left = left[bottom];
      Real top_right = right[top];
      Real bottom_right = right[bottom];
      const Real* a = along.first + i;
      const Real* b = across.first + j;
      for (int k = 0; k < depth; ++k, a += along.stride, b += across.stride) {
        top_left = top_left - a[0] * b[0];
        bottom_left = bottom_left - a[next] * b[0];
        if constexpr (is_pair) top_right = top_right - a[0] * b[1];
        if constexpr (is_pair) bottom_right = bottom_right - a[next] * b[1];
      }
      left[top] = top_left;
      left[bottom] = bottom_left;
      if constexpr (is_pair) right[top] = top_right;
      if constexpr (is_pair) right[bottom] = bottom_right;
    }
  }
};

template <class Real, class Loops = NumberLoops<Real>>
class SupernodalRun {
 public:
  [[gnu::always_inline]] SupernodalRun(const Supernodes& plan, Real* numbers)
      : plan_(plan), nodes_(plan.nodes.data()), indices_(plan.indices.data()), numbers_(numbers) {}

  [[gnu::always_inline]] void factor() const {
    int given = 0;
    int update = 0;
    for (const Node& node : plan_.nodes) {
      Real* const block = numbers_ + node.block;
      for (Real *number = block, *end = numbers_ + node.block_end(); number != end; ++number) *number = 0.0;
      for (; given < node.givens_end; ++given) block[plan_.givens[given].place] = numbers_[plan_.givens[given].entry];
      if (update < node.updates_end) note_places(node);
      for (; update < node.updates_end; ++update) apply(plan_.updates[update], node);
      eliminate(node);
    }
  }

  [[gnu::always_inline]] void solve(const Real* right_side, Real* solution) const {
    Real* const x = numbers_ + plan_.scratch;
    for (int row = 0; row < plan_.size; ++row) x[plan_.step_of_row[row]] = right_side[row];
    for (const Node& node : plan_.nodes) substitute_forward(node, x);
    for (std::size_t k = plan_.nodes.size(); k-- > 0;) substitute_backward(nodes_[k], x);
    for (int step = 0; step < plan_.size; ++step) solution[plan_.column_of_step[step]] = x[step];
  }

 private:
  using Node = Supernodes::Node;

  [[gnu::always_inline]] const int* rows_of(const Node& node) const { return indices_ + node.indices; }
  [[gnu::always_inline]] const int* columns_of(const Node& node) const { return rows_of(node) + node.row_count; }
  [[gnu::always_inline]] ScratchIndex* row_places() const {
    return reinterpret_cast<ScratchIndex*>(numbers_ + plan_.scratch);
  }
  [[gnu::always_inline]] ScratchIndex* column_places() const { return row_places() + plan_.size; }

  [[gnu::always_inline]] void note_places(const Node node) const {
    ScratchIndex* const of_row = row_places();
    ScratchIndex* const of_column = column_places();
    const int* const rows = rows_of(node);
    const int* const columns = columns_of(node);
    for (int k = 0; k < node.width; ++k) of_row[node.first + k] = k;
    for (int k = 0; k < node.row_count; ++k) of_row[rows[k]] = node.width + k;
    for (int k = 0; k < node.column_count; ++k) of_column[columns[k]] = k;
  }

  [[gnu::always_inline]] void apply(const Supernodes::Update& update, const Node& node) const {
    const Node& source = nodes_[update.source];
    const auto lower = [&](int first, int end) __attribute__((always_inline)) {
      return Panel<Real>{numbers_ + source.block + source.width + first, source.height(), end - first,
                         rows_of(source) + first};
    };
    const auto upper = [&](int first, int end) __attribute__((always_inline)) {
      return Panel<Real>{numbers_ + source.upper_block() + first, source.column_count, end - first,
                         columns_of(source) + first};
    };
    Loops::subtract_product(lower(update.first_row, source.row_count), upper(update.first_column, update.end_column),
                            source.width, {numbers_ + node.block, node.height(), node.first, row_places()});
    Loops::subtract_product(upper(update.end_column, source.column_count), lower(update.first_row, update.end_row),
                            source.width,
                            {numbers_ + node.upper_block(), node.column_count, node.first, column_places()});
  }

  /// Crout's order, which writes each number once.
  [[gnu::always_inline]] void eliminate(const Node& node) const {
    Real* const lower = numbers_ + node.block;
    Real* const upper = numbers_ + node.upper_block();
    const std::ptrdiff_t height = node.height();
    for (int j = 0; j < node.width; ++j) {
      Real* const column = lower + j * height;
      const int below = static_cast<int>(height) - j - 1;
      if (j > 0) {
        Loops::subtract_combination(column + j, below + 1, lower + j, height, column, 1, j);
        for (Real* right = column + height; right != upper; right += height) {
          NumberLoops<Real>::subtract_combination(right + j, 1, lower + j, height, right, 1, j);
        }
        Loops::subtract_combination(upper + j * node.column_count, node.column_count, upper, node.column_count,
                                    lower + j, height, j);
      }
      Real inverse = 1.0 / column[j];
      column[j] = inverse;
      Loops::scale(column + j + 1, below, inverse);
    }
  }

  [[gnu::always_inline]] void substitute_forward(const Node& node, Real* x) const {
    const int* const rows = rows_of(node);
    Real* const own = x + node.first;
    for (int j = 0; j < node.width; ++j) {
      const Real* const column = numbers_ + node.block + j * node.height();
      Real value = own[j];
      for (int i = j + 1; i < node.width; ++i) own[i] = own[i] - column[i] * value;
      for (int i = 0; i < node.row_count; ++i) x[rows[i]] = x[rows[i]] - column[node.width + i] * value;
    }
  }

  [[gnu::always_inline]] void substitute_backward(const Node& node, Real* x) const {
    const int* const columns = columns_of(node);
    const Real* const square = numbers_ + node.block;
    Real* const own = x + node.first;
    for (int j = node.width - 1; j >= 0; --j) {
      const Real* const row = numbers_ + node.upper_block() + j * node.column_count;
      Real value = own[j];
      for (int i = node.column_count - 1; i >= 0; --i) value = value - row[i] * x[columns[i]];
      for (int i = node.width - 1; i > j; --i) value = value - square[j + i * node.height()] * own[i];
      own[j] = value * square[j + j * node.height()];
    }
  }

  const Supernodes& plan_;
  const Node* nodes_;
  const int* indices_;
  Real* numbers_;
};

}  // namespace settle
