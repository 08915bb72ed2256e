#include "compiler/fit/fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "compiler/fit/falls.h"
#include "compiler/fit/methods.h"
#include "runtime/support/text.h"

namespace settle::fit {
namespace {

/// Which values of a column become 0 and 1.
struct Scale {
  double zero = 0;
  double one = 1;

  [[nodiscard]] double restored(double value) const { return std::lerp(zero, one, value); }
};

Scale normalize(Numbers& column, bool keeps_direction) {
  const auto [least, most] = std::ranges::minmax(column);
  const Scale scale = keeps_direction ? Scale{least, most} : Scale{most, least};
  for (double& value : column) value = (value - scale.zero) / (scale.one - scale.zero);
  return scale;
}

/// The data as the estimators need them.
struct Scaled {
  Measurements data;
  std::vector<Scale> inputs;
  Scale output;

  /// The output is turned to rise with the first input, and the other inputs to act like the first.
  Scaled(const Measurements& given, std::span<const Direction> directions) {
    std::vector<std::size_t> rows(given.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return given.inputs[0][row]; });
    data = given.only(rows);
    for (std::size_t k = 0; k < directions.size(); ++k)
      inputs.push_back(normalize(data.inputs[k], directions[k] == directions[0]));
    output = normalize(data.output, directions[0] == Direction::increasing);
  }

  [[nodiscard]] Band restored(Band band) const {
    Rows axes;
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      const bool is_turned = inputs[k].one < inputs[k].zero;
      if (is_turned) band = mirrored(band, k);
      for (double& value : band.axes[k]) value = inputs[k].restored(is_turned ? -value : value);
      // Rounding may have merged points of the grid.
      axes.push_back(distinct(band.axes[k]));
    }
    for (Numbers* curve : {&band.lower, &band.estimate, &band.upper}) {
      for (double& value : *curve) value = output.restored(value);
    }
    if (output.one < output.zero) band.lower.swap(band.upper);
    band.standard_error *= std::abs(output.one - output.zero);
    return resampled(std::move(band), axes);
  }
};

[[noreturn]] void refuse(const Measurements& data, std::string message, std::string help = {}) {
  throw InputError({data.path, 1, 1}, std::move(message), std::move(help));
}

[[noreturn]] void refuse_direction(const Measurements& data, std::size_t input, Direction direction,
                                   const std::string& where = {}) {
  const bool increases = direction == Direction::increasing;
  refuse(data,
         concat("the data are not monotone ", in_words(direction), ": '", data.names.back(),
                increases ? "' falls" : "' rises", " by more than noise explains as '", data.names[input], "' rises",
                where),
         concat("try ", increases ? "--decreasing" : "--increasing",
                data.inputs.size() > 1 ? " " + data.names[input] : "", ", or fit only a monotone part of the data"));
}

void warn(Fitted& fitted, std::string message, std::string help) {
  fitted.warnings.push_back({.message = std::move(message), .help = std::move(help), .severity = Severity::warning});
}

void require_enough(const Measurements& data, const Options& options) {
  const std::size_t fewest =
      std::max(6 + 2 * data.inputs.size(), rows_for_network(options.hidden.value_or(1), data.inputs.size()));
  if (data.size() < fewest)
    refuse(data, concat("too few rows: a fit needs at least ", fewest, ", and the table has ", data.size()));
  for (std::size_t k = 0; k < data.names.size(); ++k) {
    const bool is_input = k < data.inputs.size();
    const Numbers values = distinct(is_input ? data.inputs[k] : data.output);
    const std::size_t needed = is_input && data.inputs.size() == 1 ? 4 : 2;
    if (values.size() < needed) {
      refuse(data, concat("too few different values in column '", data.names[k], "': a fit needs at least ", needed,
                          ", and it has ", values.size()));
    }
    if (values.back() - values.front() > 1e290)
      refuse(data, concat("column '", data.names[k], "' spans too wide a range"));
  }
}

/// Takes the directions that are not stated from the trends, and holds those that are stated against them.
void settle_directions(const Measurements& data, Fitted& fitted) {
  // In standard errors of a trend.
  constexpr double clear = 3;
  constexpr double beyond_doubt = 5;
  std::vector<Direction>& directions = fitted.directions;
  directions.resize(data.inputs.size(), Direction::unstated);
  // `clear_fall` tests a single input more closely.
  if (directions.size() == 1 && directions[0] != Direction::unstated) return;
  const Numbers scores = trend_scores(Scaled(data, std::vector(directions.size(), Direction::increasing)).data);
  for (std::size_t k = 0; k < scores.size(); ++k) {
    const Direction seen = scores[k] < 0 ? Direction::decreasing : Direction::increasing;
    if (directions[k] != Direction::unstated) {
      if (directions[k] != seen && std::abs(scores[k]) > beyond_doubt) refuse_direction(data, k, directions[k]);
      continue;
    }
    directions[k] = seen;
    if (std::abs(scores[k]) > clear) continue;
    warn(fitted,
         concat("the data do not show clearly how '", data.names.back(), "' moves with '", data.names[k],
                "'; it is taken as ", in_words(seen), ", and the band holds only if that is so"),
         concat("give --increasing ", data.names[k], " or --decreasing ", data.names[k]));
  }
}

/// Even steps, and more points where the data are dense.
Numbers fine_grid(const Numbers& x) {
  constexpr std::size_t steps = 1000;
  constexpr std::size_t quantiles = 200;
  Numbers grid = evenly_spaced(0, 1, steps + 1);
  grid.reserve(grid.size() + quantiles);
  for (std::size_t k = 0; k < quantiles; ++k) grid.push_back(x[k * x.size() / quantiles]);
  return distinct(std::move(grid));
}

/// Chebyshev's points, which crowd at the ends as the band flares there. An input that was set to a few levels has
/// those among them, since the band is narrowest there.
Numbers surface_axis(const Numbers& x, std::size_t count) {
  Numbers levels = distinct(x);
  if (levels.size() > count) levels = {0, 1};
  Numbers axis = levels;
  for (const double angle : evenly_spaced(0, std::numbers::pi, count + 2 - levels.size())) {
    const double place = (1 - std::cos(angle)) / 2;
    if (std::ranges::none_of(levels, [&](double level) { return std::abs(level - place) < 1e-3; }))
      axis.push_back(place);
  }
  return distinct(std::move(axis));
}

Rows surface_axes(const Measurements& data) {
  constexpr double usual_points = 7000;
  constexpr double most_points = 100'000;
  const auto root_of = [&](double points) { return std::pow(points, 1 / static_cast<double>(data.inputs.size())); };
  const auto count =
      static_cast<std::size_t>(std::clamp(root_of(usual_points), root_of(most_points) < 3 ? 2.0 : 3.0, 41.0));
  Rows axes;
  for (const Numbers& x : data.inputs) axes.push_back(surface_axis(x, count));
  return axes;
}

RawBands raw_bands(const Measurements& data, const Options& options) {
  const bool is_surface = data.inputs.size() > 1;
  const Rows axes = is_surface ? surface_axes(data) : Rows{fine_grid(data.inputs[0])};
  RawBands bands;
  if (options.method == Method::splines) {
    bands.constrained = bands.unconstrained =
        is_surface ? surface_band(data, axes, options.confidence) : spline_band(data, axes[0], options.confidence);
  } else {
    bands = options.clusters > 1 ? clustered_msquid_bands(data, axes[0], options) : msquid_bands(data, axes, options);
  }
  if (is_surface) {
    allow_for_curvature(bands.constrained);
    allow_for_curvature(bands.unconstrained);
  }
  return bands;
}

/// Do neighbouring rows lie on the same side of the estimate far more often than independent noise would?
bool misses_in_runs(const Measurements& data, const Band& band) {
  constexpr double negligible_error = 1e-4;
  if (data.inputs.size() > 1 || band.standard_error < negligible_error) return false;
  Numbers residuals = resampled(band, data.inputs).estimate;
  std::ranges::transform(data.output, residuals, residuals.begin(), std::minus{});
  const double correlation = std::inner_product(residuals.begin() + 1, residuals.end(), residuals.begin(), 0.0) /
                             std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
  return correlation > 4 / std::sqrt(static_cast<double>(data.size()));
}

}  // namespace

Fitted fit_monotone(const Measurements& data, const Options& options) {
  require_enough(data, options);
  Fitted fitted{.directions = options.directions};
  settle_directions(data, fitted);
  const Scaled scaled(data, fitted.directions);
  if (const auto fall = data.inputs.size() == 1 ? clear_fall(scaled.data) : std::nullopt) {
    refuse_direction(data, 0, fitted.directions[0],
                     concat(" from about ", rounded_digits(scaled.inputs[0].restored(fall->first), 4), " to ",
                            rounded_digits(scaled.inputs[0].restored(fall->second), 4)));
  }

  auto [band, unconstrained] = raw_bands(scaled.data, options);
  for (std::size_t k = 0; k < data.inputs.size(); ++k) {
    if (data.inputs.size() > 1 && clearly_falls(band, k))
      refuse_direction(data, k, fitted.directions[k], " in a part of the range");
    const double fall = largest_fall(unconstrained, k, unconstrained.estimate, unconstrained.estimate);
    fitted.reversal = std::max(fitted.reversal, fall * std::abs(scaled.output.one - scaled.output.zero));
  }
  if (!tighten(band)) {
    warn(fitted, "no monotone function fits in the band, so it was widened, and its confidence is not assured",
         "look for a jump, an outlier or a stretch that runs the other way");
  } else if (misses_in_runs(scaled.data, band)) {
    warn(fitted, "the fit misses neighbouring rows on the same side, so the band's confidence is not assured",
         "look for a jump, or for noise that drifts");
  }
  if (options.method == Method::msquid) {
    warn(fitted,
         "MSQUID's band holds less often than its confidence says: at 95%, it held known curves in 56 to 94% of trials",
         concat("--method splines holds its confidence, for up to ", most_gridded_inputs, " inputs"));
  }
  fitted.band = scaled.restored(std::move(band));
  fitted.unconstrained = scaled.restored(std::move(unconstrained));
  return fitted;
}

std::string as_percent(double confidence) { return rounded_digits(100 * confidence, 10) + "%"; }

const char* in_words(Direction direction) { return direction == Direction::increasing ? "increasing" : "decreasing"; }

}  // namespace settle::fit
