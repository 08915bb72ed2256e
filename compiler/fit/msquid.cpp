#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "compiler/fit/distributions.h"
#include "compiler/fit/methods.h"
#include "compiler/fit/regression.h"

namespace settle::fit {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The output is scaled to this, so that the last sigmoid does not saturate.
constexpr double top = 0.8;

double sigmoid(double x) { return 2 / (1 + std::exp(-x)) - 1; }

/// The weights are, for each hidden unit, its output weight, its bias and its input weights; then the output's bias.
/// The sigmoid is odd, so the paper's constraint on products of weights comes to this: only biases may be negative.
struct Network {
  Index inputs = 0;
  bool is_monotone = true;
  Vector weights;
  double misfit = infinity;

  [[nodiscard]] Index stride() const { return inputs + 2; }
  [[nodiscard]] Index hidden() const { return weights.size() / stride(); }
  /// The paper takes a degree of freedom off for each unit's constraint.
  [[nodiscard]] Index parameters() const { return weights.size() - (is_monotone ? hidden() : 0); }
  [[nodiscard]] bool may_be_negative(Index k) const {
    return !is_monotone || k % stride() == 1 || k + 1 == weights.size();
  }
  [[nodiscard]] double freedom(const Measurements& data) const {
    return std::max(static_cast<double>(data.size()) - static_cast<double>(parameters()), 1.0);
  }
  [[nodiscard]] double variance(const Measurements& data) const { return misfit / freedom(data); }

  /// Also gives the derivatives by the weights.
  double value_at(const Numbers& x, Vector& slopes) const {
    const Index last = weights.size() - 1;
    double sum = weights[last];
    slopes.resize(weights.size());
    slopes[last] = 1;
    for (Index unit = 0; unit < last; unit += stride()) {
      const double level = sigmoid(weights[unit + 1] + as_vector(x).dot(weights.segment(unit + 2, inputs)));
      sum += weights[unit] * level;
      slopes[unit] = level;
      slopes[unit + 1] = weights[unit] * (1 - level * level) / 2;
      slopes.segment(unit + 2, inputs) = slopes[unit + 1] * as_vector(x);
    }
    const double value = sigmoid(sum);
    slopes *= (1 - value * value) / (2 * top);
    return value / top;
  }
};

struct Linearization {
  Matrix jacobian;
  Vector residuals;
};

/// Also sets the network's misfit.
Linearization linearize(Network& network, const Measurements& data) {
  const Index rows = std::ssize(data.output);
  Linearization result{Matrix(rows, network.weights.size()), Vector(rows)};
  Vector slopes;
  for (Index row = 0; row < rows; ++row) {
    result.residuals[row] = data.output[row] - network.value_at(data.inputs_at(row), slopes);
    result.jacobian.row(row) = slopes;
  }
  network.misfit = result.residuals.squaredNorm();
  return result;
}

Network damped_step(Network network, const Linearization& here, double damping) {
  Matrix normal = here.jacobian.transpose() * here.jacobian;
  const Vector descent = here.jacobian.transpose() * here.residuals;
  for (Index k = 0; k < descent.size(); ++k) {
    const bool is_held = !network.may_be_negative(k) && network.weights[k] == 0 && descent[k] < 0;
    normal(k, k) += is_held ? 1e30 : damping;
  }
  const Vector step = cholesky(std::move(normal)).solve(descent);
  for (Index k = 0; k < step.size(); ++k)
    network.weights[k] = std::max(network.weights[k] + step[k], network.may_be_negative(k) ? -infinity : 0);
  return network;
}

/// Levenberg and Marquardt's method, projected on the constraints.
Network trained(Network network, const Measurements& data, int most_steps, double damping) {
  Linearization here = linearize(network, data);
  for (int step = 0; step < most_steps && damping < 1e8; ++step) {
    Network trial = damped_step(network, here, damping);
    Linearization at_trial = linearize(trial, data);
    const double gain = network.misfit - trial.misfit;
    damping = gain > 0 ? std::max(damping / 3, 1e-12) : damping * 4;
    if (!(gain > 0)) continue;
    network = std::move(trial);
    here = std::move(at_trial);
    if (gain < 1e-8 * network.misfit) break;
  }
  return network;
}

Network best_of_size(Index hidden, bool is_monotone, const Measurements& data) {
  constexpr int starts = 6;
  std::mt19937 random(static_cast<unsigned>(hidden));
  const auto fraction = [&] { return static_cast<double>(random()) / 0x1p32; };
  const Index inputs = std::ssize(data.inputs);
  Network best;
  for (int start = 0; start < starts; ++start) {
    // Every other start is steep, or no unit would find a corner.
    Network network{inputs, is_monotone, Vector::Ones(hidden * (inputs + 2) + 1)};
    for (Index unit = 0; unit + 1 < network.weights.size(); unit += network.stride()) {
      network.weights[unit] = (0.5 + fraction()) / static_cast<double>(hidden);
      network.weights[unit + 1] = 0;
      for (Index k = unit + 2; k < unit + network.stride(); ++k) {
        network.weights[k] = (1 + (start % 2 == 0 ? 9 : 40) * fraction()) / static_cast<double>(inputs);
        network.weights[unit + 1] -= network.weights[k] * fraction();
      }
    }
    network = trained(std::move(network), data, 300, 1e-2);
    if (network.misfit < best.misfit) best = std::move(network);
  }
  return best;
}

/// Adds hidden units for as long as the standard error falls.
Network best_of_any_size(const Measurements& data) {
  Network best = best_of_size(1, true, data);
  while (best.hidden() < Index{most_hidden} && best.weights.size() + best.stride() < std::ssize(data.output)) {
    Network larger = best_of_size(best.hidden() + 1, true, data);
    if (larger.variance(data) >= best.variance(data)) break;
    best = std::move(larger);
  }
  return best;
}

/// Scheffé's band of the linearized network. Weights that the data do not determine are left out.
Band band_of(Network network, const Measurements& data, const Rows& axes, double confidence) {
  constexpr double rank_tolerance = 1e-8;
  Eigen::ColPivHouseholderQR<Matrix> qr(linearize(network, data).jacobian);
  const Index rank = qr.setThreshold(rank_tolerance).rank();
  Band band = Band::on(axes);
  band.hidden = network.hidden();
  band.standard_error = std::sqrt(network.variance(data));

  Vector estimate(band.size());
  Matrix kept(rank, estimate.size());
  Vector slopes;
  for (Index point = 0; point < estimate.size(); ++point) {
    estimate[point] = network.value_at(band.inputs_at(point), slopes);
    for (Index k = 0; k < rank; ++k) kept(k, point) = slopes[qr.colsPermutation().indices()[k]];
  }
  const Matrix transposed_r = qr.matrixR().topLeftCorner(rank, rank).transpose();
  transposed_r.triangularView<Eigen::Lower>().solveInPlace(kept);
  const auto parameters = static_cast<double>(network.parameters());
  const double f = f_critical(1 - confidence, parameters, network.freedom(data));
  set_curves(band, estimate, band.standard_error * std::sqrt(parameters * f) * normalize_columns(kept));
  return band;
}

/// Where each cluster of the sorted values begins, and then their number, by Lloyd's k-means.
std::vector<std::size_t> cluster_starts(const Numbers& x, std::size_t count) {
  Numbers centres = evenly_spaced(0, 1, count);
  std::vector<std::size_t> starts(count + 1);
  starts.back() = x.size();
  for (int round = 0; round < 50; ++round) {
    for (std::size_t k = 1; k < count; ++k)
      starts[k] = static_cast<std::size_t>(std::ranges::lower_bound(x, (centres[k - 1] + centres[k]) / 2) - x.begin());
    for (std::size_t k = 0; k < count; ++k) {
      const auto members = std::span(x).subspan(starts[k], starts[k + 1] - starts[k]);
      if (members.empty()) continue;
      centres[k] = std::accumulate(members.begin(), members.end(), 0.0) / static_cast<double>(members.size());
    }
  }
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  return starts;
}

/// A small cluster borrows rows from its neighbours.
Measurements cluster_of(const Measurements& data, std::size_t first, std::size_t end, std::size_t fewest_rows) {
  while (end - first < std::min(fewest_rows, data.size())) {
    if (first > 0) --first;
    if (end < data.size()) ++end;
  }
  std::vector<std::size_t> rows(end - first);
  std::iota(rows.begin(), rows.end(), first);
  return data.only(rows);
}

/// One band from those of the clusters, which all have the same grid.
Band joined(std::span<const Band> parts, const Numbers& x, std::span<const std::size_t> starts) {
  const Numbers& grid = parts[0].axes[0];
  Band band = Band::on({grid});
  double misfit = 0;
  std::size_t point = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Band& part = parts[k];
    band.hidden = band.hidden.value_or(0) + part.hidden.value_or(0);
    misfit += part.standard_error * part.standard_error * static_cast<double>(starts[k + 1] - starts[k]);
    const auto first = static_cast<std::size_t>(std::ranges::lower_bound(grid, x[starts[k]]) - grid.begin());
    for (; point < first; ++point) {
      const double share = (grid[point] - grid[point - 1]) / (grid[first] - grid[point - 1]);
      band.estimate[point] = std::lerp(band.estimate[point - 1], part.estimate[first], share);
      band.lower[point] = std::min(band.lower[point - 1], part.lower[first]);
      band.upper[point] = std::max(band.upper[point - 1], part.upper[first]);
    }
    for (; point < grid.size() && grid[point] <= x[starts[k + 1] - 1]; ++point) {
      for (const auto curve : {&Band::lower, &Band::estimate, &Band::upper})
        (band.*curve)[point] = (part.*curve)[point];
    }
  }
  band.standard_error = std::sqrt(misfit / static_cast<double>(x.size()));
  return band;
}

}  // namespace

RawBands msquid_bands(const Measurements& data, const Rows& axes, const Options& options) {
  // Of many rows, the search sees only a sample.
  constexpr std::size_t largest_sample = 2000;
  std::vector<std::size_t> rows(std::min(data.size(), largest_sample));
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = k * (data.size() - 1) / (rows.size() - 1);
  const Measurements sample = data.only(rows);
  const Network monotone =
      options.hidden ? best_of_size(static_cast<Index>(*options.hidden), true, sample) : best_of_any_size(sample);
  const auto finished = [&](const Network& network) {
    return band_of(sample.size() < data.size() ? trained(network, data, 40, 1e-4) : network, data, axes,
                   options.confidence);
  };
  return {finished(monotone), finished(best_of_size(monotone.hidden(), false, sample))};
}

RawBands clustered_msquid_bands(const Measurements& data, Numbers grid, Options options) {
  const Numbers& x = data.inputs[0];
  const std::vector<std::size_t> starts = cluster_starts(x, options.clusters);
  const std::size_t clusters = starts.size() - 1;
  for (std::size_t k = 0; k < clusters; ++k) grid.insert(grid.end(), {x[starts[k]], x[starts[k + 1] - 1]});
  const Rows axes{distinct(std::move(grid))};
  // The clusters share the risk, since the band must hold in all of them at once.
  options.confidence = 1 - (1 - options.confidence) / static_cast<double>(clusters);
  const std::size_t fewest_rows = std::max<std::size_t>(16, rows_for_network(options.hidden.value_or(1), 1));
  std::vector<Band> constrained;
  std::vector<Band> unconstrained;
  for (std::size_t k = 0; k < clusters; ++k) {
    RawBands part = msquid_bands(cluster_of(data, starts[k], starts[k + 1], fewest_rows), axes, options);
    constrained.push_back(std::move(part.constrained));
    unconstrained.push_back(std::move(part.unconstrained));
  }
  return {joined(constrained, x, starts), joined(unconstrained, x, starts)};
}

}  // namespace settle::fit
