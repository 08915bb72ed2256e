#include "compiler/fit/band.h"

#include <algorithm>
#include <cmath>

namespace settle::fit {
namespace {

/// Calls `visit(before, after)` for neighbours along each axis, from the first point on or from the last.
template <class Visit>
void sweep(const Rows& axes, std::size_t size, bool backwards, Visit visit) {
  std::size_t stride = size;
  for (const Numbers& axis : axes) {
    stride /= axis.size();
    for (std::size_t step = 0; step < size; ++step) {
      const std::size_t point = backwards ? size - 1 - step : step;
      if (point / stride % axis.size() > 0) visit(point - stride, point);
    }
  }
}

Numbers increasing_above(const Rows& axes, Numbers curve) {
  sweep(axes, curve.size(), false,
        [&](auto before, auto after) { curve[after] = std::max(curve[before], curve[after]); });
  return curve;
}

Numbers increasing_below(const Rows& axes, Numbers curve) {
  sweep(axes, curve.size(), true,
        [&](auto before, auto after) { curve[before] = std::min(curve[before], curve[after]); });
  return curve;
}

double chord_at(const Numbers& x, const Numbers& curve, std::size_t first, std::size_t last, double place) {
  return std::lerp(curve[first], curve[last], (place - x[first]) / (x[last] - x[first]));
}

bool is_straight(const Band& band, std::size_t first, std::size_t last, double tolerance) {
  const Numbers& x = band.axes[0];
  for (std::size_t k = first + 1; k < last; ++k) {
    for (const Numbers* curve : {&band.lower, &band.estimate, &band.upper}) {
      const double miss = std::abs(chord_at(x, *curve, first, last, x[k]) - (*curve)[k]);
      if (miss > tolerance * (band.upper[k] - band.lower[k])) return false;
    }
  }
  return true;
}

}  // namespace

Band Band::on(Rows axes) {
  std::size_t size = 1;
  for (const Numbers& axis : axes) size *= axis.size();
  return {std::move(axes), Numbers(size), Numbers(size), Numbers(size)};
}

Numbers Band::inputs_at(std::size_t point) const {
  Numbers inputs(axes.size());
  for (std::size_t k = axes.size(); k-- > 0; point /= axes[k].size()) inputs[k] = axes[k][point % axes[k].size()];
  return inputs;
}

Numbers evenly_spaced(double first, double last, std::size_t count) {
  Numbers places(count);
  for (std::size_t k = 0; k < count; ++k)
    places[k] = std::lerp(first, last, static_cast<double>(k) / static_cast<double>(count - 1));
  return places;
}

bool tighten(Band& band) {
  const Numbers lower = increasing_above(band.axes, band.lower);
  const Numbers upper = increasing_below(band.axes, band.upper);
  const bool is_consistent = std::ranges::equal(lower, upper, std::less_equal{});
  band.lower = is_consistent ? lower : increasing_below(band.axes, band.lower);
  band.upper = is_consistent ? upper : increasing_above(band.axes, band.upper);
  for (std::size_t k = 0; k < band.size(); ++k)
    band.estimate[k] = std::clamp(band.estimate[k], band.lower[k], band.upper[k]);
  const Numbers above = increasing_above(band.axes, band.estimate);
  const Numbers below = increasing_below(band.axes, band.estimate);
  for (std::size_t k = 0; k < band.size(); ++k) band.estimate[k] = (above[k] + below[k]) / 2;
  return is_consistent;
}

Band resampled(const Band& band, const Numbers& places) {
  const Numbers& x = band.axes[0];
  Band result = band;
  result.axes = {places};
  for (const auto curve : {&Band::lower, &Band::estimate, &Band::upper}) {
    (result.*curve).resize(places.size());
    std::ranges::transform(places, (result.*curve).begin(), [&](double place) {
      const auto next = static_cast<std::size_t>(std::lower_bound(x.begin() + 1, x.end() - 1, place) - x.begin());
      return chord_at(x, band.*curve, next - 1, next, place);
    });
  }
  return result;
}

Band coarsened(const Band& band, double tolerance) {
  const Numbers& x = band.axes[0];
  std::vector<std::size_t> kept{0};
  Numbers places{x[0]};
  for (std::size_t k = 1; k < x.size(); ++k) {
    if (k + 1 < x.size() && is_straight(band, kept.back(), k + 1, tolerance)) continue;
    kept.push_back(k);
    places.push_back(x[k]);
  }
  Band result = resampled(band, places);
  for (std::size_t piece = 0; piece + 1 < kept.size(); ++piece) {
    for (std::size_t k = kept[piece] + 1; k < kept[piece + 1]; ++k) {
      const double sink = chord_at(x, band.lower, kept[piece], kept[piece + 1], x[k]) - band.lower[k];
      const double lift = band.upper[k] - chord_at(x, band.upper, kept[piece], kept[piece + 1], x[k]);
      for (const std::size_t end : {piece, piece + 1}) {
        result.lower[end] = std::min(result.lower[end], band.lower[kept[end]] - sink);
        result.upper[end] = std::max(result.upper[end], band.upper[kept[end]] + lift);
      }
    }
  }
  // A decreasing curve increases when it is read backwards.
  const bool falls = band.lower.back() < band.lower.front() || band.upper.back() < band.upper.front();
  const auto turn = [&] {
    if (!falls) return;
    std::ranges::reverse(result.lower);
    std::ranges::reverse(result.upper);
  };
  turn();
  result.lower = increasing_below(result.axes, result.lower);
  result.upper = increasing_above(result.axes, result.upper);
  turn();
  return result;
}

}  // namespace settle::fit
