#include "runtime/envelope/error_set.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/envelope/taylor_model.h"

namespace settle::flowpipe {
namespace {

/// The part of a matrix that can make errors grow: a negative diagonal cannot.
IntervalMatrix growing_part(IntervalMatrix matrix) {
  for (int k = 0; k < matrix.rows(); ++k) matrix(k, k) = max(matrix(k, k), 0.0);
  return matrix;
}

Radii scaled(Radii radii, double factor) {
  for (double& radius : radii) radius = safely_above(radius * factor);
  return radii;
}

}  // namespace

ErrorSet::ErrorSet(int dimension, bool has_signals)
    : dimension_(dimension),
      most_generators_(std::max(8 * dimension_, (has_signals ? 24000 : 4000) / (dimension_ * dimension_ + 1))),
      radii_(dimension) {}

double ErrorSet::reach(std::span<const Interval> gradient) const {
  std::vector<double> middle(dimension_);
  double total = 0;
  for (std::size_t k = 0; k < dimension_; ++k) {
    middle[k] = gradient[k].middle();
    total += ((gradient[k] - middle[k]).magnitude() + 1e-12 * std::abs(middle[k])) * radii_[k];
  }
  for (std::size_t first = 0; first < generators_.size(); first += dimension_) {
    total += std::abs(std::inner_product(middle.begin(), middle.end(), &generators_[first], 0.0));
  }
  return safely_above(total);
}

std::optional<Radii> ErrorSet::radii_during(const ErrorEquation& equation) const {
  return bound_with_feedback(growing_part(equation.by_states),
                             radii_ + equation.defects + equation.by_signals.reach(equation.signals));
}

void ErrorSet::add_box(const Radii& radii) {
  for (std::size_t k = 0; k < dimension_; ++k) {
    if (radii[k] == 0) continue;
    generators_.resize(generators_.size() + dimension_);
    generators_[generators_.size() - dimension_ + k] = radii[k];
  }
  measure();
}

void ErrorSet::measure() {
  std::ranges::fill(radii_, 0.0);
  for (std::size_t first = 0; first < generators_.size(); first += dimension_) {
    for (std::size_t k = 0; k < dimension_; ++k) radii_[k] += std::abs(generators_[first + k]);
  }
  radii_ = scaled(radii_, 1);
}

void ErrorSet::transform(const IntervalMatrix& matrix) {
  std::vector<double> entries;
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int column = 0; column < matrix.columns(); ++column) entries.push_back(matrix(row, column).low());
  }
  std::vector<double> before(dimension_);
  for (std::size_t first = 0; first < generators_.size(); first += dimension_) {
    std::copy_n(&generators_[first], dimension_, before.begin());
    for (std::size_t row = 0; row < dimension_; ++row) {
      generators_[first + row] = std::inner_product(before.begin(), before.end(), &entries[row * dimension_], 0.0);
    }
  }
}

/// Boxes the half of the generators that lose least by it (Girard's measure).
void ErrorSet::reduce() {
  std::vector<std::pair<double, std::size_t>> losses;
  for (std::size_t first = 0; first < generators_.size(); first += dimension_) {
    double sum = 0;
    double largest = 0;
    for (std::size_t k = 0; k < dimension_; ++k) {
      const double share = radii_[k] > 0 ? std::abs(generators_[first + k]) / radii_[k] : 0;
      sum += share;
      largest = std::max(largest, share);
    }
    losses.emplace_back(sum - largest, first);
  }
  std::ranges::sort(losses);
  Radii box(dimension_);
  std::vector<double> kept;
  for (std::size_t rank = 0; rank < losses.size(); ++rank) {
    for (std::size_t k = 0; k < dimension_; ++k) {
      const double entry = generators_[losses[rank].second + k];
      if (rank < losses.size() / 2) {
        box[k] += std::abs(entry);
      } else {
        kept.push_back(entry);
      }
    }
  }
  generators_ = std::move(kept);
  add_box(scaled(box, 1));
}

bool ErrorSet::advance(const ErrorEquation& equation, const Radii& during) {
  // The error is carried by the series of exp(A t), with A the middle of the slopes. All that this leaves out drives a
  // second error that starts at zero.
  constexpr int order = 6;
  const IntervalMatrix slopes = equation.by_states.middle();
  const IntervalMatrix gains = equation.by_signals.middle();
  IntervalMatrix term = IntervalMatrix::identity(slopes.rows());
  IntervalMatrix flow = term;
  for (int k = 1; k <= order; ++k) {
    term = (1.0 / Interval(k)) * (slopes * term);
    flow = flow + term;
  }
  // A signal acts through exp(A t) B, which is taken at the middle of the step, to first order.
  const IntervalMatrix turn = slopes * gains;
  const IntervalMatrix push = gains + 0.5 * turn;
  const Radii left_out = equation.defects + (equation.by_states - slopes).reach(during) +
                         (slopes * term).reach(radii_) + (equation.by_signals - gains).reach(equation.signals) +
                         scaled((slopes * turn).reach(equation.signals), 1.0 / 6);
  const std::optional<Radii> driven = bound_with_feedback(growing_part(slopes), left_out);
  if (!driven) return false;

  const IntervalMatrix plain_flow = flow.middle();
  const IntervalMatrix plain_push = push.middle();
  const Radii rounding = (flow - plain_flow).reach(radii_) + (push - plain_push).reach(equation.signals) +
                         scaled(plain_flow.reach(radii_) + plain_push.reach(equation.signals), 1e-12);
  transform(plain_flow);
  for (int signal = 0; signal < push.columns(); ++signal) {
    for (int row = 0; row < push.rows(); ++row)
      generators_.push_back(plain_push(row, signal).low() * equation.signals[signal]);
  }
  add_box(*driven + rounding + scaled(turn.reach(equation.signals), 0.25));
  if (generators_.size() > most_generators_ * dimension_) reduce();
  return true;
}

}  // namespace settle::flowpipe
