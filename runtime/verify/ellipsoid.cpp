#include "runtime/verify/ellipsoid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/envelope/first_box.h"
#include "runtime/verify/claim_judge.h"
#include "runtime/verify/error_dynamics.h"
#include "runtime/verify/pieces.h"

namespace settle::verifying {
namespace {

/// The ellipsoid is made so much larger than it seems to need, which leaves the check a margin.
constexpr double ellipsoid_margin = 1.01;

/// A matrix Z such that the ellipsoid e' Z^-1 e <= 1 holds the zonotope: the sum of g g'/s over its generators, with
/// shares s that add up to 1 at most. It is smallest if they go by the generators' lengths after `whitening`.
IntervalMatrix ellipsoid_around(const Zonotope& zonotope, const RealMatrix& whitening) {
  constexpr double least_length = 1e-100;
  const int size = whitening.rows();
  std::vector<double> lengths;
  Interval total = 0;
  for (const std::vector<double>& generator : zonotope) {
    const RealMatrix product = whitening * RealMatrix::column(generator);
    const std::span<const double> white = product.entries();
    lengths.push_back(std::sqrt(std::inner_product(white.begin(), white.end(), white.begin(), 0.0)) + least_length);
    total += lengths.back();
  }
  IntervalMatrix matrix(size, size);
  for (std::size_t k = 0; k < zonotope.size(); ++k) {
    for (int row = 0; row < size; ++row) {
      if (zonotope[k][row] == 0) continue;
      const Interval factor = total.high() / Interval(lengths[k]) * zonotope[k][row];
      for (int column = 0; column < size; ++column) matrix(row, column) += factor * zonotope[k][column];
    }
  }
  return matrix;
}

/// With V = e' Q^-1 e and disturbances within the ellipsoid of W, the rate of V is negative where V = 1 if
/// A Q + Q A' + a Q + W/a is negative definite, for some a > 0 (Schweppe's inequality).
class EllipsoidSearch {
 public:
  EllipsoidSearch(const inequalities::Automaton& automaton, const ErrorDynamics& error, const RestPoint& rest,
                  Allowance& allowance)
      : automaton_(automaton),
        error_(error),
        rest_(rest),
        allowance_(allowance),
        size_(automaton.columns.state_count),
        slopes_(automaton),
        states_(size_),
        dynamics_(size_, size_) {
    std::iota(states_.begin(), states_.end(), 0);
  }

  /// The box around an invariant ellipsoid. `decay` is a, which must be below twice that of the slowest mode.
  std::optional<Box> find(double decay) {
    constexpr int most_rounds = 14;
    constexpr int rounds_before_checks = 3;
    constexpr double work_of_a_round = 3;
    constexpr double most_growth = 4;
    std::vector<double> radii(size_);
    std::vector<double> settled_radii;
    if (!linearize(radii)) return std::nullopt;
    RealMatrix whitening = RealMatrix::identity(size_);
    for (int round = 0; round < most_rounds; ++round) {
      allowance_.spend(work_of_a_round * std::pow(size_ + 4, 3));
      const std::optional<RealMatrix> shape = propose(decay, radii, whitening, 1 + 0.02 * round);
      const std::optional<RealMatrix> next = shape ? whitening_of(*shape) : std::nullopt;
      if (!shape || !next) break;
      whitening = *next;
      for (int k = 0; k < size_; ++k) radii[k] = (sqrt(Interval((*shape)(k, k))) * (1 + 1e-6)).high();
      if (round == rounds_before_checks - 1) settled_radii = radii;
      const auto runs_away = [](double radius, double settled) { return radius > most_growth * settled; };
      if (std::ranges::mismatch(radii, settled_radii, std::not_fn(runs_away)).in2 != settled_radii.end() ||
          !linearize(radii))
        break;
      if (round >= rounds_before_checks && is_invariant(*shape, decay, whitening)) return box_;
    }
    return std::nullopt;
  }

 private:
  /// Splits the Jacobian over the box into its middle, and a disturbance.
  bool linearize(const std::vector<double>& radii) {
    box_ = error_.centres;
    for (int k = 0; k < size_; ++k) box_[k] += Interval::around_zero(radii[k]);
    if (rates_near(automaton_, error_.known, box_).empty()) return false;
    const std::optional<IntervalMatrix> jacobian = slopes_.over(box_, states_);
    if (!jacobian) return false;
    dynamics_ = jacobian->centre();
    const flowpipe::Radii misses =
        flowpipe::operator+((*jacobian - IntervalMatrix(dynamics_)).reach(radii), error_.residual);
    disturbances_ = error_.disturbances;
    add_box(disturbances_, misses);
    return std::ranges::all_of(misses, [](double miss) { return miss < Interval::infinity; });
  }

  /// The shape that the disturbances need, plus as much as it takes of the one into which the start decays.
  [[nodiscard]] std::optional<RealMatrix> propose(double decay, const std::vector<double>& radii,
                                                  const RealMatrix& whitening, double caution) const {
    // Without a floor the ellipsoid is flat where nothing pushes, and too ill-conditioned to check.
    constexpr double floor_share = 1e-4;
    constexpr double least_floor = 1e-18;
    constexpr int halvings = 16;
    const RealMatrix start = ellipsoid_around(error_.start, whitening).centre();
    RealMatrix forced = ellipsoid_margin * caution / decay * ellipsoid_around(disturbances_, whitening).centre();
    for (int k = 0; k < size_; ++k) forced(k, k) += decay * (floor_share * radii[k] * radii[k] + least_floor);
    const RealMatrix shifted = dynamics_ + 0.5 * ellipsoid_margin * decay * RealMatrix::identity(size_);
    const double rate = std::sqrt(rest_.decay * rest_.speed);
    const std::optional<RealMatrix> least = solve_lyapunov(shifted, forced, rate);
    const std::optional<RealMatrix> transient = solve_lyapunov(shifted, start, rate);
    if (!least || !transient) return std::nullopt;
    const auto holds_start = [&](double weight) {
      return whitening_of(*least + weight * *transient + -ellipsoid_margin * start).has_value();
    };
    if (holds_start(0)) return symmetric(*least);
    double enough = rest_.decay;
    for (int k = 0; k < 4 * halvings && !holds_start(enough); ++k) enough *= 2;
    double too_little = 0;
    for (int k = 0; k < halvings; ++k) {
      const double middle = (too_little + enough) / 2;
      (holds_start(middle) ? enough : too_little) = middle;
    }
    return symmetric(*least + enough * *transient);
  }

  [[nodiscard]] bool is_invariant(const RealMatrix& shape, double decay, const RealMatrix& whitening) const {
    const IntervalMatrix exact(shape);
    const IntervalMatrix growth = IntervalMatrix(dynamics_) * exact + exact * IntervalMatrix(dynamics_.transposed()) +
                                  Interval(decay) * exact +
                                  1 / Interval(decay) * ellipsoid_around(disturbances_, whitening);
    return is_positive_definite(exact - ellipsoid_around(error_.start, whitening)) &&
           is_positive_definite(-1.0 * growth);
  }

  const inequalities::Automaton& automaton_;
  const ErrorDynamics& error_;
  const RestPoint& rest_;
  Allowance& allowance_;
  int size_;
  RateSlopes slopes_;
  std::vector<int> states_;
  // Of the last `linearize`.
  Box box_;
  RealMatrix dynamics_;
  Zonotope disturbances_;
};

}  // namespace

AllTimeBounds bound_by_ellipsoids(const UncertainModel& model, double start_time, const std::vector<bool>& wanted,
                                  Allowance& allowance) {
  // In units of the slowest decay. A small one suits a far start, and a large one strong disturbances.
  std::array decays{1.0, 0.4, 1.5, 0.1};
  const inequalities::Automaton automaton = inequalities::make_automaton(model);
  const char* failure = "";
  const auto prove = [&](const Box& numbers, const std::vector<bool>& claims) -> std::optional<AllTimeBounds> {
    Box domain = automaton.columns.domain;
    std::ranges::copy(numbers, domain.begin() + automaton.columns.carried_count);
    const Box first = inequalities::first_box(automaton, domain, start_time);
    const std::optional<RestPoint> rest = find_rest_point(automaton, first, allowance);
    failure = "no stable steady state was found";
    if (!rest || !(rest->decay > 0)) return std::nullopt;
    const std::optional<ErrorDynamics> error = error_dynamics(automaton, numbers.size(), first, *rest);
    failure = "the rates are too far from linear";
    std::optional<AllTimeBounds> bounds;
    Box common;
    for (std::size_t k = 0; error && k < decays.size() && !(bounds && shows_all(*bounds, claims)); ++k) {
      const std::optional<Box> box = EllipsoidSearch(automaton, *error, *rest, allowance).find(decays[k] * rest->decay);
      if (!box) continue;
      if (common.empty() || !narrow_all(common, *box)) common = *box;
      ClaimJudge judge(model, automaton, allowance);
      judge.cover(common);
      bounds = judge.bounds();
      failure = "they are too large";
      // The next piece is much like this one.
      if (shows_all(*bounds, claims)) std::swap(decays[0], decays[k]);
    }
    return bounds;
  };
  std::optional<AllTimeBounds> bounds = prove_in_pieces(model, wanted, prove);
  if (!bounds) throw inequalities::Obstacle{failure};
  return std::move(*bounds);
}

}  // namespace settle::verifying
