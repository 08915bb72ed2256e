#pragma once
// Random hybrid models whose behaviour is known in closed form.
#include <array>
#include <cmath>
#include <functional>

#include "runtime/steady/scatter.h"
#include "runtime/support/text.h"

namespace settle {

/// Some equations, in which `@` stands for a suffix that makes names unique. The parameter p is from 1 to 2.
struct Motif {
  std::string declarations;
  std::string equations;
  std::function<double(double time, double p)> y;  ///< the value of `y@`
  double end_of_limits = INFINITY;                 ///< when a variable passes its max
};

class MotifDrawer {
 public:
  explicit MotifDrawer(std::uint64_t seed) : scatter_(seed * 0x9e37'79b9'7f4a'7c15U) {}

  Motif motif() {
    constexpr std::array kinds{&MotifDrawer::handover,     &MotifDrawer::batch,    &MotifDrawer::first_instant,
                               &MotifDrawer::hysteresis,   &MotifDrawer::sampler,  &MotifDrawer::pulse,
                               &MotifDrawer::jumping_loop, &MotifDrawer::sawtooth, &MotifDrawer::priority};
    return (this->*kinds.at(below(kinds.size())))();
  }

  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(scatter_.fraction() * static_cast<double>(count));
  }
  /// With two decimals.
  double number(double low, double high) { return std::round(100 * scatter_.between(low, high)) / 100; }

 private:
  /// From few, so that the events of different motifs often fall together.
  double instant() { return 0.5 * static_cast<double>(1 + below(3)); }

  /// pre of a variable that switches in the same event, by the time or by a state.
  Motif handover() {
    const double at = instant();
    const double gain = number(-2, 2);
    const bool is_timed = below(2) == 0;
    const std::string clock = is_timed ? "time" : "c@";
    return {"Real c@(start = 0, fixed = true), u@; discrete Real y@(start = 0, fixed = true);",
            concat("der(c@) = p; u@ = if ", clock, " < ", at, " then (", gain, ")*p + c@ else 0.5*y@; when ", clock,
                   " >= ", at, " then y@ = pre(u@); end when;"),
            [=](double t, double p) { return (is_timed ? t : p * t) < at ? 0 : gain * p + (is_timed ? p * at : at); }};
  }

  /// In the pass after a reinit, the state's memory has the new value, and that of what follows from it the old one.
  Motif batch() {
    const double at = instant();
    const double drop = number(3, 5);
    const bool reads_state = below(2) == 0;
    return {"Real m@(start = p, fixed = true), w@ = 2*m@; discrete Real y@(start = 0, fixed = true);",
            concat("der(m@) = 0; when time >= ", at, " then reinit(m@, pre(m@) + ", drop,
                   "); end when; when m@ > 3 then y@ = pre(", reads_state ? "m@" : "w@", "); end when;"),
            [=](double t, double p) { return t < at        ? 0
                                             : reads_state ? p + drop
                                                           : 2 * p; }};
  }

  Motif first_instant() {
    const double at = instant();
    const double size = number(1, 4);
    return {"Real x@, y@; Integer n@(start = 0, fixed = true);",
            concat("der(x@) = -x@; when initial() then reinit(x@, ", size, "*p); end when; when {initial(), time > ",
                   at, "} then n@ = pre(n@) + 1; end when; y@ = x@ + n@;"),
            [=](double t, double p) { return size * p * std::exp(-t) + (t > at ? 2 : 1); }};
  }

  Motif hysteresis() {
    const double top = number(0.6, 1.5);
    return {"Real y@(start = 0, fixed = true); Boolean on@(start = true, fixed = true);",
            concat("der(y@) = if on@ then p else -1; when y@ >= ", top,
                   " then on@ = false; elsewhen y@ <= 0 then on@ = true; end when;"),
            [=](double t, double p) {
              const double phase = std::fmod(t, top / p + top);
              return std::min(p * phase, top / p + top - phase);
            }};
  }

  /// pre of a variable that the sample itself changes.
  Motif sampler() {
    const double first = instant() - 0.5;
    const double period = instant();
    return {"Integer n@(start = 0, fixed = true); Real z@ = p*time + n@; discrete Real y@(start = 0, fixed = true);",
            concat("when sample(", first, ", ", period, ") then n@ = pre(n@) + 1; y@ = pre(z@); end when;"),
            [=](double t, double p) {
              const double count = std::floor((t - first) / period);
              return count < 0 ? 0 : p * (first + count * period) + count;
            }};
  }

  Motif pulse() {
    const double at = instant();
    const double width = std::array{1e-2, 1e-3, 1e-4}.at(below(3));
    const bool is_timed = below(2) == 0;
    const std::string clock = is_timed ? "time" : "c@";
    return {"Real c@(start = 0, fixed = true), y@(start = 0, fixed = true);",
            concat("der(c@) = p; der(y@) = if ", clock, " >= ", at, " and ", clock, " < ", at, " + ", width, " then 1/",
                   width, " else 0;"),
            [=](double t, double p) {
              return std::clamp(((is_timed ? t : p * t) - at) / width, 0.0, 1.0) / (is_timed ? 1 : p);
            }};
  }

  /// Sometimes out of its declared range.
  Motif jumping_loop() {
    const double at = instant();
    const double step = number(3, 5);
    const bool strays = below(2) == 0;
    return {concat("Real q@(min = 0, max = ", strays ? 2 : 20, ", start = 1), y@(start = 0, fixed = true);"),
            concat("q@*abs(q@) = p*(if time > ", at, " then ", step, "^2 else 1); der(y@) = q@;"),
            [=](double t, double p) { return std::sqrt(p) * (std::min(t, at) + step * std::max(t - at, 0.0)); },
            strays ? at : INFINITY};
  }

  /// The reinit is of a variable that the equations do not differentiate.
  Motif sawtooth() {
    const double top = number(0.5, 1);
    return {"Real V@(start = 0, fixed = true), y@;",
            concat("V@ = 2*y@; der(V@) = p; when y@ > ", top, " then reinit(y@, 0); end when;"),
            [=](double t, double p) { return std::fmod(p * t / 2, top); }};
  }

  /// Where both branches are due at once, the first wins.
  Motif priority() {
    const double one = instant();
    const double other = instant();
    return {"discrete Real y@(start = 0, fixed = true);",
            concat("when time >= ", one, " then y@ = pre(y@) + p; elsewhen time >= ", other,
                   " then y@ = pre(y@) - 3; end when;"),
            [=](double t, double p) { return (t >= one ? p : 0) - (t >= other && one != other ? 3 : 0); }};
  }

  Scatter scatter_;
};

}  // namespace settle
