#include "compiler/fit/band.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace settle::fit {
namespace {

constexpr std::array curves{&Band::lower, &Band::estimate, &Band::upper};

/// Calls `visit(before, after)` for neighbours along an axis, from the first point on or from the last.
template <class Visit>
void sweep(const Band& band, std::size_t axis, bool backwards, Visit visit) {
  const std::size_t stride = band.stride(axis);
  for (std::size_t step = 0; step < band.size(); ++step) {
    const std::size_t point = backwards ? band.size() - 1 - step : step;
    if (band.step_on(axis, point) > 0) visit(point - stride, point);
  }
}

void raise_along(const Band& band, std::size_t axis, Numbers& curve) {
  sweep(band, axis, false, [&](auto before, auto after) { curve[after] = std::max(curve[before], curve[after]); });
}

Numbers increasing_above(const Band& band, Numbers curve) {
  for (std::size_t axis = 0; axis < band.axes.size(); ++axis) raise_along(band, axis, curve);
  return curve;
}

Numbers increasing_below(const Band& band, Numbers curve) {
  for (std::size_t axis = 0; axis < band.axes.size(); ++axis)
    sweep(band, axis, true, [&](auto before, auto after) { curve[before] = std::min(curve[before], curve[after]); });
  return curve;
}

/// The piece of an axis that holds a place, and how far along it the place lies.
struct Piece {
  std::size_t first = 0;
  double share = 0;
};

Piece piece_at(const Numbers& x, double place) {
  const auto next = static_cast<std::size_t>(std::lower_bound(x.begin() + 1, x.end() - 1, place) - x.begin());
  return {next - 1, x[next] > x[next - 1] ? (place - x[next - 1]) / (x[next] - x[next - 1]) : 0};
}

Band resampled_along(const Band& band, std::size_t axis, const Numbers& places) {
  Band result = band;
  result.axes[axis] = places;
  const std::size_t stride = band.stride(axis);
  const std::size_t count = band.axes[axis].size();
  for (const auto curve : curves) {
    Numbers& values = result.*curve;
    values.resize(band.size() / count * places.size());
    for (std::size_t point = 0; point < values.size(); ++point) {
      const auto [first, share] = piece_at(band.axes[axis], places[point / stride % places.size()]);
      const std::size_t from = (point / stride / places.size() * count + first) * stride + point % stride;
      values[point] = std::lerp((band.*curve)[from], (band.*curve)[from + stride], share);
    }
  }
  return result;
}

/// How far a point of a curve lies from the chord between the steps `first` and `last` of its line along `axis`.
double miss_of_chord(const Band& band, const Numbers& curve, std::size_t axis, std::size_t point, std::size_t first,
                     std::size_t last) {
  const Numbers& x = band.axes[axis];
  const std::size_t step = band.step_on(axis, point);
  const std::size_t stride = band.stride(axis);
  return std::abs(curve[point] - std::lerp(curve[point - (step - first) * stride],
                                           curve[point + (last - step) * stride],
                                           (x[step] - x[first]) / (x[last] - x[first])));
}

bool is_straight(const Band& band, std::size_t axis, std::size_t first, std::size_t last, double tolerance) {
  const std::size_t stride = band.stride(axis);
  for (std::size_t start = 0; start < band.size(); start += stride * band.axes[axis].size()) {
    for (std::size_t point = start + (first + 1) * stride; point < start + last * stride; ++point) {
      const double allowed = tolerance * (band.upper[point] - band.lower[point]);
      for (const auto curve : curves) {
        if (miss_of_chord(band, band.*curve, axis, point, first, last) > allowed) return false;
      }
    }
  }
  return true;
}

Rows straight_pieces(const Band& band, double tolerance) {
  Rows axes;
  for (std::size_t axis = 0; axis < band.axes.size(); ++axis) {
    const Numbers& x = band.axes[axis];
    Numbers& places = axes.emplace_back(1, x[0]);
    for (std::size_t first = 0, k = 1; k < x.size(); ++k) {
      if (k + 1 < x.size() && is_straight(band, axis, first, k + 1, tolerance)) continue;
      first = k;
      places.push_back(x[k]);
    }
  }
  return axes;
}

/// The points of the grid from which the curves at `inputs` are interpolated.
std::vector<std::size_t> corners_around(const Band& band, const Numbers& inputs) {
  std::vector<std::size_t> corners{0};
  for (std::size_t axis = 0; axis < inputs.size(); ++axis) {
    const auto [first, share] = piece_at(band.axes[axis], inputs[axis]);
    std::vector<std::size_t> more;
    for (const std::size_t corner : corners) {
      if (share < 1) more.push_back(corner + first * band.stride(axis));
      if (share > 0) more.push_back(corner + (first + 1) * band.stride(axis));
    }
    corners = std::move(more);
  }
  return corners;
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

std::size_t Band::stride(std::size_t axis) const {
  std::size_t product = 1;
  for (std::size_t later = axis + 1; later < axes.size(); ++later) product *= axes[later].size();
  return product;
}

Numbers evenly_spaced(double first, double last, std::size_t count) {
  Numbers places(count);
  for (std::size_t k = 0; k < count; ++k)
    places[k] = std::lerp(first, last, static_cast<double>(k) / static_cast<double>(count - 1));
  return places;
}

Numbers distinct(Numbers values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

bool tighten(Band& band) {
  const Numbers lower = increasing_above(band, band.lower);
  const Numbers upper = increasing_below(band, band.upper);
  const bool is_consistent = std::ranges::equal(lower, upper, std::less_equal{});
  band.lower = is_consistent ? lower : increasing_below(band, band.lower);
  band.upper = is_consistent ? upper : increasing_above(band, band.upper);
  for (std::size_t k = 0; k < band.size(); ++k)
    band.estimate[k] = std::clamp(band.estimate[k], band.lower[k], band.upper[k]);
  const Numbers above = increasing_above(band, band.estimate);
  const Numbers below = increasing_below(band, band.estimate);
  for (std::size_t k = 0; k < band.size(); ++k) band.estimate[k] = (above[k] + below[k]) / 2;
  return is_consistent;
}

double largest_fall(const Band& band, std::size_t axis, Numbers low, const Numbers& high) {
  raise_along(band, axis, low);
  double fall = 0;
  for (std::size_t k = 0; k < low.size(); ++k) fall = std::max(fall, low[k] - high[k]);
  return fall;
}

void allow_for_curvature(Band& band) {
  for (std::size_t axis = 0; axis < band.axes.size(); ++axis) {
    const Numbers& x = band.axes[axis];
    if (x.size() < 3) continue;
    for (std::size_t point = 0; point < band.size(); ++point) {
      const std::size_t step = band.step_on(axis, point);
      const std::size_t inner = std::clamp<std::size_t>(step, 1, x.size() - 2);
      const std::size_t middle = point + inner * band.stride(axis) - step * band.stride(axis);
      const double curvature = 2 * miss_of_chord(band, band.estimate, axis, middle, inner - 1, inner + 1) /
                               ((x[inner] - x[inner - 1]) * (x[inner + 1] - x[inner]));
      const double longest =
          std::max(x[step] - x[step > 0 ? step - 1 : 0], x[std::min(step + 1, x.size() - 1)] - x[step]);
      const double sag = curvature * longest * longest / 8;
      band.lower[point] -= sag;
      band.upper[point] += sag;
    }
  }
}

Band mirrored(const Band& band, std::size_t axis) {
  Band result = band;
  Numbers& x = result.axes[axis];
  std::ranges::transform(band.axes[axis], x.rbegin(), std::negate{});
  for (std::size_t point = 0; point < band.size(); ++point) {
    const std::size_t step = band.step_on(axis, point);
    const std::size_t opposite = point - step * band.stride(axis) + (x.size() - 1 - step) * band.stride(axis);
    for (const auto curve : curves) (result.*curve)[opposite] = (band.*curve)[point];
  }
  return result;
}

Band resampled(Band band, const Rows& axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis) band = resampled_along(band, axis, axes[axis]);
  return band;
}

double mean_width(const Band& band) {
  double mean = 0;
  for (std::size_t point = 0; point < band.size(); ++point) {
    double weight = 1;
    for (std::size_t axis = 0; axis < band.axes.size(); ++axis) {
      const Numbers& x = band.axes[axis];
      const std::size_t step = band.step_on(axis, point);
      weight *= (x[std::min(step + 1, x.size() - 1)] - x[step > 0 ? step - 1 : 0]) / (x.back() - x.front()) / 2;
    }
    mean += weight * (band.upper[point] - band.lower[point]);
  }
  return mean;
}

Band coarsened(const Band& band, double tolerance, std::size_t most_points) {
  Band chords = resampled(band, straight_pieces(band, tolerance));
  while (chords.size() > most_points) {
    tolerance *= 1.2;
    chords = resampled(band, straight_pieces(band, tolerance));
  }
  // Each fine cell lies in one coarse cell, so what encloses the fine points encloses all between them.
  const Band refined = resampled(chords, band.axes);
  Band result = chords;
  for (std::size_t point = 0; point < band.size(); ++point) {
    const double sink = refined.lower[point] - band.lower[point];
    const double lift = band.upper[point] - refined.upper[point];
    for (const std::size_t corner : corners_around(chords, band.inputs_at(point))) {
      result.lower[corner] = std::min(result.lower[corner], chords.lower[corner] - sink);
      result.upper[corner] = std::max(result.upper[corner], chords.upper[corner] + lift);
    }
  }
  result.lower = increasing_below(result, result.lower);
  result.upper = increasing_above(result, result.upper);
  return result;
}

}  // namespace settle::fit
