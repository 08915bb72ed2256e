#include "runtime/steady/newton.h"

#include "runtime/steady/scatter.h"
#include "runtime/steady/valid_start.h"

namespace settle {
namespace {

constexpr int most_halvings = 30;
constexpr int most_nudges = 3;
constexpr int most_crawling_steps = 6;
constexpr double crawl = 1e-3;
constexpr double negligible_step = 1e-10;

/// `x + step`, unless that crosses a bound. Then it stops just short, because a bound is often a pole; but if the step
/// points at the bound itself, or there is next to no room left, it lands there.
double bounded_step(const Domain& domain, double x, double step) {
  const double target = x + step;
  if (domain.contains(target)) return target;
  const double bound = domain.clamp(target);
  const double room = std::abs(bound - x);
  const bool lands = std::abs(target - bound) <= 1e-3 * room || room <= 1e-8 * domain.scale(x);
  return lands ? bound : bound + 0.01 * (x - bound);
}

class DampedNewton {
 public:
  DampedNewton(Problem& problem, std::span<double> x, Damping damping)
      : problem_(problem), x_(x), damping_(damping), scratch_(problem.scratch()) {}

  bool run() {
    int crawling_steps = 0;
    const int iterations = problem_.patience(40, damping_ == Damping::none ? 40 : 150);
    for (int iteration = 0; iteration < iterations; ++iteration) {
      if (problem_.holds()) return true;
      if (!find_correction()) {
        if (!nudge()) return false;
        continue;
      }
      const double fraction = advance();
      const bool crawls = fraction < crawl && fraction * largest_change_ < crawl;
      crawling_steps = crawls ? crawling_steps + 1 : 0;
      if (fraction == 0 || crawling_steps > most_crawling_steps) break;
    }
    return largest_change_ < negligible_step;
  }

 private:
  bool find_correction() {
    std::ranges::copy(problem_.noise(), scratch_.noise.begin());
    if (!problem_.factor()) return false;
    length_ = correct(Problem::noise_margin / 2, scratch_.step);
    largest_change_ = largest_scaled(scratch_.step, problem_.scales());
    return std::isfinite(length_);
  }

  /// The correction for the residuals last evaluated, with the Jacobian last factored. Returns its scaled length.
  double correct(double noise_margin, std::span<double> step) {
    negate_above_noise(problem_.residuals(), scratch_.noise, noise_margin, step);
    problem_.solve(step);
    double squares = 0;
    for (std::size_t k = 0; k < step.size(); ++k) squares += square(step[k] / problem_.scales()[k]);
    return std::sqrt(squares);
  }

  /// Takes as much of the correction as does good, and returns that fraction.
  double advance() {
    double fraction = 1;
    for (int halving = 0; halving < most_halvings; ++halving) {
      for (std::size_t k = 0; k < x_.size(); ++k) {
        scratch_.trial[k] = bounded_step(problem_.domains()[k], x_[k], fraction * scratch_.step[k]);
      }
      if (std::ranges::equal(scratch_.trial, x_)) break;
      if (problem_.evaluate(scratch_.trial) && is_progress(fraction)) {
        std::ranges::copy(scratch_.trial, x_.begin());
        return fraction;
      }
      fraction = std::min(fraction / 2, 100 / largest_change_);
    }
    return 0;
  }

  bool is_progress(double fraction) {
    if (damping_ == Damping::none) return true;
    return correct(Problem::noise_margin, scratch_.next_step) <= (1 - fraction / 4) * length_;
  }

  /// Leaves a point where the Jacobian is singular, as it often is where all starts are 0. Upward comes first.
  bool nudge() {
    largest_change_ = HUGE_VAL;
    if (nudges_ == most_nudges) return false;
    const double distance = 0.01 * std::pow(10.0, nudges_);
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const Domain& domain = problem_.domains()[k];
      const double direction = nudges_ == 0 ? std::abs(scatter_.jolt()) : scatter_.jolt();
      x_[k] = domain.move_inside(x_[k], direction * distance * domain.scale(x_[k]));
    }
    ++nudges_;
    return find_valid_start(problem_, x_);
  }

  Problem& problem_;
  std::span<double> x_;
  Damping damping_;
  Problem::Scratch& scratch_;
  Scatter scatter_;
  int nudges_ = 0;
  double length_ = 0;
  double largest_change_ = HUGE_VAL;
};

}  // namespace

bool newton(Problem& problem, std::span<double> x, Damping damping) {
  return find_valid_start(problem, x) && DampedNewton(problem, x, damping).run();
}

}  // namespace settle
