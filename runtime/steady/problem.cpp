#include "runtime/steady/problem.h"

#include <limits>
#include <map>

namespace settle {
namespace {

/// The operations that one method may spend on one problem, unless it is so large that its least effort takes more.
constexpr double allowance = 1e8;

}  // namespace

Problem::Problem(std::span<const Domain> domains) : domains_(domains), x_(size()), residuals_(size()), noise_(size()) {}

void Problem::set_structure(Pattern pattern, double evaluation_cost) {
  pattern_ = std::move(pattern);
  slopes_.resize(pattern_.entries.size());
  evaluation_cost_ = evaluation_cost;
}

bool Problem::evaluate(std::span<const double> x) {
  std::ranges::copy(x, x_.begin());
  has_noise_ = false;
  compute_residuals(x_, residuals_);
  return all_finite(residuals_) && all_finite(x_);
}

std::span<const double> Problem::noise() {
  if (!has_noise_) {
    compute_noise(noise_);
    for (double& noise : noise_) noise += std::numeric_limits<double>::min();  // underflow
    has_noise_ = true;
  }
  return noise_;
}

bool Problem::holds() {
  return std::ranges::equal(residuals_, noise(),
                            [](double residual, double noise) { return std::abs(residual) <= noise_margin * noise; });
}

double Problem::relative_residual(std::size_t row) {
  const double relative = std::abs(residuals_[row]) * unit_roundoff / noise()[row];
  return relative < 1 ? relative : 1;
}

bool Problem::linearize() {
  compute_slopes(slopes_);
  slopes_are_exact_ = all_finite(slopes_);
  return slopes_are_exact_ || difference_bad_slopes();
}

bool Problem::difference_bad_slopes() {
  std::map<int, std::vector<std::size_t>> bad_entries_by_column;
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    if (!std::isfinite(slopes_[k])) bad_entries_by_column[pattern_.entries[k].column].push_back(k);
  }
  if (static_cast<double>(bad_entries_by_column.size()) * evaluation_cost_ > 10 * allowance) return false;

  std::vector<double> moved(size());
  for (const auto& [column, entries] : bad_entries_by_column) {
    const double x = x_[column];
    const double step = 1e-6 * domains_[column].scale(x);
    for (const double side : {step, -step}) {
      x_[column] = domains_[column].move_inside(x, side);
      compute_residuals(x_, moved);
      for (const std::size_t k : entries) {
        const int row = pattern_.entries[k].row;
        if (!std::isfinite(slopes_[k])) slopes_[k] = (moved[row] - residuals_[row]) / (x_[column] - x);
      }
    }
    x_[column] = x;
  }
  compute_residuals(x_, residuals_);
  return all_finite(slopes_);
}

bool Problem::factor() {
  if (!lu_) lu_ = std::make_unique<Lu>(pattern_);
  scales_.resize(size());
  for (std::size_t k = 0; k < size(); ++k) scales_[k] = domains_[k].scale(x_[k]);
  has_factors_ = linearize() && lu_->factor(slopes_, scales_);
  return has_factors_;
}

int Problem::patience(int least, int most, double iterations) const {
  const double cost = iterations * (100 + 10 * evaluation_cost_ + Lu::cost(pattern_));
  return static_cast<int>(std::clamp<double>(allowance / cost, least, most));
}

Problem::Scratch& Problem::scratch() {
  if (!scratch_) {
    const std::vector<double> zeros(size());
    scratch_ = std::make_unique<Scratch>(Scratch{zeros, zeros, zeros, zeros});
  }
  return *scratch_;
}

void negate_above_noise(std::span<const double> residuals, std::span<const double> noise, double margin,
                        std::span<double> step) {
  for (std::size_t k = 0; k < step.size(); ++k) {
    step[k] = std::abs(residuals[k]) <= margin * noise[k] ? 0 : -residuals[k];
  }
}

double largest_scaled(std::span<const double> values, std::span<const double> scales) {
  double largest = 0;
  for (std::size_t k = 0; k < values.size(); ++k) largest = max(largest, std::abs(values[k]) / scales[k]);
  return largest;
}

}  // namespace settle
