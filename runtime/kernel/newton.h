#pragma once
#include "runtime/kernel/engine.h"

namespace settle {

SETTLE_INLINE bool any(bool condition) { return condition; }

/// Damped Newton on all tear variables of a loop at once, for each lane by itself. It is the quick first rung: a lane
/// that it does not solve with ease goes to the ladder.
template <class Real>
class Newton {
 public:
  using Mask = decltype(Real(0.0) < Real(0.0));

  Newton(Real* frame, LoopRun& run, typename Solver<Real>::Residual residual, typename Solver<Real>::Slopes slopes)
      : frame_(frame),
        run_(run),
        tear_slots_(run.loop->tear_slots.data()),
        size_(static_cast<int>(run.loop->tear_slots.size())),
        residual_(residual),
        slopes_(slopes) {}

  /// The lanes among `wanted` that converged.
  Mask solve(const Mask& wanted) {
    active_ = wanted;
    converged_ = wanted && !wanted;
    for (int k = 0; k < size_; ++k) tear(k) = array(TearSlot::start)[k];
    evaluate();
    Real stride = 0.0;
    bool has_step = false;
    for (int iteration = 0; iteration < most_iterations && any(active_); ++iteration) {
      if (!has_step) {
        linearize();
        stride = correct();
        accept(stride <= step_tolerance);
        // A stride that is not a number fails this too.
        active_ = active_ && stride < __builtin_inf();
        if (!any(active_)) break;
      }
      const Real last_stride = stride;
      stride = take_step(last_stride);
      // Close to the root, the Jacobian that we have judges the new point, and serves for the next step as well.
      const Mask is_close = last_stride <= close_stride;
      accept(is_close && stride <= step_tolerance);
      has_step = !any(active_ && !(is_close && stride * stride * stride <= step_tolerance * last_stride * last_stride));
    }
    return converged_;
  }

 private:
  static constexpr int most_iterations = 40;
  static constexpr int most_halvings = 8;
  /// Far below the promised 1e-6, so that small differences of large values are right as well.
  static constexpr double step_tolerance = 1e-12;
  static constexpr double close_stride = 1e-2;
  /// Below this, a stride that stops shrinking is rounding noise.
  static constexpr double noise_stride = 1e-9;
  /// These two are relative to the size of an equation's terms.
  static constexpr double residual_tolerance = 1e-9;
  static constexpr double noise_residual = 1e-13;

  [[nodiscard]] Real* array(TearSlot which) const {
    return reinterpret_cast<Real*>(run_.tear_memory) + static_cast<int>(which) * size_;
  }
  [[nodiscard]] Real* entries() const { return reinterpret_cast<Real*>(run_.entries); }
  [[nodiscard]] Real& tear(int k) const { return frame_[tear_slots_[k]]; }

  void evaluate() {
    residual_(frame_, Trial<Real>(array(TearSlot::residual), array(TearSlot::size)));
    ++run_.evaluations;
  }

  void linearize() {
    Real* const weight = array(TearSlot::weight);
    const Real* const nominal = array(TearSlot::nominal);
    for (int k = 0; k < size_; ++k) weight[k] = 1.0 / (abs(tear(k)) + nominal[k]);
    slopes_(frame_, Jacobian<Real>(entries()));
    if (!run_.has_pivots) run_.choose_pivots();
    factor_in_place(run_.lu, entries());
  }

  /// Solves for the correction at the current point, and gives its stride: its length relative to the variables.
  Real correct() {
    Real* const correction = array(TearSlot::correction);
    const Real* const weight = array(TearSlot::weight);
    solve_factored(run_.lu, entries(), array(TearSlot::residual), correction);
    Real squares = 0.0;
    for (int k = 0; k < size_; ++k) squares = squares + square(correction[k] * weight[k]);
    return sqrt(squares);
  }

  [[nodiscard]] Mask residuals_within(Mask lanes, double tolerance) const {
    const Real* const residual = array(TearSlot::residual);
    const Real* const size = array(TearSlot::size);
    for (int k = 0; k < size_; ++k) lanes = lanes && abs(residual[k]) <= tolerance * size[k];
    return lanes;
  }

  void finish(const Mask& lanes) {
    converged_ = converged_ || lanes;
    active_ = active_ && !lanes;
  }

  /// Finishes the candidates in which each correction is small beside its own variable, however small that is.
  void accept(const Mask& candidates) {
    Mask lanes = candidates && active_;
    if (!any(lanes)) return;
    const Mask at_noise = residuals_within(lanes, noise_residual);
    const Real* const correction = array(TearSlot::correction);
    for (int k = 0; k < size_; ++k) lanes = lanes && abs(correction[k]) <= 100 * step_tolerance * abs(tear(k));
    finish(at_noise || residuals_within(lanes, residual_tolerance));
  }

  /// Halves a lane's step until the next correction is shorter than this one, and gives that one's stride.
  Real take_step(const Real& last_stride) {
    Real* const before = array(TearSlot::before);
    Real* const step = array(TearSlot::step);
    for (int k = 0; k < size_; ++k) {
      before[k] = tear(k);
      step[k] = select(active_, array(TearSlot::correction)[k], 0.0);
    }
    Real share = 1.0;
    for (int halvings = 0;; ++halvings) {
      move(share);
      evaluate();
      const Real stride = correct();
      const Mask is_stalled = active_ && !(stride < 0.5 * last_stride) && stride <= noise_stride;
      if (any(is_stalled)) finish(residuals_within(is_stalled, noise_residual));
      const Mask is_worse = active_ && !(stride < last_stride) && !(stride <= step_tolerance);
      if (!any(is_worse)) return stride;
      if (halvings == most_halvings) {
        active_ = active_ && !is_worse;
        return stride;
      }
      share = select(is_worse, 0.5 * share, share);
    }
  }

  void move(const Real& share) {
    const Real* const low = array(TearSlot::min);
    const Real* const high = array(TearSlot::max);
    for (int k = 0; k < size_; ++k) {
      Real next = array(TearSlot::before)[k] - share * array(TearSlot::step)[k];
      next = select(next < low[k], low[k], next);
      tear(k) = select(next > high[k], high[k], next);
    }
  }

  Real* frame_;
  LoopRun& run_;
  const int* tear_slots_;
  int size_;
  typename Solver<Real>::Residual residual_;
  typename Solver<Real>::Slopes slopes_;
  Mask active_ = {};
  Mask converged_ = {};
};

}  // namespace settle
