// Naiman and Priebe's importance sampling. Each draw is an error that exceeds the level at one point chosen at random.
// If it then does so at S points, Bonferroni's bound is too high by the mean of 1/S, however rare the event is.
#include "compiler/fit/simultaneous.h"

#include <random>

#include "compiler/fit/distributions.h"

namespace settle::fit {

double simultaneous_multiplier(const Matrix& directions, double freedom, double confidence) {
  // They give the risk to about a tenth of itself, which is a hundredth of the multiplier.
  constexpr Index draws = 200;
  std::mt19937 random(static_cast<unsigned>(directions.cols()));
  const auto fraction = [&] { return (static_cast<double>(random()) + 0.5) / 0x1p32; };
  const auto points = static_cast<double>(directions.cols());

  Matrix chosen(directions.rows(), draws);
  Matrix across(directions.rows(), draws);
  Vector rarity(draws);
  for (Index draw = 0; draw < draws; ++draw) {
    chosen.col(draw) = directions.col(static_cast<Index>(fraction() * points));
    // The normal quantile of an even draw.
    for (double& entry : across.col(draw)) entry = normal_critical(2 * fraction());
    across.col(draw) -= chosen.col(draw).dot(across.col(draw)) * chosen.col(draw);
    rarity[draw] = fraction();
  }
  const Matrix correlations = directions.transpose() * chosen;
  const Matrix rest = directions.transpose() * across;

  // The number of independent points that would be as risky. It hardly depends on the level, so it settles at once.
  double independent = points;
  for (int round = 0; round < 3; ++round) {
    const double risk = (1 - confidence) / independent;
    const double level = normal_critical(risk);
    double sum = 0;
    for (Index draw = 0; draw < draws; ++draw) {
      const Vector errors = rest.col(draw) + normal_critical(risk * rarity[draw]) * correlations.col(draw);
      sum += 1 / static_cast<double>(std::max<Index>((errors.array().abs() >= level).count(), 1));
    }
    independent = std::max(points * sum / draws, 1.0);
  }
  return t_critical((1 - confidence) / independent, freedom);
}

}  // namespace settle::fit
