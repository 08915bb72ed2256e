#pragma once
// See `Screen`. Like the rest of the engine, it allocates nothing and calls only what is inlined.
#include "runtime/kernel/newton.h"
#include "runtime/number/jolted.h"
#include "runtime/steady/precision.h"

namespace settle {

/// Moves a loop's root in the jolted frame to where the jolts put it, with the factors that Newton's method has left.
template <class Real>
class LoopScreen {
 public:
  using Mask = typename Newton<Real>::Mask;

  LoopScreen(const Runner<Jolted<Real>>& runner, const ScreenRun& screen, const Real* frame, const LoopRun& run)
      : runner_(runner),
        routine_(screen.jolted.program->routines[run.loop->routine]),
        frame_(frame),
        jolted_(reinterpret_cast<Real*>(screen.jolted.frame)),
        run_(run),
        tears_(run.loop->tears.data()),
        size_(run.chain.pattern.size),
        residuals_(jolted_ + run.loop->residuals),
        nominal_(run.tear_memory.template as<Real>() + static_cast<std::size_t>(TearSlot::nominal) * size_),
        work_(screen.work.template as<Real>()) {}

  /// The lanes among `lanes` whose root is not in doubt of being isolated.
  Mask follow(Mask lanes, bool has_switch) {
    Real* const shift = array(ScreenSlot::shift);
    // The factors speak for one side of a switch only, so such a loop is always probed.
    if (has_switch && !has_small_tear(lanes)) {
      for (int k = 0; k < size_; ++k) shift[k] = 0.0;
      lanes = lanes && is_isolated(true);
      // The root lies between the probe's ends, which saves an evaluation.
      const Real* const before = array(ScreenSlot::residual);
      for (int k = 0; k < size_; ++k) residuals_[k] = (before[k] + step_back * residuals_[k]) * (1 / (1 + step_back));
      find_shifts();
    } else {
      for (int k = 0; k < size_; ++k) jolted_tear(k) = tear(k);
      evaluate();
      find_shifts();
      Mask is_sharp = lanes;
      for (int k = 0; k < size_; ++k) is_sharp = is_sharp && abs(shift[k]) < sharp_error * jolt_gain * abs(tear(k));
      // A zero is never sharp: jolts do nothing to terms that are all zero.
      if (has_switch || any(lanes && !is_sharp)) lanes = lanes && is_isolated(has_switch);
    }
    for (int k = 0; k < size_; ++k) jolted_tear(k) = tear(k) + inwards(k, -shift[k]);
    evaluate();
    return lanes;
  }

 private:
  /// What Newton's method has left over is an error for certain, so it needs less margin than an estimate.
  static constexpr double leftover_gain = jolt_gain / 32;
  /// Relative to the tear: no slope changes much within this.
  static constexpr double sharp_error = 1e-9;
  /// Far above the noise, and yet seldom across a switch.
  static constexpr double probe_step = 0x1p-24;
  /// These two are shares of it: how far the other side is probed, and what may remain after one correction.
  static constexpr double step_back = 0.7;
  static constexpr double home = 1.0 / 16;

  /// From 1/2 to 1 by the golden ratio, so that equations which repeat each other do not err alike.
  SETTLE_INLINE static double scatter(int k) { return 0.5 + (static_cast<unsigned>(k + 1) * 0x9e37'79b9U) * 0x1p-33; }

  [[nodiscard]] Real* array(ScreenSlot which) const { return work_ + static_cast<std::size_t>(which) * size_; }
  [[nodiscard]] const Real& tear(int k) const { return frame_[tears_[k].slot]; }
  [[nodiscard]] Real& jolted_tear(int k) const { return jolted_[tears_[k].slot]; }

  /// `step`, or its opposite if it would leave the bounds.
  [[nodiscard]] SETTLE_INLINE Real inwards(int k, const Real& step) const {
    const Real end = tear(k) + step;
    return select(end < frame_[tears_[k].min] || end > frame_[tears_[k].max], -step, step);
  }

  /// So small that only its shift tells a trace from a zero.
  [[nodiscard]] bool has_small_tear(const Mask& lanes) const {
    Mask are_large = lanes;
    for (int k = 0; k < size_; ++k) are_large = are_large && abs(tear(k)) > sharp_error * nominal_[k];
    return any(lanes && !are_large);
  }

  void evaluate() const { runner_.template run<BodyKind::values>(routine_); }
  void solve(ScreenSlot result) const {
    solve_factored(run_.lu, run_.entries.template as<Real>(), array(ScreenSlot::right_side), array(result));
  }

  void find_shifts() const {
    Real* const right_side = array(ScreenSlot::right_side);
    const Real* const leftover = frame_ + run_.loop->residuals;
    for (int k = 0; k < size_; ++k) {
      // The jolts of a residual can cancel by chance; the size of its terms cannot.
      const Real least = jolt_size * scatter(k) * residuals_[size_ + k];
      right_side[k] = residuals_[k] + select(residuals_[k] < 0.0, -least, least) + leftover_gain * leftover[k];
    }
    solve(ScreenSlot::shift);
  }

  /// A trace moves by a share of itself, and a zero has only its nominal value to go by.
  [[nodiscard]] SETTLE_INLINE Real scale_of(int k) const {
    constexpr double most_share_of_a_trace = 1e-4;
    const Real size = abs(tear(k));
    const Real whole = size + nominal_[k];
    const Real of_trace = size * (most_share_of_a_trace / probe_step);
    return select(size <= abs(array(ScreenSlot::shift)[k]) || whole < of_trace, whole, of_trace);
  }

  /// Steps across the root, or away from it, and checks that Newton's correction would lead back.
  [[nodiscard]] Mask is_isolated(bool crosses) const {
    Real* const step = array(ScreenSlot::step);
    for (int k = 0; k < size_; ++k) step[k] = inwards(k, probe_step * scatter(k) * scale_of(k));
    if (crosses) {
      for (int k = 0; k < size_; ++k) {
        jolted_tear(k) = clamp(tear(k) - step_back * step[k], frame_[tears_[k].min], frame_[tears_[k].max]);
      }
      evaluate();
    }
    Real* const before = array(ScreenSlot::residual);
    for (int k = 0; k < 2 * size_; ++k) before[k] = residuals_[k];
    for (int k = 0; k < size_; ++k) {
      const Real end = tear(k) + step[k];
      step[k] = end - jolted_tear(k);
      jolted_tear(k) = end;
    }
    evaluate();
    for (int k = 0; k < size_; ++k) {
      const Real noise = 4 * jolt_size * scatter(k) * (residuals_[size_ + k] - before[size_ + k]);
      array(ScreenSlot::right_side)[k] = residuals_[k] - before[k] + noise;
    }
    solve(ScreenSlot::response);
    Real longest_step = 0.0;
    Real longest_rest = 0.0;
    for (int k = 0; k < size_; ++k) {
      const Real weight = rough_reciprocal(abs(tear(k)) + nominal_[k]);
      longest_step = max(longest_step, abs(step[k]) * weight);
      longest_rest = max(longest_rest, abs(step[k] - array(ScreenSlot::response)[k]) * weight);
    }
    return longest_rest < home * longest_step;
  }

  const Runner<Jolted<Real>>& runner_;
  const Routine& routine_;
  const Real* frame_;
  Real* jolted_;
  const LoopRun& run_;
  const UnknownSlots* tears_;
  int size_;
  Real* residuals_;  // in the jolted frame, and then the sizes of their terms
  const Real* nominal_;
  Real* work_;
};

/// `imprecise_values` in lanes, with a margin, on how far the jolts have moved each unknown.
template <class Real>
class DigitScreen {
 public:
  using Mask = typename Newton<Real>::Mask;

  DigitScreen(const ScreenRun& screen, const Real* frame)
      : system_(*screen.system),
        gain_(screen.gain),
        frame_(frame),
        jolted_(reinterpret_cast<const Real*>(screen.jolted.frame)) {}

  Mask keep_precise(Mask lanes) {
    const UnknownSlots* const unknowns = system_.unknowns.data();
    for (const SystemBlock& block : system_.blocks) {
      for (int k = block.first; k < block.first + block.count; ++k) {
        const Real size = abs(frame_[unknowns[k].slot]);
        const Real shift = abs(jolted_[unknowns[k].slot] - frame_[unknowns[k].slot]);
        const Mask is_precise = shift <= most_relative_error * (gain_ / margin) * size;
        if (!any(lanes && !is_precise)) continue;
        const Real error = shift * (1 / gain_);
        const Real share = select(size <= error, most_error_of_a_zero / margin, most_error_near_zero / floor_margin);
        const Real floor = share * typical_size(unknowns[k]);
        if (!any(lanes && !(is_precise || error <= floor))) continue;
        lanes =
            lanes && (is_precise || error <= floor + most_error_beside_largest / floor_margin * largest_beside(block));
      }
    }
    return lanes;
  }

 private:
  /// The jolts are one sample, and the ladder's estimate is a bound. Sound models have digits to spare for this.
  static constexpr double margin = 512;
  /// They have fewer to spare in small differences of large values.
  static constexpr double floor_margin = 32;

  /// As `Domain::typical`.
  [[nodiscard]] SETTLE_INLINE Real typical_size(const UnknownSlots& unknown) const {
    const Real nominal = abs(frame_[unknown.nominal]);
    const Real start = abs(frame_[unknown.start]);
    const Real typical = select(nominal > 0.0, nominal, select(start > 0.0, start, 1.0));
    const Real widest = max(abs(frame_[unknown.min]), abs(frame_[unknown.max]));
    return select(widest > 0.0 && widest < typical, widest, typical);
  }

  /// A loop is judged by itself, and a formula only with the whole system.
  const Real& largest_beside(const SystemBlock& block) {
    const bool is_formula = block.count == 1 && block.loop == SystemBlock::absent;
    Largest& largest = is_formula ? in_system_ : in_block_;
    const UnknownSlots* const first = system_.unknowns.data() + (is_formula ? 0 : block.first);
    if (largest.first != first) {
      largest = {first, 0.0};
      const std::size_t count = is_formula ? system_.unknowns.size() : block.count;
      for (std::size_t k = 0; k < count; ++k) largest.size = max(largest.size, abs(frame_[first[k].slot]));
    }
    return largest.size;
  }

  struct Largest {
    const UnknownSlots* first = nullptr;
    Real size = 0.0;
  };

  const System& system_;
  double gain_;
  const Real* frame_;
  const Real* jolted_;
  Largest in_system_;
  Largest in_block_;
};

}  // namespace settle
