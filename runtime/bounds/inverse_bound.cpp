#include "runtime/bounds/inverse_bound.h"

#include <bit>
#include <cmath>
#include <random>

namespace settle {
namespace {

/// Two gigabytes.
constexpr double most_kept_entries = 1e9;
/// Loops of this fixed length become vector instructions.
constexpr std::size_t run_length = 8;
/// A row is given this share of the size that its terms have when all rows are disturbed, so that one whose terms
/// happen to be zero is not measured against nothing.
constexpr double disturbed_share = 1e-4;
/// Beyond it, the computed inverse is too poor to be of use.
constexpr double largest_total_residual = 0.5;

std::size_t in_whole_runs(std::size_t count) { return (count + run_length - 1) / run_length * run_length; }

/// It is never a subnormal number, with which arithmetic is slow.
std::uint16_t packed(double size) {
  if (size == 0) return 0;
  const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(max(size, 0x1p-126)));
  return static_cast<std::uint16_t>((bits >> 16U) + 1);
}

double unpacked(std::uint16_t half) { return std::bit_cast<float>(static_cast<std::uint32_t>(half) << 16U); }

}  // namespace

bool InverseBound::fits_in_memory(const LiftedSystem& system) {
  return static_cast<double>(system.size()) * system.gate_count() <= most_kept_entries;
}

std::unique_ptr<InverseBound> InverseBound::make(const LiftedSystem& system, ByArgument slopes,
                                                 std::span<const double> node_sizes, const TimeLimit& time_limit) {
  const std::vector<double> matrix = system.matrix_with(slopes);
  Lu lu(system.pattern());
  if (!lu.factor(matrix)) return nullptr;
  auto inverse = std::make_unique<InverseBound>();
  inverse->slopes_ = std::move(slopes);
  inverse->order_ = system.arguments();
  for (int node = 0; node < system.size(); ++node) {
    if (!std::ranges::binary_search(system.arguments(), node)) inverse->order_.push_back(node);
  }
  inverse->argument_count_ = system.arguments().size();
  inverse->stride_ = in_whole_runs(system.size());
  inverse->measure_rows(system, matrix, lu, node_sizes);
  return inverse->invert(system, matrix, lu, time_limit) ? std::move(inverse) : nullptr;
}

void InverseBound::measure_rows(const LiftedSystem& system, std::span<const double> matrix, const Lu& lu,
                                std::span<const double> node_sizes) {
  std::vector<double> sizes = system.row_sizes(matrix, node_sizes);
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same each time
  for (double& size : sizes) size *= 2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
  lu.solve(sizes);
  for (std::size_t node = 0; node < sizes.size(); ++node)
    sizes[node] = node_sizes[node] + disturbed_share * abs(sizes[node]);
  row_sizes_ = system.row_sizes(matrix, sizes);
}

// With A C = I - R, the inverse is C (I - R)^-1. Column j of |R| is at most its residual times the rows' sizes.
bool InverseBound::invert(const LiftedSystem& system, std::span<const double> matrix, const Lu& lu,
                          const TimeLimit& time_limit) {
  const int size = system.size();
  const std::vector<double> doubts = system.doubts_about(matrix);
  const int* const starts = system.row_starts().data();
  const Pattern::Entry* const entries = system.pattern().entries.data();
  std::vector<double> row_weights(size);
  std::ranges::transform(row_sizes_, row_weights.begin(), [](double each) { return rounded_up / each; });
  unit_effects_.assign(size, 0);
  columns_.reserve(stride_ * system.gate_count());
  std::vector<double> column(size);
  for (int j = 0; j < size; ++j) {
    if (time_limit.is_up()) return false;
    std::ranges::fill(column, 0.0);
    column[j] = 1;
    lu.solve(column);
    double residual = 0;
    for (int row = 0; row < size; ++row) {
      double sum = 0;
      double doubt = 0;
      for (int k = starts[row]; k < starts[row + 1]; ++k) {
        sum += matrix[k] * column[entries[k].column];
        doubt += doubts[k] * abs(column[entries[k].column]);
      }
      residual = std::max(residual, (abs(row == j ? sum - 1 : sum) + doubt) * row_weights[row]);
      unit_effects_[row] += abs(column[row]) * row_sizes_[j];
    }
    total_residual_ += residual * row_sizes_[j];
    if (j >= system.gate_count()) continue;
    residuals_.push_back(residual);
    columns_.resize(stride_ * (j + 1));
    for (int k = 0; k < size; ++k) columns_[stride_ * j + k] = packed(abs(column[order_[k]]));
  }
  const auto is_finite = [](double each) { return std::isfinite(each); };
  return total_residual_ < largest_total_residual && std::ranges::all_of(unit_effects_, is_finite) &&
         std::ranges::all_of(doubts, is_finite);
}

std::vector<double> InverseBound::effects_of(const Defects& defects, Nodes nodes) const {
  const std::size_t count = nodes == Nodes::all ? order_.size() : argument_count_;
  std::vector<double> sums(in_whole_runs(count));
  double spill = defects.share * total_residual_;
  for (std::size_t gate = 0; gate < residuals_.size(); ++gate) {
    const double defect = defects.gates[gate];
    if (defect == 0) continue;
    spill += residuals_[gate] * defect;
    for (std::size_t first = 0; first < count; first += run_length) {
      const std::uint16_t* const entries = &columns_[gate * stride_ + first];
      double* const sum = &sums[first];
      for (std::size_t k = 0; k < run_length; ++k) sum[k] += defect * unpacked(entries[k]);
    }
  }
  // The constant covers underflow.
  const double share = defects.share + spill / (1 - total_residual_) + 1e-100;
  std::vector<double> effects(order_.size());
  for (std::size_t k = 0; k < count; ++k) {
    const double effect = (sums[k] + share * unit_effects_[order_[k]]) * rounded_up;
    effects[order_[k]] = std::isnan(effect) ? Interval::infinity : effect;
  }
  return effects;
}

std::vector<double> InverseBound::influences_on(std::span<const double> weights) const {
  std::vector<std::size_t> weighted;
  for (std::size_t k = 0; k < order_.size(); ++k) {
    if (weights[order_[k]] != 0) weighted.push_back(k);
  }
  std::vector<double> influences(residuals_.size());
  for (std::size_t gate = 0; gate < influences.size(); ++gate) {
    for (const std::size_t k : weighted)
      influences[gate] += weights[order_[k]] * unpacked(columns_[gate * stride_ + k]);
  }
  return influences;
}

}  // namespace settle
