#include "runtime/steady/acceptance.h"

#include <functional>
#include <utility>

#include "runtime/steady/isolation.h"
#include "runtime/steady/precision.h"
#include "runtime/steady/scatter.h"
#include "runtime/steady/trust_region.h"

namespace settle {
namespace {

using Kind = Verdict::Kind;

/// Below this, numbers are too near underflow to have a relative error.
constexpr double negligible = 1e-280;

double largest_relative_residual(Problem& problem) {
  double largest = 0;
  for (std::size_t row = 0; row < problem.size(); ++row) largest = std::max(largest, problem.relative_residual(row));
  return largest;
}

/// So certain that no model's slopes change within the uncertainty.
bool is_sharp(const Domain& domain, double x, double uncertainty) {
  return uncertainty <= std::min(1e-11 * std::abs(x), 1e-6 * domain.typical) + negligible;
}

bool is_noise(double x, double uncertainty) { return std::abs(x) <= Problem::noise_margin * uncertainty; }

bool touches_bound(std::span<const Domain> domains, std::span<const double> x) {
  return !std::ranges::equal(
      domains, x, [](const Domain& domain, double value) { return domain.low < value && value < domain.high; });
}

/// Lets the other values take up what those that became zero have left over.
void adjust_to_zeros(Problem& problem, std::span<double> x) {
  if (!problem.evaluate(x) || problem.holds()) return;
  std::vector<double> units(x.size());
  for (std::size_t k = 0; k < x.size(); ++k) units[k] = std::abs(x[k]);
  trust_region(problem, x, {.first_damping = 1e-6, .units = units});
}

}  // namespace

std::vector<int> imprecise_values(std::span<const Domain> domains, std::span<const double> x,
                                  std::span<const double> uncertainties) {
  double largest = 0;
  for (const double value : x) largest = std::max(largest, std::abs(value));
  std::vector<int> imprecise;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const double share = is_noise(x[k], uncertainties[k]) ? most_error_of_a_zero : most_error_near_zero;
    const double floor = share * domains[k].typical + most_error_beside_largest * largest;
    if (uncertainties[k] > std::max(most_relative_error * std::abs(x[k]), floor))
      imprecise.push_back(static_cast<int>(k));
  }
  return imprecise;
}

Verdict Judge::judge(Subsystem& system, std::span<double> x, std::span<const double> errors) {
  for (auto* vector : {&noise_, &correction_, &response_, &uncertainties_, &probe_, &sizes_, &candidate_}) {
    vector->resize(x.size());
  }
  if (!std::ranges::equal(system.domains(), x, &Domain::contains)) return {.kind = Kind::undefined};
  Verdict verdict = examine(system, x);
  if (verdict.kind == Kind::root) return verdict;
  if (verdict.kind == Kind::unsatisfied && touches_bound(system.domains(), x)) {
    if (Verdict beyond = examine_beyond_bounds(system, x, errors); beyond.kind == Kind::root) return beyond;
  }
  std::vector<double> own_uncertainties = verdict.kind == Kind::imprecise ? uncertainties_ : std::vector<double>();
  Verdict with_zeros = examine_with_zeros(system, x, verdict.kind == Kind::open);
  if (with_zeros.kind > std::max(verdict.kind, Kind::unsatisfied)) return with_zeros;
  if (verdict.kind == Kind::imprecise) uncertainties_ = std::move(own_uncertainties);
  return verdict;
}

Verdict Judge::examine(Subsystem& system, std::span<double> x) {
  if (!system.evaluate(x) || system.is_on_a_pole()) return {.kind = Kind::undefined};
  Verdict verdict{.kind = Kind::unsatisfied, .residual = largest_relative_residual(system)};
  if (!system.holds()) return verdict;

  const bool is_at_a_switch = system.is_at_a_switch();
  std::ranges::copy(system.noise(), noise_.begin());
  bool is_regular = system.factor() && system.slopes_are_exact() && !is_nearly_singular(system);
  if (is_regular) {
    estimate_uncertainties(system);
    is_regular = all_finite(uncertainties_) && is_linear_across_uncertainty(system, x);
  }
  // At a switch the Jacobian speaks for one side only, and the other may be flat.
  if (!is_regular || is_at_a_switch) {
    RootIsolation isolation = test_isolation(system, x);
    if (isolation.kind == RootIsolation::Kind::open ||
        (isolation.kind == RootIsolation::Kind::unclear && !is_regular)) {
      return {.kind = Kind::open, .residual = verdict.residual, .culprits = std::move(isolation.loose)};
    }
  }
  if (is_regular) {
    verdict.culprits = imprecise_values(system.domains(), x, uncertainties_);
  } else {
    std::ranges::fill(uncertainties_, 0.0);
  }
  verdict.kind = verdict.culprits.empty() ? Kind::root : Kind::imprecise;
  if (is_regular && verdict.kind == Kind::root) {
    polish(system, x, verdict);
    refine_small_values(system, x);
  }
  return verdict;
}

/// A root that belongs on a bound can come out just beyond it.
Verdict Judge::examine_beyond_bounds(Subsystem& system, std::span<double> x, std::span<const double> errors) {
  if (!system.evaluate(x) || !system.factor()) return {};
  system.noise_with_givens(errors, noise_);
  estimate_uncertainties(system);
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Domain& domain = system.domains()[k];
    candidate_[k] = x[k] + correction_[k];
    const double excess = std::abs(candidate_[k] - domain.clamp(candidate_[k]));
    const double excuse = std::min(2 * Problem::noise_margin * uncertainties_[k], 1e-7 * domain.scale(x[k]));
    if (!(excess <= excuse)) return {};
  }
  Verdict verdict = examine(system, candidate_);
  if (verdict.kind != Kind::root) return {};
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = system.domains()[k].clamp(candidate_[k]);
  return verdict;
}

/// Iterations only approach a multiple root at zero, and relative to its terms the residual never gets smaller.
Verdict Judge::examine_with_zeros(Subsystem& system, std::span<double> x, bool holds) {
  Verdict best;
  std::size_t last_count = 0;
  for (const double threshold : {1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 1e-24}) {
    std::size_t count = 0;
    for (std::size_t k = 0; k < x.size(); ++k) {
      const Domain& domain = system.domains()[k];
      const bool snaps = x[k] != 0 && std::abs(x[k]) <= threshold * domain.typical && domain.contains(0);
      candidate_[k] = snaps ? 0 : x[k];
      count += snaps ? 1 : 0;
    }
    if (count == 0) break;
    if (count == std::exchange(last_count, count)) continue;
    if (holds) adjust_to_zeros(system, candidate_);
    Verdict verdict = examine(system, candidate_);
    if (verdict.kind > best.kind) best = std::move(verdict);
    if (best.kind == Kind::root) {
      std::ranges::copy(candidate_, x.begin());
      break;
    }
  }
  return best;
}

/// Sets the Newton correction, and the uncertainties from the responses to `noise_` with scattered signs.
void Judge::estimate_uncertainties(const Subsystem& system) {
  std::ranges::transform(system.residuals(), correction_.begin(), std::negate());
  system.solve(correction_);
  std::ranges::fill(uncertainties_, 0.0);
  Scatter scatter;
  const int samples = system.size() == 1 ? 1 : 3;
  for (int sample = 0; sample < samples; ++sample) {
    for (std::size_t row = 0; row < noise_.size(); ++row) response_[row] = scatter.jolt() * noise_[row];
    system.solve(response_);
    for (std::size_t k = 0; k < noise_.size(); ++k) uncertainties_[k] = max(uncertainties_[k], std::abs(response_[k]));
  }
}

/// Would rounding the slopes change a solution beyond recognition, however the unknowns are scaled?
bool Judge::is_nearly_singular(const Subsystem& system) {
  if (system.size() == 1) return false;
  const std::vector<Pattern::Entry>& entries = system.pattern().entries;
  std::ranges::copy(system.scales(), sizes_.begin());
  Scatter scatter;
  for (int rescaling = 0; rescaling < 3; ++rescaling) {
    std::ranges::fill(probe_, 0.0);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      probe_[entries[k].row] += std::abs(system.slopes()[k]) * sizes_[entries[k].column];
    }
    for (double& row : probe_) row *= scatter.jolt();
    system.solve(probe_);
    if (largest_scaled(probe_, sizes_) < 1e12) return false;
    for (std::size_t k = 0; k < sizes_.size(); ++k) sizes_[k] = std::max(sizes_[k], std::abs(probe_[k]));
  }
  return true;
}

/// Steps well beyond the noise, and checks that the Newton correction leads back. It does not where a residual only
/// fades away, or near a multiple root.
bool Judge::is_linear_across_uncertainty(Subsystem& system, std::span<const double> x) {
  constexpr double stride = 64;
  bool all_sharp = true;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const bool sharp = is_sharp(system.domains()[k], x[k], uncertainties_[k]);
    all_sharp = all_sharp && sharp;
    sizes_[k] = sharp ? HUGE_VAL : system.scales()[k];
    probe_[k] = x[k] + stride * response_[k];
  }
  if (all_sharp) return true;
  if (!system.evaluate(probe_)) return false;
  std::ranges::copy(system.residuals(), probe_.begin());
  system.solve(probe_);
  for (std::size_t k = 0; k < x.size(); ++k) probe_[k] += correction_[k] - stride * response_[k];
  return largest_scaled(probe_, sizes_) <= stride / 4 * largest_scaled(uncertainties_, sizes_);
}

void Judge::polish(Subsystem& system, std::span<double> x, Verdict& verdict) {
  for (const bool with_zeros : {true, false}) {
    for (std::size_t k = 0; k < x.size(); ++k) {
      const double corrected = x[k] + correction_[k];
      probe_[k] = system.domains()[k].clamp(with_zeros && is_noise(corrected, uncertainties_[k]) ? 0 : corrected);
    }
    if (std::ranges::equal(probe_, x)) return;
    if (system.evaluate(probe_) && system.holds()) {
      std::ranges::copy(probe_, x.begin());
      verdict.residual = largest_relative_residual(system);
      return;
    }
  }
}

/// A trace that is summed with large values, as in the balance of a reaction that goes almost to its end, leaves no
/// mark on a residual in doubles. Newton's method on precise residuals finds its digits.
void Judge::refine_small_values(Subsystem& system, std::span<double> x) {
  constexpr int most_steps = 8;
  const auto are_settled = [](std::span<const double> values, std::span<const double> changes) {
    return std::ranges::equal(values, changes, [](double value, double change) {
      return value == 0 || std::abs(change) <= 1e-8 * std::abs(value);
    });
  };
  if (are_settled(x, uncertainties_)) return;
  std::ranges::copy(x, probe_.begin());
  for (int step = 0; step < most_steps && system.evaluate(probe_) && system.factor(); ++step) {
    system.precise_residuals(response_);
    system.solve(response_);
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (x[k] != 0) probe_[k] = system.domains()[k].clamp(probe_[k] - response_[k]);
    }
    if (!are_settled(probe_, response_)) continue;
    if (system.evaluate(probe_) && system.holds()) std::ranges::copy(probe_, x.begin());
    return;
  }
}

}  // namespace settle
