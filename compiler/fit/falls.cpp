#include "compiler/fit/falls.h"

#include <algorithm>
#include <cmath>

#include "compiler/fit/distributions.h"

namespace settle::fit {
namespace {

/// Neighbouring rows. Their noise is judged from successive differences, which needs no model of the curve.
struct Block {
  double x = 0;
  double mean = 0;
  double variance = 0;
  double rows = 0;
};

/// Rows with equal inputs stay together.
std::vector<Block> blocks_of(const Measurements& data, std::size_t count) {
  const Numbers& x = data.inputs[0];
  const Numbers& y = data.output;
  std::vector<Block> blocks;
  for (std::size_t row = 0; row < data.size();) {
    Block block;
    const std::size_t end = std::min(row + (data.size() + count - 1) / count, data.size());
    for (; row < end || (row < data.size() && x[row] == x[row - 1]); ++row) {
      const double step = y[row] - y[row > 0 ? row - 1 : 1];
      block = {block.x + x[row], block.mean + y[row], block.variance + step * step / 2, block.rows + 1};
    }
    blocks.push_back({block.x / block.rows, block.mean / block.rows, block.variance / block.rows, block.rows});
  }
  return blocks;
}

}  // namespace

std::optional<std::pair<double, double>> clear_fall(const Measurements& data) {
  constexpr double false_alarms = 1e-3;
  const double variance = blocks_of(data, 1)[0].variance;
  const double freedom = static_cast<double>(data.size()) * 2 / 3;
  const auto uncertainty = [&](const Block& block) { return std::max(variance, block.variance) / block.rows; };
  for (std::size_t count = 2; count <= std::min<std::size_t>(64, data.size() / 2); count *= 2) {
    const std::vector<Block> blocks = blocks_of(data, count);
    const double limit = t_critical(false_alarms / static_cast<double>(count * count), freedom);
    for (std::size_t late = 1; late < blocks.size(); ++late) {
      for (const Block& early : std::span(blocks).first(late)) {
        if (early.mean - blocks[late].mean > limit * std::sqrt(uncertainty(early) + uncertainty(blocks[late])))
          return std::pair{early.x, blocks[late].x};
      }
    }
  }
  return std::nullopt;
}

bool clearly_falls(const Band& band, std::size_t axis) {
  Numbers low = band.lower;
  Numbers high = band.upper;
  for (std::size_t k = 0; k < band.size(); ++k) {
    const double reach = (band.upper[k] - band.lower[k]) / 2;
    low[k] -= reach;
    high[k] += reach;
  }
  return largest_fall(band, axis, std::move(low), high) > 0;
}

}  // namespace settle::fit
