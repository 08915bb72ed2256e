#include "runtime/bounds/solution_model.h"

#include <cmath>
#include <numeric>

namespace settle {
namespace {

/// Keeps the memory within 500 MB, and each sum within what `rounded_up` covers.
constexpr std::size_t most_coefficients = 60'000'000;
constexpr std::size_t most_second_order_variables = 1000;
/// A parabola through 0 and these two points errs a quarter as much as Taylor's.
constexpr double chebyshev_node = 0.866;
/// Over less than this share of the argument's size, rounding would spoil a difference quotient.
constexpr double least_relative_reach = 1e-4;

std::size_t pair_count(std::size_t variables) { return variables * (variables + 1) / 2; }

SolutionModel::Fit fit_to(const ScalarCurve& curve, double centre, double reach, bool may_bend) {
  const Jet whole = curve.jet(centre + Interval::around_zero(reach));
  const Jet jet = curve.jet(centre);
  const double value = curve(centre);
  if (!whole.is_regular && !curve.survey(centre + Interval::around_zero(reach), {})) {
    return {.bias = whole.value.is_bounded() ? whole.value.middle() - value : 0};
  }
  if (!(reach > least_relative_reach * abs(centre))) {
    return {{jet.slope.middle()}, may_bend && jet.bend.is_bounded() ? jet.bend.middle() / 2 : 0};
  }
  const double step = chebyshev_node * reach;
  const double up = curve(centre + step) - value;
  const double down = curve(centre - step) - value;
  SolutionModel::Fit fit{{(up - down) / (2 * step)}, may_bend ? (up + down) / step / (2 * step) : 0};
  Interval errors = 0.0;
  for (const double t : {-reach, -reach / 2, reach / 2, reach}) {
    errors = hull(errors, curve(centre + t) - value - t * (fit.slopes[0] + t * fit.bend));
  }
  fit.bias = errors.middle();
  return fit;
}

}  // namespace

class SolutionModel::Builder {
 public:
  Builder(const LiftedSystem& system, const Box& box, Lu& lu, SolutionModel& model)
      : system_(system), lu_(lu), model_(model), size_(system.size()), right_side_(size_) {
    for (int k = 0; k < std::ssize(box); ++k) {
      if (box[k].is_point()) continue;
      model.variables_.push_back(k);
      radii_.push_back((box[k] - model.centre_[system.parameters()[k]]).magnitude());
    }
    model.linear_.resize(size_ * radii_.size());
    model.rounding_.resize(size_);
  }

  bool run(const TimeLimit& time_limit) {
    const std::size_t count = radii_.size();
    const bool may_bend = count <= most_second_order_variables && pair_count(count) * size_ <= most_coefficients;
    // The tangent says how far the arguments reach, and so where the fits must be good.
    if (!solve_linear_part(time_limit)) return false;
    fit_gates(may_bend);
    if (!lu_.factor(matrix_) || !solve_linear_part(time_limit)) return false;
    for (int gate = 0; gate < system_.gate_count(); ++gate) right_side_[gate] = model_.fits_[gate].bias;
    model_.shifts_ = solve();
    squares_.assign(size_, 0.0);
    mixed_.assign(size_, 0);
    if (may_bend && !solve_products(time_limit)) return false;
    sum_up();
    return std::ranges::all_of(model_.rounding_, [](double each) { return std::isfinite(each); });
  }

 private:
  /// Once there are fits, it adds what the solution leaves unsolved to the rows' rounding.
  const std::vector<double>& solve() {
    solution_ = right_side_;
    lu_.solve(solution_);
    if (matrix_.empty()) return solution_;
    const int* const starts = system_.row_starts().data();
    const Pattern::Entry* const entries = system_.pattern().entries.data();
    for (std::size_t row = 0; row < size_; ++row) {
      double sum = -right_side_[row];
      for (int k = starts[row]; k < starts[row + 1]; ++k) sum += matrix_[k] * solution_[entries[k].column];
      model_.rounding_[row] += abs(sum);
    }
    return solution_;
  }

  bool solve_linear_part(const TimeLimit& time_limit) {
    model_.first_order_.assign(size_, 0);
    for (std::size_t j = 0; j < radii_.size(); ++j) {
      if (time_limit.is_up()) return false;
      double& entry = right_side_[system_.gate_count() + model_.variables_[j]];
      entry = radii_[j];
      solve();
      entry = 0;
      for (std::size_t node = 0; node < size_; ++node) {
        model_.linear_[node * radii_.size() + j] = solution_[node];
        model_.first_order_[node] += abs(solution_[node]) * rounded_up;
      }
    }
    return true;
  }

  void fit_gates(bool may_bend) {
    ByArgument slopes;
    for (const Nonlinearity& gate : system_.gates()) {
      const auto [a, b] = gate.arguments;
      model_.fits_.push_back(gate.curve ? fit_to(*gate.curve, model_.centre_[a], model_.first_order_[a], may_bend)
                                        : Fit{{model_.centre_[b], model_.centre_[a]}, may_bend ? 1.0 : 0.0});
      slopes.push_back(model_.fits_.back().slopes);
    }
    matrix_ = system_.matrix_with(slopes);
  }

  bool solve_products(const TimeLimit& time_limit) {
    const std::size_t pairs = pair_count(radii_.size());
    model_.products_.resize(pairs * size_);
    for (std::size_t j = 0, pair = 0; j < radii_.size(); ++j) {
      if (time_limit.is_up()) return false;
      for (std::size_t k = 0; k <= j; ++k, ++pair) {
        if (!set_right_side(j, k)) continue;
        solve();
        for (std::size_t node = 0; node < size_; ++node) {
          const double coefficient = model_.products_[node * pairs + pair] = solution_[node];
          if (k == j) {
            squares_[node] += hull(0.0, coefficient);
          } else {
            mixed_[node] += abs(coefficient);
          }
        }
      }
    }
    return true;
  }

  /// For the term in x[j]*x[k]. False if it is zero.
  bool set_right_side(std::size_t j, std::size_t k) {
    bool is_needed = false;
    for (int row = 0; row < system_.gate_count(); ++row) {
      const std::span<const double> a = model_.linear(system_.gates()[row].arguments[0]);
      const std::span<const double> b = model_.linear(system_.gates()[row].arguments[1]);
      right_side_[row] = model_.fits_[row].bend * (j == k ? a[j] * b[j] : a[j] * b[k] + a[k] * b[j]);
      is_needed = is_needed || right_side_[row] != 0;
    }
    return is_needed;
  }

  /// Adds the rounding errors that were made in finding the rounding errors.
  void sum_up() {
    constexpr double few_roundings = 0x1p-48;
    std::vector<double> sizes(size_);
    for (std::size_t node = 0; node < size_; ++node) {
      const double shift = model_.shifts_[node];
      model_.second_order_.push_back(shift + squares_[node] + Interval::around_zero(mixed_[node] * rounded_up));
      sizes[node] = model_.first_order_[node] + abs(shift) + squares_[node].width() + mixed_[node];
    }
    const std::vector<double> doubts = system_.doubts_about(matrix_);
    for (std::size_t k = 0; k < doubts.size(); ++k) {
      const auto [row, node] = system_.pattern().entries[k];
      model_.rounding_[row] += doubts[k] * sizes[node];
    }
    for (int row = 0; row < system_.gate_count(); ++row) {
      const auto [a, b] = system_.gates()[row].arguments;
      const Fit& fit = model_.fits_[row];
      model_.rounding_[row] +=
          few_roundings * (abs(fit.bias) + abs(fit.bend) * model_.first_order_[a] * model_.first_order_[b]);
    }
    for (double& each : model_.rounding_) each *= rounded_up;
  }

  const LiftedSystem& system_;
  Lu& lu_;
  SolutionModel& model_;
  std::size_t size_;
  std::vector<double>& radii_ = model_.radii_;
  std::vector<double> matrix_;  ///< with the fits' slopes
  std::vector<double> right_side_;
  std::vector<double> solution_;
  std::vector<Interval> squares_;  ///< for each node, the range of its terms in x[j]^2
  std::vector<double> mixed_;      ///< and the size of those in x[j]*x[k]
};

std::optional<SolutionModel> SolutionModel::make(const LiftedSystem& system, const Box& box, Solution centre, Lu& lu,
                                                 const TimeLimit& time_limit) {
  SolutionModel model;
  model.centre_ = std::move(centre);
  if (!Builder(system, box, lu, model).run(time_limit)) return std::nullopt;
  return model;
}

Quadratic SolutionModel::varying_part(int node, double sign) const {
  const std::size_t count = variables_.size();
  Quadratic part{std::vector<double>(count)};
  std::ranges::transform(linear(node), part.linear.begin(), [&](double each) { return sign * each; });
  if (!is_second_order()) return part;
  part.matrix.resize(count * count);
  const double* next = &products_[node * pair_count(count)];
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      part.matrix[j * count + k] = part.matrix[k * count + j] = sign * *next++ / (j == k ? 1 : 2);
    }
  }
  return part;
}

std::vector<double> SolutionModel::second_order_slopes(int node) const {
  std::vector<double> slopes(variables_.size());
  if (!is_second_order()) return slopes;
  const double* next = &products_[node * pair_count(slopes.size())];
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      const double size = abs(*next++) * rounded_up;
      slopes[j] += size;
      slopes[k] += size;
    }
  }
  return slopes;
}

Solution SolutionModel::predict(std::span<const double> x) const {
  Solution point = centre_;
  for (int node = 0; node < std::ssize(point); ++node) {
    point[node] += std::inner_product(x.begin(), x.end(), linear(node).begin(), 0.0);
  }
  return point;
}

}  // namespace settle
