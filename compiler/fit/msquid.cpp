#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "compiler/fit/methods.h"

namespace settle::fit {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The output is scaled to this, so that the last sigmoid does not saturate.
constexpr double top = 0.8;

double sigmoid(double x) { return 2 / (1 + std::exp(-x)) - 1; }

/// The weights are, for each hidden unit, its output weight, its bias and its input weights; then the output's bias.
/// The sigmoid is odd, so the paper's constraint on products of weights comes to this: only biases may be negative.
struct Network {
  std::size_t inputs = 0;
  Numbers weights;
  double misfit = infinity;

  [[nodiscard]] std::size_t stride() const { return inputs + 2; }
  [[nodiscard]] std::size_t hidden() const { return weights.size() / stride(); }
  [[nodiscard]] std::size_t parameters() const { return weights.size() - hidden(); }
  [[nodiscard]] bool is_bias(std::size_t k) const { return k % stride() == 1 || k + 1 == weights.size(); }
  [[nodiscard]] double variance(std::size_t rows) const { return misfit / static_cast<double>(rows - parameters()); }

  /// Also gives the derivatives by the weights.
  double value_at(const Numbers& x, Numbers& slopes) const {
    double sum = weights.back();
    slopes.resize(weights.size());
    slopes.back() = 1;
    for (std::size_t unit = 0; unit + 1 < weights.size(); unit += stride()) {
      const double level = sigmoid(weights[unit + 1] + dot(x, std::span(weights).subspan(unit + 2)));
      sum += weights[unit] * level;
      slopes[unit] = level;
      slopes[unit + 1] = weights[unit] * (1 - level * level) / 2;
      for (std::size_t k = 0; k < inputs; ++k) slopes[unit + 2 + k] = slopes[unit + 1] * x[k];
    }
    const double value = sigmoid(sum);
    const double outer_slope = (1 - value * value) / (2 * top);
    for (double& slope : slopes) slope *= outer_slope;
    return value / top;
  }
};

struct NormalEquations {
  Rows matrix;
  Numbers descent;
};

/// Also sets the network's misfit.
NormalEquations linearize(Network& network, const Measurements& data) {
  const std::size_t size = network.weights.size();
  NormalEquations equations{Rows(size, Numbers(size)), Numbers(size)};
  Numbers slopes;
  network.misfit = 0;
  for (std::size_t row = 0; row < data.size(); ++row) {
    const double residual = data.output[row] - network.value_at(data.inputs_at(row), slopes);
    network.misfit += residual * residual;
    for (std::size_t i = 0; i < size; ++i) {
      equations.descent[i] += slopes[i] * residual;
      for (std::size_t j = 0; j <= i; ++j) equations.matrix[i][j] += slopes[i] * slopes[j];
    }
  }
  return equations;
}

Network damped_step(Network network, NormalEquations equations, double damping) {
  for (std::size_t k = 0; k < network.weights.size(); ++k) {
    const bool is_held = !network.is_bias(k) && network.weights[k] == 0 && equations.descent[k] < 0;
    equations.matrix[k][k] += is_held ? 1e30 : damping;
  }
  const Numbers step = cholesky(std::move(equations.matrix)).solve(std::move(equations.descent));
  for (std::size_t k = 0; k < step.size(); ++k)
    network.weights[k] = std::max(network.weights[k] + step[k], network.is_bias(k) ? -infinity : 0);
  return network;
}

/// Levenberg and Marquardt's method, projected on the constraints.
Network trained(Network network, const Measurements& data, int most_steps, double damping) {
  NormalEquations equations = linearize(network, data);
  for (int step = 0; step < most_steps && damping < 1e8; ++step) {
    Network trial = damped_step(network, equations, damping);
    NormalEquations at_trial = linearize(trial, data);
    const double gain = network.misfit - trial.misfit;
    damping = gain > 0 ? std::max(damping / 3, 1e-12) : damping * 4;
    if (!(gain > 0)) continue;
    network = std::move(trial);
    equations = std::move(at_trial);
    if (gain < 1e-8 * network.misfit) break;
  }
  return network;
}

Network best_of_size(std::size_t hidden, const Measurements& data) {
  constexpr int starts = 6;
  std::mt19937 random(static_cast<unsigned>(hidden));
  const auto fraction = [&] { return static_cast<double>(random()) / 0x1p32; };
  const std::size_t inputs = data.inputs.size();
  Network best;
  for (int start = 0; start < starts; ++start) {
    // Every other start is steep, or no unit would find a corner.
    Network network{inputs, Numbers(hidden * (inputs + 2) + 1, 1.0)};
    for (std::size_t unit = 0; unit + 1 < network.weights.size(); unit += network.stride()) {
      network.weights[unit] = (0.5 + fraction()) / static_cast<double>(hidden);
      network.weights[unit + 1] = 0;
      for (std::size_t k = unit + 2; k < unit + network.stride(); ++k) {
        network.weights[k] = (1 + (start % 2 == 0 ? 9 : 40) * fraction()) / static_cast<double>(inputs);
        network.weights[unit + 1] -= network.weights[k] * fraction();
      }
    }
    network = trained(std::move(network), data, 300, 1e-2);
    if (network.misfit < best.misfit) best = std::move(network);
  }
  return best;
}

/// Adds hidden units for as long as the standard error falls. Of many rows, the search sees only a sample.
Network best_network(const Measurements& data) {
  constexpr std::size_t most_hidden = 8;
  constexpr std::size_t largest_sample = 2000;
  std::vector<std::size_t> rows(std::min(data.size(), largest_sample));
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = k * (data.size() - 1) / (rows.size() - 1);
  const Measurements sample = data.only(rows);
  Network best = best_of_size(1, sample);
  while (best.hidden() < most_hidden && best.weights.size() + best.stride() < sample.size()) {
    Network larger = best_of_size(best.hidden() + 1, sample);
    if (larger.variance(sample.size()) >= best.variance(sample.size())) break;
    best = std::move(larger);
  }
  return sample.size() < data.size() ? trained(std::move(best), data, 40, 1e-4) : best;
}

PivotedQr factor_slopes(const Network& network, const Measurements& data) {
  Rows columns(network.weights.size(), Numbers(data.size()));
  Numbers slopes;
  for (std::size_t row = 0; row < data.size(); ++row) {
    network.value_at(data.inputs_at(row), slopes);
    for (std::size_t k = 0; k < slopes.size(); ++k) columns[k][row] = slopes[k];
  }
  return pivoted_qr(std::move(columns));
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
Measurements cluster_of(const Measurements& data, std::size_t first, std::size_t end) {
  constexpr std::size_t fewest_rows = 16;
  while (end - first < std::min(fewest_rows, data.size())) {
    if (first > 0) --first;
    if (end < data.size()) ++end;
  }
  std::vector<std::size_t> rows(end - first);
  std::iota(rows.begin(), rows.end(), first);
  return data.only(rows);
}

}  // namespace

Band msquid_band(const Measurements& data, const Rows& axes, double confidence) {
  const Network network = best_network(data);
  const PivotedQr qr = factor_slopes(network, data);
  const auto parameters = static_cast<double>(network.parameters());
  const double freedom = static_cast<double>(data.size()) - parameters;
  const double f = critical_value([&](double value) { return f_tail(value, parameters, freedom); }, 1 - confidence);

  Band band = Band::on(axes);
  band.hidden = network.hidden();
  band.standard_error = std::sqrt(network.variance(data.size()));
  Numbers slopes;
  for (std::size_t point = 0; point < band.size(); ++point) {
    band.estimate[point] = network.value_at(band.inputs_at(point), slopes);
    Numbers kept(qr.kept.size());
    std::ranges::transform(qr.kept, kept.begin(), [&](std::size_t k) { return slopes[k]; });
    kept = qr.transposed_r.whiten(std::move(kept));
    const double reach = band.standard_error * std::sqrt(parameters * f * dot(kept, kept));
    band.lower[point] = band.estimate[point] - reach;
    band.upper[point] = band.estimate[point] + reach;
  }
  return band;
}

Band clustered_msquid_band(const Measurements& data, Numbers grid, double confidence, std::size_t count) {
  const Numbers& x = data.inputs[0];
  const std::vector<std::size_t> starts = cluster_starts(x, count);
  const std::size_t clusters = starts.size() - 1;
  for (std::size_t k = 0; k < clusters; ++k) grid.insert(grid.end(), {x[starts[k]], x[starts[k + 1] - 1]});
  grid = distinct(std::move(grid));

  Band band = Band::on({grid});
  double misfit = 0;
  std::size_t point = 0;
  for (std::size_t k = 0; k < clusters; ++k) {
    // The clusters share the risk, since the band must hold in all of them at once.
    const Band part = msquid_band(cluster_of(data, starts[k], starts[k + 1]), band.axes,
                                  1 - (1 - confidence) / static_cast<double>(clusters));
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
  band.standard_error = std::sqrt(misfit / static_cast<double>(data.size()));
  return band;
}

}  // namespace settle::fit
