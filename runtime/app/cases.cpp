#include "runtime/app/cases.h"

#include <algorithm>
#include <utility>

#include "runtime/support/text.h"

namespace settle {
namespace {

/// JSON readers hold counts as doubles.
constexpr std::int64_t most_cases = std::int64_t{1} << 53;

/// One column of the rows of `count` cases from `first` on.
struct CaseColumn {
  std::int64_t first;
  std::int64_t count;
  double* numbers;
  std::int64_t stride;

  /// Case k gets `value_at(k / run % period)`. This is most of what a summary costs beyond the solver.
  template <class ValueAt>
  void fill(std::int64_t run, std::int64_t period, const ValueAt value_at) const {
    std::int64_t index = first / run % period;
    for (std::int64_t row = 0, run_end = run - first % run; row < count; run_end += run) {
      if (run == 1) {
        const std::int64_t end = std::min(count, row + period - index);
        for (; row < end; ++row) numbers[row * stride] = value_at(index++);
      } else {
        const double value = value_at(index++);
        const std::int64_t end = std::min(count, run_end);
#pragma GCC unroll 4
        for (; row < end; ++row) numbers[row * stride] = value;
      }
      if (index == period) index = 0;
    }
  }
};

}  // namespace

Cases::Cases(const FlatModel& model, CaseTable table, std::vector<GridAxis> axes)
    : table_(std::move(table)), axes_(std::move(axes)), symbols_(table_.symbols()) {
  for (const GridAxis& axis : axes_) {
    if (std::ranges::find(symbols_, axis.symbol) != symbols_.end()) {
      throw UsageError(concat("'", name_of(model, axis.symbol), "' is varied twice"));
    }
    symbols_.push_back(axis.symbol);
    if (axis.points.size() > most_cases / size())
      throw UsageError(concat("a sweep has at most ", most_cases, " cases"));
    grid_size_ *= axis.points.size();
  }
}

std::vector<std::int64_t> Cases::shape() const {
  std::vector<std::int64_t> sizes{table_.size()};
  std::ranges::transform(axes_, std::back_inserter(sizes), [](const GridAxis& axis) { return axis.points.size(); });
  return sizes;
}

void Cases::fill(std::int64_t first, std::int64_t count, std::vector<double>& rows) const {
  rows.resize(count * symbols_.size());
  CaseColumn column{first, count, rows.data(), std::ssize(symbols_)};

  const std::size_t width = table_.symbols().size();
  const std::int64_t first_row = first / grid_size_;
  const std::int64_t last_row = (first + count - 1) / grid_size_;
  std::vector<double> table_rows((last_row - first_row + 1) * width);
  table_.read(first_row, table_rows);
  for (std::size_t i = 0; i < width; ++i, ++column.numbers) {
    column.fill(grid_size_, table_.size(), [&](std::int64_t row) { return table_rows[(row - first_row) * width + i]; });
  }

  std::int64_t run = grid_size_;
  for (const GridAxis& axis : axes_) {
    run /= axis.points.size();
    column.fill(run, axis.points.size(), [points = axis.points](std::int64_t i) { return points[i]; });
    ++column.numbers;
  }
}

}  // namespace settle
