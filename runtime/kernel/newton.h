#pragma once
#include "runtime/kernel/engine.h"
#include "runtime/program/runner.h"

namespace settle {

SETTLE_INLINE double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }

/// Within an eighth, from its bits. Divisions would cost as much as a sparse LU, and only rough sizes matter.
SETTLE_INLINE double rough_reciprocal(double x) {
  return __builtin_bit_cast(double, bits_for_reciprocals - __builtin_bit_cast(long long, x < 1e300 ? x : 1e300));
}

/// Damped Newton on all tear variables of a loop at once, for each lane by itself. It is the quick first rung: a lane
/// that it does not solve with ease goes to the ladder.
template <class Real>
class Newton {
 public:
  using Mask = decltype(Real(0.0) < Real(0.0));

  Newton(const Runner<Real>& runner, const Routine& routine, Real* frame, LoopRun& run)
      : runner_(runner),
        routine_(routine),
        frame_(frame),
        run_(run),
        tears_(run.loop->tears.data()),
        size_(run.chain.pattern.size),
        residuals_(frame + run.loop->residuals) {}

  /// The lanes among `wanted` that converged.
  Mask solve(const Mask& wanted, bool from_guess) {
    active_ = wanted;
    converged_ = wanted && !wanted;
    for (int k = 0; k < size_; ++k) {
      const Real start = clamp(frame_[tears_[k].start], frame_[tears_[k].min], frame_[tears_[k].max]);
      const Real& nominal = frame_[tears_[k].nominal];
      array(TearSlot::nominal)[k] = abs(select(equal(nominal, 0.0), select(equal(start, 0.0), 1.0, start), nominal));
      if (!from_guess) tear(k) = start;
    }
    const int iterations = from_guess ? most_iterations_from_a_guess : most_iterations;
    for (int iteration = 0; iteration < iterations && any(active_); ++iteration) {
      evaluate();
      Real stride = 0.0;
      // Close to the root, the Jacobian that we have judges the new point, and may serve for the next step as well.
      bool has_step = !any(active_ && !(last_stride_ <= close_stride));
      if (has_step) {
        stride = correct();
        has_step = !any(active_ && !(pow<3>(stride) <= step_tolerance * square(last_stride_)));
      }
      if (!has_step) {
        linearize();
        stride = correct();
      }
      if (any(active_)) take_step(stride);
    }
    return converged_;
  }

 private:
  static constexpr int most_iterations = 50;
  static constexpr int most_iterations_from_a_guess = 12;
  static constexpr double least_share = 1.0 / 256;
  /// Far below the promised 1e-6, so that small differences of large values are right as well.
  static constexpr double step_tolerance = 1e-11;
  /// Far from the root, a full step that overshoots a little still arrives sooner than a halved one.
  static constexpr double most_growth = 3;
  static constexpr double close_stride = 1e-2;
  /// Below this, a stride that stops shrinking is rounding noise.
  static constexpr double noise_stride = 1e-9;
  /// These two are relative to the size of an equation's terms.
  static constexpr double residual_tolerance = 1e-9;
  static constexpr double noise_residual = 1e-13;

  /// A larger loop's stride is scaled down, so that the tolerances mean as much for each of its variables.
  static constexpr double most_summed_tears = 64;

  [[nodiscard]] Real* array(TearSlot which) const {
    return run_.tear_memory.template as<Real>() + static_cast<std::size_t>(which) * size_;
  }
  [[nodiscard]] Real* entries() const { return run_.entries.template as<Real>(); }
  [[nodiscard]] Real& tear(int k) const { return frame_[tears_[k].slot]; }

  void evaluate() {
    runner_.template run<BodyKind::values>(routine_);
    ++run_.evaluations;
  }

  void find_slopes(Real* jacobian) const {
    Real* const work = run_.chain_work.template as<Real>();
    runner_.template run<BodyKind::slopes>(routine_, work);
    run_chain(run_.chain, work, jacobian);
  }

  void linearize() {
    Real* const weight = array(TearSlot::weight);
    const Real* const nominal = array(TearSlot::nominal);
    // While they stay, one stride can be compared with the last.
    drift_ = drift_ + last_stride_;
    if (any(active_ && !(drift_ < 0.5))) {
      for (int k = 0; k < size_; ++k) weight[k] = rough_reciprocal(abs(tear(k)) + nominal[k]);
      drift_ = 0.0;
    }
    find_slopes(entries());
    if (!run_.has_pivots) run_.choose_pivots();
    factor_in_place(run_.lu, entries());
  }

  /// Solves for the correction at the current point, and finishes the lanes that need none. Gives its stride: its
  /// length relative to the variables.
  Real correct() {
    Real* const correction = array(TearSlot::correction);
    const Real* const weight = array(TearSlot::weight);
    solve_factored(run_.lu, entries(), residuals_, correction);
    // Two sums, so that neither waits for the other.
    Real squares = size_ % 2 == 0 ? Real(0.0) : square(correction[0] * weight[0]);
    Real others = 0.0;
    for (int k = size_ % 2; k < size_; k += 2) {
      squares = squares + square(correction[k] * weight[k]);
      others = others + square(correction[k + 1] * weight[k + 1]);
    }
    squares = squares + others;
    const Real stride = sqrt(size_ <= most_summed_tears ? squares : squares * (most_summed_tears / size_));
    accept(stride);
    return stride;
  }

  [[nodiscard]] Mask residuals_within(Mask lanes, double tolerance) const {
    const Real* const sizes = residuals_ + size_;
    for (int k = 0; k < size_; ++k) lanes = lanes && abs(residuals_[k]) <= tolerance * sizes[k];
    return lanes;
  }

  void finish(const Mask& lanes) {
    converged_ = converged_ || lanes;
    active_ = active_ && !lanes;
  }

  /// Each correction must be small beside its own variable, however small that is, unless only rounding is left.
  void accept(const Real& stride) {
    const Mask is_stalled = stride <= noise_stride && !(stride < 0.5 * last_stride_);
    const Mask candidates = active_ && (stride <= step_tolerance || is_stalled);
    if (!any(candidates)) return;
    Mask lanes = candidates;
    const Real* const correction = array(TearSlot::correction);
    for (int k = 0; k < size_; ++k) lanes = lanes && abs(correction[k]) <= 10 * step_tolerance * abs(tear(k));
    finish(residuals_within(lanes, residual_tolerance));
    if (any(candidates && active_)) finish(residuals_within(candidates, noise_residual));
    if (any(candidates && active_)) finish(within_backward_error(candidates && active_));
  }

  /// The criterion of Oettli and Prager. It sees terms that cancel inside a formula, as in the flow to an idle bus.
  /// Beside a pole or a jump a huge slope would excuse any residual, so the slopes must also foretell a small probe.
  [[gnu::noinline]] Mask within_backward_error(Mask lanes) {
    constexpr double probe = 1e-10;
    const auto probe_of = [](int k) __attribute__((always_inline)) { return k % 2 == 0 ? probe : -0.7 * probe; };
    Real* const jacobian = run_.unfactored.template as<Real>();
    Real* const point = array(TearSlot::probed_point);
    Real* const probed = array(TearSlot::probed_residual);
    find_slopes(jacobian);
    for (int k = 0; k < size_; ++k) {
      point[k] = tear(k);
      tear(k) = point[k] * (1 + probe_of(k));
    }
    evaluate();
    for (int k = 0; k < size_; ++k) {
      probed[k] = residuals_[k];
      tear(k) = point[k];
    }
    evaluate();

    const Pattern::Entry* const entries = run_.chain.pattern.entries.data();
    const std::size_t count = run_.chain.pattern.entries.size();
    std::size_t next = 0;
    for (int row = 0; row < size_; ++row) {
      Real size = residuals_[size_ + row];
      const Mask is_small = abs(residuals_[row]) <= noise_residual * size;
      Real surprise = probed[row] - residuals_[row];
      for (; next < count && entries[next].row == row; ++next) {
        const Real term = jacobian[next] * point[entries[next].column];
        size = size + abs(term);
        surprise = surprise - term * probe_of(entries[next].column);
      }
      lanes =
          lanes && (is_small || (abs(residuals_[row]) <= noise_residual * size && abs(surprise) < 0.1 * probe * size));
    }
    return lanes;
  }

  /// A lane whose stride has grown, or is no number, goes back and takes half of its last step instead.
  void take_step(const Real& stride) {
    const Mask advances = stride < most_growth * last_stride_;
    last_stride_ = select(advances, stride, last_stride_);
    share_ = select(advances, 1.0, 0.5 * share_);
    active_ = active_ && share_ >= least_share && last_stride_ < __builtin_inf();
    // A lane that has finished or failed takes no step, so it stays where it is.
    Real* const before = array(TearSlot::before);
    Real* const step = array(TearSlot::step);
    const Real* const correction = array(TearSlot::correction);
    // Copies, which no store in the loops can change.
    Real* const frame = frame_;
    const UnknownSlots* const tears = tears_;
    const int size = size_;
    if (!any(!(active_ && advances))) {
      for (int k = 0; k < size; ++k) {
        const Real from = frame[tears[k].slot];
        const Real length = correction[k];
        frame[tears[k].slot] = clamp(from - length, frame[tears[k].min], frame[tears[k].max]);
        before[k] = from;
        step[k] = length;
      }
      return;
    }
    const Mask goes_back = active_ && !advances;
    const Mask is_active = active_;
    const Real share = share_;
    for (int k = 0; k < size; ++k) {
      const Real from = select(goes_back, before[k], frame[tears[k].slot]);
      const Real length = select(is_active, select(goes_back, step[k], correction[k]), 0.0);
      frame[tears[k].slot] = clamp(from - share * length, frame[tears[k].min], frame[tears[k].max]);
      before[k] = from;
      step[k] = length;
    }
  }

  const Runner<Real>& runner_;
  const Routine& routine_;
  Real* frame_;
  LoopRun& run_;
  const UnknownSlots* tears_;
  int size_;
  const Real* residuals_;

  Mask active_ = {};
  Mask converged_ = {};
  Real last_stride_ = __builtin_inf();
  Real drift_ = 0.0;  // the strides since the weights were set
  Real share_ = 1.0;  // of the last step that was taken
};

}  // namespace settle
