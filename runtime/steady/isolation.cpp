#include "runtime/steady/isolation.h"

#include "runtime/linear/least_squares.h"
#include "runtime/steady/scatter.h"
#include "runtime/steady/trust_region.h"

namespace settle {
namespace {

constexpr double relative_step = 2e-4;
/// Of the step: what may remain of it after a return.
constexpr double home = 0.01;

class Excursions {
 public:
  /// A value that is zero steps by `zero_step` of its typical size.
  Excursions(Problem& problem, std::span<const double> root, double zero_step)
      : problem_(problem), root_(root), units_(root.size()) {
    for (std::size_t k = 0; k < root.size(); ++k) {
      units_[k] = root[k] == 0 ? zero_step * problem.domains()[k].typical : relative_step * std::abs(root[k]);
    }
  }

  RootIsolation run() {
    const std::vector<double> direction = null_direction();
    RootIsolation result;
    for (const double side : {1.0, -1.0}) {
      RootIsolation outcome = go_and_return(direction, side);
      if (outcome.kind == RootIsolation::Kind::open) return outcome;
      if (outcome.kind == RootIsolation::Kind::unclear) result = std::move(outcome);
    }
    return result;
  }

 private:
  /// A mix of all the directions in which the residuals hardly change.
  std::vector<double> null_direction() {
    Scatter scatter;
    std::vector<double> direction(root_.size());
    for (double& component : direction) component = std::abs(scatter.jolt());
    if (!problem_.evaluate(root_) || !problem_.linearize()) return direction;
    std::vector<double> weights(root_.size());
    std::vector<double> matrix(problem_.slopes().size());
    scale_slopes(problem_, units_, weights, matrix);
    LeastSquares least_squares(problem_.pattern());
    if (least_squares.factor(matrix, LeastSquares::least_damping)) least_squares.turn_to_null_space(direction);
    return direction;
  }

  [[nodiscard]] double offset(std::span<const double> x, std::size_t k) const {
    return std::abs(x[k] - root_[k]) / units_[k];
  }

  [[nodiscard]] double distance(std::span<const double> x) const {
    double largest = 0;
    for (std::size_t k = 0; k < x.size(); ++k) largest = std::max(largest, offset(x, k));
    return largest;
  }

  RootIsolation go_and_return(std::span<const double> direction, double side) {
    std::vector<double> x(root_.size());
    for (std::size_t k = 0; k < x.size(); ++k) {
      x[k] = problem_.domains()[k].move_inside(root_[k], side * direction[k] * units_[k]);
    }
    if (!problem_.evaluate(x)) return {};
    const bool holds = trust_region(
        problem_, x, {.first_damping = LeastSquares::least_damping, .units = units_, .is_far_enough = [this](auto at) {
                        return distance(at) < home;
                      }});
    const double remaining = distance(x);
    if (remaining < home) return {};
    RootIsolation result{.kind = holds ? RootIsolation::Kind::open : RootIsolation::Kind::unclear};
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (offset(x, k) > 1e-4 * remaining) result.loose.push_back(static_cast<int>(k));
    }
    return result;
  }

  Problem& problem_;
  std::span<const double> root_;
  std::vector<double> units_;
};

}  // namespace

RootIsolation test_isolation(Problem& problem, std::span<const double> root) {
  RootIsolation result = Excursions(problem, root, 1e-2).run();
  if (result.kind == RootIsolation::Kind::isolated || std::ranges::count(root, 0.0) == 0) return result;
  // Zero has no size to go by, so that step may have reached another root.
  RootIsolation closer = Excursions(problem, root, 1e-5).run();
  return closer.kind == RootIsolation::Kind::isolated ? closer : result;
}

}  // namespace settle
