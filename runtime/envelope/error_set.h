#pragma once
#include "runtime/envelope/small_matrix.h"

namespace settle::flowpipe {

/// The linear equation that the error follows within a step, with time from 0 to 1:
/// e' = by_states e + by_signals s + d, where the signals s and the defect d vary freely within their radii.
struct ErrorEquation {
  IntervalMatrix by_states;
  IntervalMatrix by_signals;
  Radii signals;
  Radii defects;
};

/// How far the true states are from their polynomials: a zonotope. Its generators turn with the flow, where a box
/// would be wrapped in a larger one at every step.
class ErrorSet {
 public:
  /// It keeps more generators if signals add large ones all the time.
  ErrorSet(int dimension, bool has_signals);

  [[nodiscard]] const Radii& radii() const { return radii_; }
  /// At least the size of `gradient` times any error.
  [[nodiscard]] double reach(std::span<const Interval> gradient) const;
  /// Radii for all of a step; nothing if the step is too long.
  [[nodiscard]] std::optional<Radii> radii_during(const ErrorEquation& equation) const;

  void add_box(const Radii& radii);
  /// `during` is from `radii_during`. False if the step is too long; then nothing has changed.
  [[nodiscard]] bool advance(const ErrorEquation& equation, const Radii& during);

 private:
  void transform(const IntervalMatrix& matrix);
  void reduce();
  void measure();

  std::size_t dimension_;
  std::size_t most_generators_;
  std::vector<double> generators_;  ///< one after the other
  Radii radii_;
};

}  // namespace settle::flowpipe
