#include "runtime/steady/valid_start.h"

#include "runtime/steady/scatter.h"

namespace settle {
namespace {

/// Marks the unknowns of the equations that have no value, and counts those equations.
std::ptrdiff_t blame(const Problem& problem, std::vector<bool>& suspects) {
  const std::span<const double> residuals = problem.residuals();
  suspects.assign(problem.size(), false);
  for (const auto [row, column] : problem.pattern().entries) {
    if (!std::isfinite(residuals[row])) suspects[column] = true;
  }
  return std::ranges::count_if(residuals, [](double residual) { return !std::isfinite(residual); });
}

/// Distances from a hundredth of the scale upward, over and over, reaching further each time.
double distance_for(int attempt) {
  constexpr int attempts_in_a_round = 40;
  const int round = attempt / attempts_in_a_round;
  const double progress = static_cast<double>(attempt % attempts_in_a_round) / attempts_in_a_round;
  return 0.01 * std::pow(10.0, progress * (3 + 3 * (round % 4)));
}

/// All up, all down, each its own way, and only some: each suits another kind of domain.
double direction_for(int attempt, Scatter& scatter) {
  switch (attempt % 4) {
    case 0: return std::abs(scatter.jolt());
    case 1: return -std::abs(scatter.jolt());
    case 2: return scatter.jolt();
    default: return scatter.fraction() < 0.5 ? 0 : scatter.jolt();
  }
}

double displaced(const Domain& domain, double x, double change, Scatter& scatter) {
  const double target = x + change * domain.scale(x);
  if (domain.contains(target)) return target;
  return x + scatter.fraction() * (domain.clamp(target) - x);
}

}  // namespace

bool find_valid_start(Problem& problem, std::span<double> x) {
  if (problem.evaluate(x)) return true;
  std::vector<double> best(x.begin(), x.end());
  std::vector<double> trial(x.size());
  std::vector<bool> suspects;
  std::vector<bool> trial_suspects;
  std::ptrdiff_t fewest = blame(problem, suspects);
  Scatter scatter;
  const int attempts = problem.patience(40, x.size() == 1 ? 160 : 480, 0.1);
  for (int attempt = 0; attempt < attempts; ++attempt) {
    // Mending one equation can spoil its neighbour, so at times everything moves together.
    const bool together = attempt % 10 >= 8;
    const double distance = distance_for(attempt);
    for (std::size_t k = 0; k < x.size(); ++k) {
      const double direction = together ? 1 - 2 * (attempt % 2) : suspects[k] * direction_for(attempt, scatter);
      trial[k] = displaced(problem.domains()[k], best[k], distance * direction, scatter);
    }
    if (problem.evaluate(trial)) {
      std::ranges::copy(trial, x.begin());
      return true;
    }
    const std::ptrdiff_t undefined = blame(problem, trial_suspects);
    if (undefined < fewest) {
      fewest = undefined;
      best = trial;
      suspects = trial_suspects;
    }
  }
  return false;
}

}  // namespace settle
