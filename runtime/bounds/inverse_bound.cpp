#include "runtime/bounds/inverse_bound.h"

#include <bit>
#include <cmath>
#include <random>

#include "runtime/linear/sparse_lu.h"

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

// With A C = I - R, the inverse is C (I - R)^-1. Column j of |R| is at most its residual times the rows' sizes.
class InverseBound::Builder {
 public:
  Builder(const LiftedSystem& system, InverseBound& inverse)
      : system_(system),
        inverse_(inverse),
        size_(system.size()),
        matrix_(system.matrix_with(inverse.slopes_)),
        doubts_(system.doubts_about(matrix_)),
        lu_(size_, system.pattern().entries),
        row_scales_(size_),
        block_(size_) {}

  bool run(std::span<const double> node_sizes, const TimeLimit& time_limit) {
    if (!equilibrate_rows(system_.pattern().entries, matrix_, {}, row_scales_) || !lu_.factor(matrix_, row_scales_))
      return false;
    measure_rows(node_sizes);
    inverse_.unit_effects_.assign(size_, 0);
    inverse_.columns_.reserve(inverse_.stride_ * system_.gate_count());
    for (int first = 0; first < size_; first += block_width) {
      if (time_limit.is_up()) return false;
      add_columns(first, std::min(block_width, size_ - first));
    }
    const auto is_finite = [](double each) { return std::isfinite(each); };
    return inverse_.total_residual_ < largest_total_residual &&
           std::ranges::all_of(inverse_.unit_effects_, is_finite) && std::ranges::all_of(doubts_, is_finite);
  }

 private:
  static constexpr int block_width = SideBySide().size();

  void measure_rows(std::span<const double> node_sizes) {
    std::vector<double> sizes = system_.row_sizes(matrix_, node_sizes);
    std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same each time
    for (double& size : sizes) size *= 2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
    lu_.solve(sizes, row_scales_);
    for (int node = 0; node < size_; ++node) sizes[node] = node_sizes[node] + disturbed_share * abs(sizes[node]);
    inverse_.row_sizes_ = system_.row_sizes(matrix_, sizes);
  }

  void add_columns(int first, int count) {
    std::ranges::fill(block_, SideBySide());
    SideBySide sizes{};
    for (int side = 0; side < count; ++side) {
      block_[first + side][side] = 1;
      sizes[side] = inverse_.row_sizes_[first + side];
    }
    lu_.solve(block_, row_scales_);
    for (int node = 0; node < size_; ++node) {
      double effect = 0;
#pragma GCC unroll 8
      for (int side = 0; side < block_width; ++side) effect += std::abs(block_[node][side]) * sizes[side];
      inverse_.unit_effects_[node] += effect;
    }
    const SideBySide residuals = residuals_from(first);
    for (int side = 0; side < count; ++side) inverse_.total_residual_ += residuals[side] * sizes[side];
    const int kept = std::min(count, system_.gate_count() - first);
    if (kept <= 0) return;
    inverse_.residuals_.insert(inverse_.residuals_.end(), residuals.begin(), residuals.begin() + kept);
    inverse_.columns_.resize(inverse_.stride_ * (first + kept));
    for (int k = 0; k < size_; ++k) {
      const SideBySide& entries = block_[inverse_.order_[k]];
      for (int side = 0; side < kept; ++side)
        inverse_.columns_[inverse_.stride_ * (first + side) + k] = packed(abs(entries[side]));
    }
  }

  /// Of the columns in the block, the first of which has that number.
  [[nodiscard]] SideBySide residuals_from(int first) const {
    const int* const starts = system_.row_starts().data();
    const Pattern::Entry* const entries = system_.pattern().entries.data();
    SideBySide largest{};
    for (int row = 0; row < size_; ++row) {
      SideBySide sums{};
      SideBySide doubts{};
      for (int k = starts[row]; k < starts[row + 1]; ++k) {
        const SideBySide& values = block_[entries[k].column];
#pragma GCC unroll 8
        for (int side = 0; side < block_width; ++side) {
          sums[side] += matrix_[k] * values[side];
          doubts[side] += doubts_[k] * std::abs(values[side]);
        }
      }
      if (row >= first && row < first + block_width) sums[row - first] -= 1;
      const double weight = rounded_up / inverse_.row_sizes_[row];
      for (int side = 0; side < block_width; ++side) {
        const double residual = (std::abs(sums[side]) + doubts[side]) * weight;
        largest[side] = residual > largest[side] ? residual : largest[side];
      }
    }
    return largest;
  }

  const LiftedSystem& system_;
  InverseBound& inverse_;
  int size_;
  std::vector<double> matrix_;
  std::vector<double> doubts_;
  SparseLu lu_;
  std::vector<double> row_scales_;
  std::vector<SideBySide> block_;
};

std::unique_ptr<InverseBound> InverseBound::make(const LiftedSystem& system, ByArgument slopes,
                                                 std::span<const double> node_sizes, const TimeLimit& time_limit) {
  auto inverse = std::make_unique<InverseBound>();
  inverse->slopes_ = std::move(slopes);
  inverse->order_ = system.arguments();
  for (int node = 0; node < system.size(); ++node) {
    if (!std::ranges::binary_search(system.arguments(), node)) inverse->order_.push_back(node);
  }
  inverse->argument_count_ = system.arguments().size();
  inverse->stride_ = in_whole_runs(system.size());
  return system.size() == 0 || Builder(system, *inverse).run(node_sizes, time_limit) ? std::move(inverse) : nullptr;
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
