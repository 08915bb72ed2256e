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
    for (int k = 0; k < size_; ++k) jolted_[tears_[k].slot] = tear(k);
    evaluate();
    find_shifts();

    const Real* const shift = array(ScreenSlot::shift);
    Mask is_sharp = lanes;
    Mask is_tiny = lanes;
    for (int k = 0; k < size_; ++k) {
      is_sharp = is_sharp && abs(shift[k]) < sharp_error * jolt_gain * abs(tear(k));
      is_tiny = is_tiny && abs(shift[k]) <= tiny_shift * abs(tear(k));
    }
    // The factors speak for one side of a switch, and jolts do nothing to terms that are all zero.
    const bool probes = has_switch || any(lanes && !is_sharp);
    if (probes) {
      for (int k = 0; k < 2 * size_; ++k) array(ScreenSlot::residual)[k] = residuals_[k];
      lanes = lanes && returns_from(1);
      if (has_switch) lanes = lanes && returns_from(-1);
    }
    if (probes || any(lanes && !is_tiny)) {
      for (int k = 0; k < size_; ++k) jolted_[tears_[k].slot] = tear(k) + inwards(k, -shift[k]);
      evaluate();
    }
    return lanes;
  }

 private:
  /// What Newton's method has left over is an error for certain, so it needs less margin than an estimate.
  static constexpr double leftover_gain = jolt_gain / 32;
  /// These two are relative to the tear. A tiny shift does no more to the other unknowns than the jolts have done.
  static constexpr double sharp_error = 1e-9;
  static constexpr double tiny_shift = 4 * jolt_size;
  /// Far above the noise, and yet seldom across a switch.
  static constexpr double probe_step = 0x1p-24;
  /// Of the step: what may remain of it after one correction.
  static constexpr double home = 1.0 / 16;

  /// From 1/2 to 1 by the golden ratio, so that equations which repeat each other do not err alike.
  SETTLE_INLINE static double scatter(int k) { return 0.5 + (static_cast<unsigned>(k + 1) * 0x9e37'79b9U) * 0x1p-33; }

  [[nodiscard]] Real* array(ScreenSlot which) const { return work_ + static_cast<std::size_t>(which) * size_; }
  [[nodiscard]] const Real& tear(int k) const { return frame_[tears_[k].slot]; }

  /// `step`, or its opposite if it would leave the bounds.
  [[nodiscard]] SETTLE_INLINE Real inwards(int k, const Real& step) const {
    const Real end = tear(k) + step;
    return select(end < frame_[tears_[k].min] || end > frame_[tears_[k].max], -step, step);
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

  /// Steps to one side, and checks that Newton's correction leads back.
  [[nodiscard]] Mask returns_from(double side) const {
    for (int k = 0; k < size_; ++k) {
      jolted_[tears_[k].slot] = tear(k) + inwards(k, side * probe_step * scatter(k) * scale_of(k));
    }
    evaluate();
    const Real* const before = array(ScreenSlot::residual);
    for (int k = 0; k < size_; ++k) {
      const Real noise = 4 * jolt_size * scatter(k) * (residuals_[size_ + k] - before[size_ + k]);
      array(ScreenSlot::right_side)[k] = residuals_[k] - before[k] + noise;
    }
    solve(ScreenSlot::response);
    Real longest_step = 0.0;
    Real longest_rest = 0.0;
    for (int k = 0; k < size_; ++k) {
      const Real weight = rough_reciprocal(abs(tear(k)) + nominal_[k]);
      const Real step = jolted_[tears_[k].slot] - tear(k);
      longest_step = max(longest_step, abs(step) * weight);
      longest_rest = max(longest_rest, abs(step - array(ScreenSlot::response)[k]) * weight);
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
  const Real* residuals_;  // in the jolted frame, and then the sizes of their terms
  const Real* nominal_;
  Real* work_;
};

/// `imprecise_values` in lanes, with a margin, on how far the jolts have moved each unknown.
template <class Real>
class DigitScreen {
 public:
  using Mask = typename Newton<Real>::Mask;

  DigitScreen(const ScreenRun& screen, const Real* frame)
      : system_(*screen.system), frame_(frame), jolted_(reinterpret_cast<const Real*>(screen.jolted.frame)) {}

  Mask keep_precise(Mask lanes) {
    const UnknownSlots* const unknowns = system_.unknowns.data();
    for (const SystemBlock& block : system_.blocks) {
      for (int k = block.first; k < block.first + block.count; ++k) {
        const Real size = abs(frame_[unknowns[k].slot]);
        const Real shift = abs(jolted_[unknowns[k].slot] - frame_[unknowns[k].slot]);
        const Mask is_precise = shift <= most_relative_error * (jolt_gain / margin) * size;
        if (!any(lanes && !is_precise)) continue;
        const Real error = shift * (1 / jolt_gain);
        const Real share = select(size <= error, most_error_of_a_zero / margin, most_error_near_zero / floor_margin);
        const Real floor = share * typical_size(unknowns[k]);
        if (!any(lanes && !(is_precise || error <= floor))) continue;
        lanes = lanes && (is_precise || error <= floor + most_error_beside_largest / floor_margin * largest_beside(block));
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
  const Real* frame_;
  const Real* jolted_;
  Largest in_system_;
  Largest in_block_;
};

}  // namespace settle
