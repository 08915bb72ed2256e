#include "runtime/steady/block_triangle.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/number/vectors.h"
#include "runtime/steady/scatter.h"

namespace settle {

BlockTriangle::BlockTriangle(std::vector<Pattern::Entry> sorted_entries, std::size_t row_count, std::size_t columns)
    : entries(std::move(sorted_entries)), row_starts(row_count + 1), column_count(columns), place_(columns, -1) {
  for (const Pattern::Entry& entry : entries) ++row_starts[entry.row + 1];
  std::partial_sum(row_starts.begin(), row_starts.end(), row_starts.begin());
}

std::pair<Pattern, std::vector<int>> BlockTriangle::square_of(const Part& part) {
  Pattern square;
  std::vector<int> numbers;
  for (const int column : part.columns) place_[column] = square.size++;
  for (int row = 0; row < square.size; ++row) {
    for (int k = row_starts[part.rows[row]]; k < row_starts[part.rows[row] + 1]; ++k) {
      if (place_[entries[k].column] < 0) continue;
      square.entries.push_back({row, place_[entries[k].column]});
      numbers.push_back(k);
    }
  }
  for (const int column : part.columns) place_[column] = -1;
  return {std::move(square), std::move(numbers)};
}

void BlockTriangle::solve(const Part& part, std::span<const double> slopes, std::vector<double> sources,
                          std::span<double> changes) const {
  for (std::size_t place = 0; place < sources.size(); ++place) {
    const int row = part.rows[place];
    for (int k = row_starts[row]; k < row_starts[row + 1]; ++k) {
      if (const double change = changes[entries[k].column]; change != 0) sources[place] -= slopes[k] * change;
    }
  }
  part.invert(sources);
  for (std::size_t place = 0; place < sources.size(); ++place) {
    changes[part.columns[place]] = sources[place] + 0;  // never -0
  }
}

std::vector<double> BlockTriangle::rounding_shifts(
    std::span<const double> noise, std::span<const double> slopes,
    const std::function<std::vector<double>(std::span<const double>)>& slopes_at) {
  std::vector<double> nearby_slopes = slopes_at(drift(noise, slopes));
  for (Part& part : parts) {
    if (part.invert && !is_firm(part, slopes, nearby_slopes)) part.invert = nullptr;
  }
  // A slope that is steep only right here, as that of sqrt near zero, does not carry an error far.
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    if (std::abs(nearby_slopes[k]) > std::abs(slopes[k])) nearby_slopes[k] = slopes[k];
  }
  return drift(noise, nearby_slopes);
}

/// Signs are kept, since errors along a chain often cancel.
std::vector<double> BlockTriangle::drift(std::span<const double> noise, std::span<const double> slopes) const {
  std::vector<double> shifts(column_count);
  Scatter scatter;
  for (const Part& part : parts) {
    if (!part.invert) continue;
    std::vector<double> sources;
    sources.reserve(part.rows.size());
    for (const int row : part.rows) sources.push_back(scatter.jolt() * noise[row]);
    solve(part, slopes, std::move(sources), shifts);
    for (const int column : part.columns) {
      if (!std::isfinite(shifts[column])) shifts[column] = 0;
    }
  }
  return shifts;
}

/// Is the doubt in the slopes small against the Jacobian? Power iteration answers that whatever the units are.
bool BlockTriangle::is_firm(const Part& part, std::span<const double> slopes, std::span<const double> nearby_slopes) {
  const auto [square, numbers] = square_of(part);
  Scatter scatter;
  std::vector<double> doubts;
  for (const int k : numbers) {
    const double change = nearby_slopes[k] - slopes[k];
    doubts.push_back((std::isfinite(change) ? change : 0) + 4 * unit_roundoff * scatter.jolt() * slopes[k]);
  }
  std::vector<double> direction(part.rows.size(), 1.0);
  double growth = 1;
  for (int pass = 0; pass < 3 && growth != 0; ++pass) {
    std::vector<double> image(direction.size());
    for (std::size_t k = 0; k < doubts.size(); ++k) {
      image[square.entries[k].row] += doubts[k] * direction[square.entries[k].column];
    }
    part.invert(image);
    growth = std::accumulate(image.begin(), image.end(), 0.0, [](double sum, double x) { return sum + std::abs(x); });
    std::ranges::transform(image, direction.begin(), [&](double x) { return x / growth; });
  }
  return growth < 1e-3;
}

}  // namespace settle
