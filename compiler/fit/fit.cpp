#include "compiler/fit/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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

Scale normalize(Numbers& column, bool increases) {
  const auto [least, most] = std::ranges::minmax(column);
  const Scale scale = increases ? Scale{least, most} : Scale{most, least};
  for (double& value : column) value = (value - scale.zero) / (scale.one - scale.zero);
  return scale;
}

[[noreturn]] void refuse(const Measurements& data, std::string message, std::string help = {}) {
  throw InputError({data.path, 1, 1}, std::move(message), std::move(help));
}

void require_enough(const Measurements& data) {
  const std::size_t fewest = 6 + 2 * data.inputs.size();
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

Measurements sorted(const Measurements& data) {
  std::vector<std::size_t> rows(data.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return data.inputs[0][row]; });
  return data.only(rows);
}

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

/// Two places between which the output falls by far more than noise explains.
std::optional<std::pair<double, double>> clear_fall(const Measurements& data) {
  constexpr double false_alarms = 1e-3;
  const double variance = blocks_of(data, 1)[0].variance;
  const double freedom = static_cast<double>(data.size()) * 2 / 3;
  const auto uncertainty = [&](const Block& block) { return std::max(variance, block.variance) / block.rows; };
  for (std::size_t count = 2; count <= std::min<std::size_t>(64, data.size() / 2); count *= 2) {
    const std::vector<Block> blocks = blocks_of(data, count);
    const double limit = critical_value([&](double t) { return f_tail(t * t, 1, freedom); },
                                        false_alarms / static_cast<double>(count * count));
    for (std::size_t late = 1; late < blocks.size(); ++late) {
      for (const Block& early : std::span(blocks).first(late)) {
        if (early.mean - blocks[late].mean > limit * std::sqrt(uncertainty(early) + uncertainty(blocks[late])))
          return std::pair{early.x, blocks[late].x};
      }
    }
  }
  return std::nullopt;
}

/// An input along which the best plane clearly falls.
std::optional<std::size_t> falling_input(const Measurements& data) {
  Rows columns = data.inputs;
  columns.emplace_back(data.size(), 1.0);
  const PivotedQr qr = pivoted_qr(columns);
  Numbers moments(qr.kept.size());
  std::ranges::transform(qr.kept, moments.begin(), [&](std::size_t k) { return dot(columns[k], data.output); });
  const Numbers slopes = qr.transposed_r.solve(moments);
  const auto freedom = static_cast<double>(data.size() - slopes.size());
  const double variance = std::max((dot(data.output, data.output) - dot(slopes, moments)) / freedom, 1e-12);
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    if (qr.kept[k] == data.inputs.size() || slopes[k] >= 0) continue;
    Numbers unit(slopes.size());
    unit[k] = 1;
    if (f_tail(slopes[k] * slopes[k] / (variance * qr.transposed_r.solve(unit)[k]), 1, freedom) < 1e-5)
      return qr.kept[k];
  }
  return std::nullopt;
}

void require_monotone(const Measurements& data, const Scale& first_input, bool increases) {
  const auto refuse_along = [&](std::size_t input, const std::string& where) {
    refuse(data,
           concat("the data are not monotone ", increases ? "increasing" : "decreasing", ": '", data.names.back(),
                  increases ? "' falls" : "' rises", " by more than noise explains as '", data.names[input], "' rises",
                  where),
           concat("try ", increases ? "--decreasing" : "--increasing", ", or fit only a monotone part of the data"));
  };
  if (data.inputs.size() > 1) {
    if (const auto input = falling_input(data)) refuse_along(*input, "");
  } else if (const auto fall = clear_fall(data)) {
    refuse_along(0, concat(" from about ", rounded_digits(first_input.restored(fall->first), 4), " to ",
                           rounded_digits(first_input.restored(fall->second), 4)));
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

Band raw_band(const Measurements& data, const Options& options) {
  if (data.inputs.size() > 1)
    return msquid_band(data, Rows(data.inputs.size(), evenly_spaced(0, 1, options.points)), options.confidence);
  const Numbers grid = fine_grid(data.inputs[0]);
  if (options.method == Method::splines) return spline_band(data, grid, options.confidence);
  if (options.clusters > 1) return clustered_msquid_band(data, grid, options.confidence, options.clusters);
  return msquid_band(data, {grid}, options.confidence);
}

/// Do neighbouring rows lie on the same side of the estimate far more often than independent noise would?
bool misses_in_runs(const Measurements& data, const Band& band) {
  constexpr double negligible_error = 1e-4;
  if (data.inputs.size() > 1 || band.standard_error < negligible_error) return false;
  Numbers residuals = resampled(band, data.inputs[0]).estimate;
  std::ranges::transform(data.output, residuals, residuals.begin(), std::minus{});
  const double correlation = dot(std::span(residuals).subspan(1), residuals) / dot(residuals, residuals);
  return correlation > 4 / std::sqrt(static_cast<double>(data.size()));
}

Band in_users_units(Band band, std::span<const Scale> inputs, const Scale& output) {
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    for (double& value : band.axes[k]) value = inputs[k].restored(value);
  }
  for (Numbers* curve : {&band.lower, &band.estimate, &band.upper}) {
    for (double& value : *curve) value = output.restored(value);
  }
  if (output.one < output.zero) band.lower.swap(band.upper);
  band.standard_error *= std::abs(output.one - output.zero);
  // Rounding may have merged points of the grid.
  return inputs.size() == 1 ? resampled(band, distinct(band.axes[0])) : band;
}

}  // namespace

Numbers distinct(Numbers values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

Fitted fit_monotone(const Measurements& data, const Options& options) {
  require_enough(data);
  Measurements scaled = sorted(data);
  std::vector<Scale> inputs;
  inputs.reserve(scaled.inputs.size());
  for (Numbers& column : scaled.inputs) inputs.push_back(normalize(column, true));
  const Scale output = normalize(scaled.output, options.increases);
  require_monotone(scaled, inputs[0], options.increases);

  Band band = raw_band(scaled, options);
  std::vector<Diagnostic> warnings;
  const auto warn = [&](const char* message, const char* help) {
    warnings.push_back({.message = message, .help = help, .severity = Severity::warning});
  };
  if (!tighten(band)) {
    warn("no monotone function fits in the band, so it was widened, and its confidence is not assured",
         "look for a jump, an outlier or a stretch that runs the other way");
  } else if (misses_in_runs(scaled, band)) {
    warn("the fit misses neighbouring rows on the same side, so the band's confidence is not assured",
         "look for a jump, or for noise that drifts");
  }
  if (options.method == Method::msquid)
    warn("MSQUID's band holds less often than its confidence says", "for one input, --method splines is more reliable");
  return {in_users_units(std::move(band), inputs, output), std::move(warnings)};
}

std::string as_percent(double confidence) { return rounded_digits(100 * confidence, 10) + "%"; }

}  // namespace settle::fit
