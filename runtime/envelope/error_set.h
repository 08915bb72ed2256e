#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/envelope/error_equation.h"
#include "runtime/envelope/linear_flow.h"

namespace settle::flowpipe {

/// How the errors go through one step.
struct ErrorStep {
  LinearFlow flow;
  LinearFlow::Response response;  ///< of the sensors to the disturbances
  Radii jump;                     ///< how far the step's polynomials begin from those of the present
  Radii during;                   ///< of the errors, over all of the step
  Radii disturbances;
  bool has_structure;
};

/// How far the true states are from their polynomials: a zonotope. Its generators turn with the flow, where a box
/// would be wrapped in a larger one at every step.
class ErrorSet {
 public:
  ErrorSet() = default;
  /// The first `moving_count` states move. It keeps more generators if signals add large ones all the time.
  ErrorSet(int dimension, int moving_count, bool has_signals);

  [[nodiscard]] const Radii& radii() const { return radii_; }
  [[nodiscard]] int generator_count() const { return generators_.columns(); }
  /// At least the size of `gradient` times any error.
  [[nodiscard]] double reach(std::span<const Interval> gradient) const;
  /// The middle of `gradient` times each generator.
  [[nodiscard]] std::vector<double> along(std::span<const Interval> gradient) const;

  /// Nothing if the step is too long. `scales` are about the radii that are expected.
  [[nodiscard]] std::optional<ErrorStep> solve(const ErrorEquation& equation, const Radii& jump,
                                               const Radii& scales) const;
  /// To the end of that step, where `rounding` is added.
  void advance(const ErrorStep& step, const Radii& rounding);

  void clear();
  void add_box(const Radii& radii);
  /// Each error becomes some member of `matrix` times it, plus a point within `radii`.
  void map(const IntervalMatrix& matrix, const Radii& radii);

 private:
  void add(const RealMatrix& generators, const Radii& box);
  void reduce();

  int moving_count_ = 0;
  int most_generators_ = 0;
  bool has_structure_ = false;
  RealMatrix generators_;  ///< its columns
  Radii radii_;
};

}  // namespace settle::flowpipe
