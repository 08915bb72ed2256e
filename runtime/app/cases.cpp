#include "runtime/app/cases.h"

#include <algorithm>
#include <utility>

#include "runtime/support/text.h"

namespace settle {
namespace {

/// JSON readers hold counts as doubles.
constexpr std::int64_t most_cases = std::int64_t{1} << 53;

/// The cases from `first` on, as rows of `width` numbers.
struct Rows {
  std::int64_t first;
  std::span<double> numbers;
  std::size_t width;

  /// Case k gets `value_at(k / run % period)`.
  template <class ValueAt>
  void fill_column(std::size_t column, std::int64_t run, std::int64_t period, const ValueAt& value_at) const {
    std::int64_t index = first / run % period;
    std::int64_t left_in_run = run - first % run;
    for (std::size_t at = column; at < numbers.size(); left_in_run = run) {
      const double value = value_at(index);
      for (; left_in_run > 0 && at < numbers.size(); --left_in_run, at += width) numbers[at] = value;
      if (++index == period) index = 0;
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

void Cases::fill(std::int64_t first, std::int64_t count, std::vector<double>& rows) const {
  rows.resize(count * symbols_.size());
  const Rows target{first, rows, symbols_.size()};

  const std::size_t table_width = table_.symbols().size();
  const std::int64_t first_row = first / grid_size_;
  const std::int64_t last_row = (first + count - 1) / grid_size_;
  std::vector<double> table_rows((last_row - first_row + 1) * table_width);
  table_.read(first_row, table_rows);
  std::size_t column = 0;
  for (; column < table_width; ++column) {
    target.fill_column(column, grid_size_, table_.size(),
                       [&](std::int64_t row) { return table_rows[(row - first_row) * table_width + column]; });
  }

  std::int64_t run = grid_size_;
  for (const GridAxis& axis : axes_) {
    run /= axis.points.size();
    target.fill_column(column++, run, axis.points.size(), [points = axis.points](std::int64_t i) { return points[i]; });
  }
}

}  // namespace settle
