#include "runtime/bounds/row_sums.h"

#include <cmath>

#include "runtime/bounds/projection.h"
#include "runtime/number/vectors.h"

namespace settle {
namespace {

using Ball = RowSums::Ball;

/// The least radius of a coefficient and the least weight. Their product is a normal number, and far above what
/// underflow loses.
constexpr double least_factor = 1e-145;

/// A sum of `count` rounded products errs by less than this share of the sum of their sizes.
double sum_error_share(std::size_t count) { return static_cast<double>(count + 4) * unit_roundoff * 1.01; }

Interval interval_of(Ball ball) {
  if (!(abs(ball.middle) + ball.radius < Interval::infinity)) return Interval::whole();
  return ball.middle + Interval::around_zero(ball.radius);
}

}  // namespace

void RowSums::load(const LinearRows& rows, int column_count) {
  std::vector<std::size_t> uses(column_count + 1);
  uses.back() = rows.size();
  for (const LinearRow& row : rows) {
    for (const Term& term : row.terms) ++uses[term.column];
  }
  const auto add = [&](int column, Interval range) {
    const double middle = range.middle();
    const double radius = max(middle - range.low(), range.high() - middle);
    const double share = sum_error_share(uses[column]);
    entries_.push_back({{middle, radius + 2 * share * radius + share * abs(middle) + least_factor}, column});
  };
  entries_.clear();
  row_ends_.clear();
  for (const LinearRow& row : rows) {
    for (const auto& [column, coefficient] : row.terms) add(column, coefficient);
    if (!row.offset.is(0)) add(column_count, row.offset);
    row_ends_.push_back(static_cast<int>(entries_.size()));
  }
  sum_.resize(column_count + 1);
}

void RowSums::add_up(std::span<const double> weights) {
  std::ranges::fill(sum_, Ball{});
  for (std::size_t row = 0; row < weights.size(); ++row) {
    const double weight = weights[row];
    if (!(abs(weight) >= least_factor && abs(weight) < Interval::infinity)) continue;
    const rounding::Ends factors{weight, abs(weight)};
    for (int k = row == 0 ? 0 : row_ends_[row - 1]; k < row_ends_[row]; ++k) {
      const auto& [coefficient, column] = entries_[k];
      using rounding::Ends;
      sum_[column] =
          std::bit_cast<Ball>(std::bit_cast<Ends>(sum_[column]) + factors * std::bit_cast<Ends>(coefficient));
    }
  }
}

Interval RowSums::coefficient(int column) const { return interval_of(sum_[column]); }

bool RowSums::narrow(Box& box) {
  const std::size_t columns = sum_.size() - 1;
  terms_.resize(columns);
  Ball total = sum_.back();
  double size = abs(total.middle);
  std::size_t count = 0;
  for (std::size_t k = 0; k < columns; ++k) {
    const auto [middle, radius] = sum_[k];
    if (radius == 0) continue;
    const Interval range = box[k];
    const double centre = range.low() / 2 + range.high() / 2;
    const double reach = std::max(centre - range.low(), range.high() - centre);
    terms_[k] = {middle * centre, abs(middle) * reach + radius * std::max(-range.low(), range.high())};
    total = {total.middle + terms_[k].middle, total.radius + terms_[k].radius};
    size += abs(terms_[k].middle);
    ++count;
  }
  // It also covers taking one term out again.
  const double error = sum_error_share(count + 8) * (size + total.radius) + square(least_factor);
  if (!(error < Interval::infinity)) return true;
  const double room = total.radius + error - abs(total.middle);
  if (room < 0) return false;
  for (std::size_t k = 0; k < columns; ++k) {
    if (sum_[k].radius == 0 || !((abs(sum_[k].middle) + sum_[k].radius) * box[k].width() > room)) continue;
    const Interval others = interval_of({total.middle - terms_[k].middle, total.radius - terms_[k].radius + error});
    if (!settle::narrow(box[k], factors_of(-others, interval_of(sum_[k]), box[k]))) return false;
  }
  return true;
}

}  // namespace settle
