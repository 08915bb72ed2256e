#include "runtime/envelope/error_set.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace settle::flowpipe {
namespace {

/// Of a product with a matrix, relative to the product of the sizes.
constexpr double product_rounding = 1e-12;

constexpr std::size_t most_states_for_care = 12;
/// With structure, for each state. Each time that a generator is boxed it grows, so that must be rare.
constexpr int generators_with_structure = 60;
constexpr int most_work_of_a_turn = 2'000'000;

Radii sums_of_sizes(const RealMatrix& matrix) { return matrix.reach(Radii(matrix.columns(), 1.0)); }

/// Its columns are the box's generators that are not zero.
RealMatrix generators_of(const Radii& box) {
  RealMatrix generators(static_cast<int>(box.size()), static_cast<int>(box.size() - std::ranges::count(box, 0.0)));
  for (int row = 0, column = 0; row < generators.rows(); ++row) {
    if (box[row] != 0) generators(row, column++) = box[row];
  }
  return generators;
}

/// The columns' numbers, by how little is lost if they are replaced by their boxes. One along an axis loses nothing to
/// a box along the axes (Girard's measure).
std::vector<int> by_loss(const RealMatrix& generators, const Radii& extents, bool is_along_axes) {
  std::vector<double> sums(generators.columns());
  std::vector<double> largest = sums;
  for (int row = 0; row < generators.rows(); ++row) {
    const double weight = 1 / (extents[row] + 1e-100);
    for (int column = 0; column < generators.columns(); ++column) {
      const double share = std::abs(generators(row, column)) * weight;
      sums[column] += share;
      largest[column] = std::max(largest[column], share);
    }
  }
  std::vector<int> order(sums.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int column) { return sums[column] - (is_along_axes ? largest[column] : 0); });
  return order;
}

}  // namespace

ErrorSet::ErrorSet(int dimension, int moving_count, bool has_signals)
    : moving_count_(moving_count),
      most_generators_(std::max(12 * dimension, (has_signals ? 24000 : 1000) / (dimension * dimension + 1))),
      generators_(dimension, 0),
      radii_(dimension) {}

double ErrorSet::reach(std::span<const Interval> gradient) const {
  double total = 0;
  for (std::size_t k = 0; k < radii_.size(); ++k) {
    const double middle = gradient[k].middle();
    total += ((gradient[k] - middle).magnitude() + product_rounding * std::abs(middle)) * radii_[k];
  }
  for (const double part : along(gradient)) total += std::abs(part);
  return total < Interval::infinity ? safely_above(total) : Interval::infinity;
}

std::vector<double> ErrorSet::along(std::span<const Interval> gradient) const {
  RealMatrix middle(1, generators_.rows());
  for (int k = 0; k < middle.columns(); ++k) middle(0, k) = gradient[k].middle();
  const RealMatrix parts = middle * generators_;
  return {parts.entries().begin(), parts.entries().end()};
}

std::optional<ErrorStep> ErrorSet::solve(const ErrorEquation& equation, const Radii& jump, const Radii& scales) const {
  // What the trapezoidal rule misses is boxed, which spoils the structure.
  const int fineness = !equation.has_structure ? 1 : scales.size() <= most_states_for_care ? 4 : 2;
  std::optional<LinearFlow> flow = LinearFlow::of(equation.by_states, scales + Radii(scales.size(), 1e-100), fineness);
  if (!flow) return std::nullopt;
  LinearFlow::Response response = flow->respond(equation.sensors, equation.by_disturbances, LinearFlow::Columns::apart);
  Radii readings =
      equation.noise + equation.sensors.reach(flow->largest().reach(equation.has_structure ? jump : jump + radii_));
  if (equation.has_structure)
    readings = readings + sums_of_sizes(flow->respond(equation.sensors, generators_, LinearFlow::Columns::summed).peak);

  const RealMatrix coupling = response.integral + equation.direct;
  std::optional<Radii> during =
      bound_with_feedback(coupling * equation.gains, readings + coupling.reach(equation.least));
  if (!during) return std::nullopt;
  Radii disturbances = equation.gains.reach(*during) + equation.least;
  during->resize(radii_.size());
  std::copy(radii_.begin() + moving_count_, radii_.end(), during->begin() + moving_count_);
  return ErrorStep{std::move(*flow),   std::move(response),     jump,
                   std::move(*during), std::move(disturbances), equation.has_structure};
}

void ErrorSet::advance(const ErrorStep& step, const Radii& rounding) {
  has_structure_ = step.has_structure;
  if (has_structure_) {
    const int size = generators_.rows();
    most_generators_ =
        std::max(most_generators_, std::min(generators_with_structure * size, most_work_of_a_turn / (size * size)));
  }
  // Without structure, the disturbances of single states are boxed at once.
  const int first_turned = has_structure_ ? 0 : generators_.rows();
  Radii boxed(step.disturbances.size());
  Radii turned(step.disturbances.size());
  std::vector<int> turned_columns;
  for (int k = 0; k < std::ssize(boxed); ++k) {
    (k < first_turned ? boxed : turned)[k] = step.disturbances[k];
    if (turned[k] != 0) turned_columns.push_back(k);
  }
  Radii box = step.response.integral.reach(boxed);
  box.resize(radii_.size());
  box = box + step.response.bend.reach(turned) + step.flow.doubt().reach(radii_ + step.jump);
  // Their rows of the flow are exact.
  std::fill(box.begin() + moving_count_, box.end(), 0.0);

  generators_ = step.flow.end() * beside(generators_, generators_of(step.jump));
  const int width = static_cast<int>(turned_columns.size());
  RealMatrix pushes(generators_.rows(), width * static_cast<int>(step.response.pushes.size()));
  for (int node = 0; node < std::ssize(step.response.pushes); ++node) {
    for (int row = 0; row < pushes.rows(); ++row) {
      for (int k = 0; k < width; ++k)
        pushes(row, node * width + k) = step.response.pushes[node](row, turned_columns[k]) * turned[turned_columns[k]];
    }
  }
  add(pushes, box + rounding);
}

void ErrorSet::clear() {
  generators_ = RealMatrix(generators_.rows(), 0);
  std::ranges::fill(radii_, 0.0);
}

void ErrorSet::add_box(const Radii& radii) { add(RealMatrix(generators_.rows(), 0), radii); }

void ErrorSet::map(const IntervalMatrix& matrix, const Radii& radii) {
  const RealMatrix centre = matrix.centre();
  generators_ = centre * generators_;
  add_box(radii + product_rounding * centre.reach(radii_) + matrix.spread().reach(radii_));
}

void ErrorSet::add(const RealMatrix& generators, const Radii& box) {
  generators_ = beside(generators_, beside(generators, generators_of(box)));
  radii_ = sums_of_sizes(generators_);
  if (generators_.columns() <= most_generators_ || !std::ranges::all_of(radii_, [](double r) { return r < 1e150; }))
    return;
  reduce();
  radii_ = sums_of_sizes(generators_);
}

/// Boxes the generators that lose least by it. With structure the set is thin, and a box along the axes would spoil
/// that. So the shortest generators are then boxed along their own main directions, as in Lohner's QR method.
void ErrorSet::reduce() {
  const int size = generators_.rows();
  const std::vector<int> order = by_loss(generators_, radii_, !has_structure_);
  const std::span<const int> kept = std::span(order).last(most_generators_ / 2);
  RealMatrix boxed = generators_.columns_at(std::span(order).first(order.size() - kept.size()));
  Radii box = sums_of_sizes(boxed);
  generators_ = generators_.columns_at(kept);
  if (has_structure_) {
    RealMatrix scales(size, size);
    RealMatrix inverse_scales(size, size);
    for (int k = 0; k < size; ++k) {
      if (!(box[k] > 1e-150)) continue;
      scales(k, k) = box[k];
      inverse_scales(k, k) = 1 / box[k];
      // Householder's reflections are backward stable, and the scaled columns' lengths add up to at most `size`.
      box[k] *= product_rounding * size * size;
    }
    boxed = inverse_scales * boxed;
    const RealMatrix basis = scales * factor_with_pivoting(boxed);
    generators_ = beside(generators_, basis * generators_of(sums_of_sizes(boxed)));
  }
  generators_ = beside(generators_, generators_of(box));
}

}  // namespace settle::flowpipe
