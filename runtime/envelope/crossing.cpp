#include "runtime/envelope/crossing.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/envelope/taylor_functions.h"
#include "runtime/envelope/taylor_range.h"
#include "runtime/expression/decisions.h"

namespace settle::flowpipe {
namespace {

// A set that only grazes a border never gets there. Steps that the motion itself keeps short count for less.
constexpr double most_steps_to_a_border = 24;
constexpr double weight_of_natural_step = 0.01;
constexpr int most_halvings_near_a_border = 4;
/// Of the natural step. The mean value theorem bridges this much with no loss that shows.
constexpr double bridged_share = 1e-5;
/// Steps stop short of the border by this many times what the errors blur it, and by this share of their length.
constexpr double margin_in_blurs = 1.5;
constexpr double margin_of_rounding = 1e-8;
/// A skew begins this many times the spread of the arrivals ahead of them, if they can be foreseen.
constexpr double lead_in_spreads = 4;
constexpr double time_constants_of_a_transient = 30;
/// In instants. Behaviours whose times differ by less are brought to one time again.
constexpr double widest_catching_up = 1e4;

/// How much of Newton's estimate of the time to the border is trusted, when it is this share of the natural step.
double trust_in_estimate(double share) { return share > 0.02 ? 0.9 : 0.995; }

}  // namespace

BorderCrossing::Approach BorderCrossing::approach_to(const Target& target) const {
  TaylorArithmetic& arithmetic = stepper_.arithmetic();
  const auto towards = [&](double sign, int result) {
    Dependence quantity = stepper_.result(result);
    for (double& coefficient : quantity.polynomial.coefficients) coefficient *= sign;
    for (Interval& slope : quantity.slopes) slope = sign > 0 ? slope : -slope;
    return quantity;
  };
  const int rate = model_.motion.switch_rates + target.number;
  Approach approach{.gap = towards(-target.direction, model_.motion.arguments + target.number),
                    .speed = towards(target.direction, rate),
                    .gaps = {},
                    .speeds = {}};
  arithmetic.add_constant(target.direction * target.border, approach.gap.polynomial);
  approach.gaps = stepper_.rough_range_of(approach.gap);
  approach.speeds = intersection(target.direction * stepper_.range_of(rate), stepper_.rough_range_of(approach.speed));
  return approach;
}

std::vector<BorderCrossing::Target> BorderCrossing::targets_within(double time, double latest) const {
  std::vector<Target> targets;
  for (int k = 0; k < std::ssize(model_.switches); ++k) {
    if (pacer_.is_free(k) || !pacer_.has_rate(k)) continue;
    const Interval cell = model_.switches[k].cell(stepper_.present.discretes[model_.held_of(k)].low());
    const Interval rates = stepper_.range_of(model_.motion.switch_rates + k);
    const double direction = sign(rates.middle());
    const double border = direction > 0 ? cell.high() : cell.low();
    const double gap = (direction * (border - stepper_.range_of(model_.motion.arguments + k))).low();
    const double soonest = std::max(0.0, gap) / rates.magnitude();
    const double spread = stepper_.range_of(model_.motion.arguments + k).width() / rates.magnitude();
    const double lead = rates.width() <= margin_of_rounding * rates.magnitude() ? lead_in_spreads * spread : 0;
    if (direction != 0 && rates.is_bounded() && std::isfinite(border) && soonest < time + lead && soonest < latest)
      targets.push_back({k, direction, border, soonest});
  }
  std::ranges::stable_sort(targets, {}, &Target::soonest);
  return targets;
}

bool BorderCrossing::is_silent(const Target& target) {
  if (model_.switches[target.number].steers) return false;
  Interval& held = stepper_.present.discretes[model_.held_of(target.number)];
  const Interval before = std::exchange(held, hull(held, held + target.direction));
  const bool is_idle = stepper_.survey(0) && stepper_.range_of(model_.motion.is_idle).is(1);
  held = before;
  return is_idle;
}

/// The target, and the switches on the clock that flip at the very same time. One that falls flips just after it.
std::vector<BorderCrossing::Target> BorderCrossing::tied_with(const Target& target) const {
  std::vector<Target> tied{target};
  const Expr line = model_.switches[target.number].clock;
  const auto value_of = [&](Expr atom) {
    const auto found = std::ranges::find(model_.discretes, atom);
    if (found == model_.discretes.end()) return std::nan("");
    const Interval value = stepper_.present.discretes[found - model_.discretes.begin()];
    return value.is_point() ? value.low() : std::nan("");
  };
  for (const Target& other :
       line.exists() ? targets_within(Interval::infinity, Interval::infinity) : std::vector<Target>()) {
    const Expr other_line = model_.switches[other.number].clock;
    if (other.number != target.number && other.direction == target.direction && other_line.exists() &&
        cross_together({line, target.border}, {other_line, other.border}, value_of))
      tied.push_back(other);
  }
  return tied;
}

/// By Newton's method, with no claim. Where the speeds differ much, the highest stands for all.
TaylorModel BorderCrossing::time_to_border(const Approach& approach) const {
  TaylorArithmetic& arithmetic = stepper_.arithmetic();
  TaylorModel gap = approach.gap.polynomial;
  TaylorModel speed = approach.speed.polynomial;
  gap.error = speed.error = 0;
  const Interval speeds = arithmetic.rough_range(speed);
  if (!(speeds.low() > 0.3 * speeds.high())) arithmetic.set(speeds.magnitude(), speed);
  TaylorModel time = gap;
  arithmetic.is_rigorous = false;
  apply_smooth(arithmetic, Op::divide, gap, speed, time);
  arithmetic.is_rigorous = true;
  time.error = 0;
  return time;
}

/// As near to `length` as a step can be: not negative, and not beyond `longest`.
Stride BorderCrossing::stride_of(TaylorModel length, double longest) const {
  TaylorArithmetic at_an_instant(stepper_.arithmetic().shape());
  at_an_instant.last_slice = 0;
  Interval lengths = tight_range(at_an_instant, length);
  if (!(lengths.width() > pacer_.instant()))
    return pacer_.even_stride(std::clamp(length.centre(), pacer_.instant(), longest));
  // A skew makes the polynomials of a transient bend, and a late one must be steep.
  const double fastest = stepper_.fastest_rate();
  const bool is_in_transient = fastest * longest < 2 && fastest * lengths.low() > time_constants_of_a_transient;
  if (lengths.low() > 2 * longest && (is_in_transient || lengths.low() > lead_in_spreads * lengths.width()))
    return pacer_.even_stride(longest);
  const double lift = std::max(0.0, 2e-3 * lengths.width() + pacer_.instant() - lengths.low());
  const double factor = std::min(1.0, longest / (lengths.high() + lift));
  const double common = factor * (std::exchange(length.coefficients[0], 0) + lift);
  for (double& coefficient : length.coefficients) coefficient *= factor;
  return {.end = stepper_.present.clock + common, .skew = std::move(length)};
}

/// Takes in how fast each state changes as the gap closes, over the step just proved. False unless it closes steadily.
bool BorderCrossing::add_courses(const Target& target, std::vector<Interval>& courses) const {
  const Approach approach = approach_to(target);
  const Interval speeds = intersection(approach.speeds, stepper_.tight_range_of(approach.speed));
  if (!(speeds.low() > 0) || !speeds.is_bounded() || !pacer_.has_rate(target.number)) return false;
  for (int k = 0; k < model_.moving_count; ++k) {
    // A rate that rises and falls with the speed has a steadier ratio to it than their ranges tell.
    const Dependence rate = stepper_.result(k);
    const double ratio = rate.polynomial.centre() / speeds.nearest_to(approach.speed.polynomial.centre());
    const Interval rest = stepper_.rough_range_of(plus_multiple(stepper_.arithmetic(), rate, -ratio, approach.speed));
    const Interval course = intersection(ratio + rest / speeds, stepper_.range_of(k) / speeds);
    if (!course.is_bounded()) return false;
    courses[k] = hull(courses[k], course);
  }
  courses[model_.delay] = hull(courses[model_.delay], 1.0 / speeds);
  return true;
}

bool BorderCrossing::is_overtaken(const std::vector<int>& watched, double soonest) const {
  return std::ranges::any_of(targets_within(pacer_.natural_step(), soonest / 2),
                             [&](const Target& other) { return std::ranges::count(watched, other.number) == 0; });
}

/// Puts the present on the border. The steps go on with the old mode's formulas until all behaviours are beyond it.
/// The window is those steps from the first in which one may cross. Any instant of it can be the anchor, from which the
/// behaviours are moved along their courses.
BorderCrossing::Landing BorderCrossing::land(const Target& target, const std::vector<Target>& tied) {
  Present& present = stepper_.present;
  std::optional<Present> anchor;
  Dependence gap_at_anchor;
  std::vector<Interval> courses(present.states.size(), Interval::empty());
  std::vector<int> freed;
  const auto has_window = [&] { return !courses[model_.delay].is_empty(); };
  Pacer::Plan plan{.stride = nullptr, .most_halvings = most_halvings_near_a_border};
  for (const Target& each : tied) plan.watched.push_back(each.number);
  plan.accept = [&](bool may_cross) {
    if (!may_cross && !anchor && !has_window()) return true;
    for (int k = 0; k < std::ssize(model_.switches); ++k) {
      if (pacer_.is_free(k)) freed.push_back(k);
    }
    return add_courses(target, courses);
  };

  for (double steps = 0;;) {
    const Approach approach = approach_to(target);
    if (anchor && approach.gaps.high() < 0) break;
    const bool grazes = has_window() ? !(approach.speeds.low() > 0) : !(approach.speeds.middle() > 0);
    if (steps > most_steps_to_a_border || grazes || !approach.gaps.is_bounded()) return Landing::failed;
    TaylorArithmetic& arithmetic = stepper_.arithmetic();
    TaylorModel length = time_to_border(approach);
    const Interval times = arithmetic.rough_range(length);
    if (steps > 0 && !anchor && !has_window() && is_overtaken(plan.watched, times.low())) return Landing::postponed;
    const double blur =
        (approach.gap.polynomial.error + stepper_.reach_of_errors(approach.gap.slopes)) / approach.speeds.middle() +
        pacer_.instant();
    if (!anchor && times.high() <= std::max(0.25 * blur, bridged_share * pacer_.natural_step())) {
      anchor = present;
      gap_at_anchor = approach.gap;
    }
    if (anchor) {
      const double slowest = std::max(approach.speeds.low(), 0.1 * approach.speeds.high());
      arithmetic.set(margin_in_blurs * (approach.gaps.high() / slowest + pacer_.instant()), length);
    } else {
      const bool is_exact = model_.switches[target.number].clock.exists() || approach.speeds.is_point();
      if (times.low() > 2 * margin_in_blurs * blur)
        length.coefficients[0] -= std::max(margin_in_blurs * blur, margin_of_rounding * times.high());
      arithmetic.scale(is_exact ? 1 : trust_in_estimate(times.high() / pacer_.natural_step()), length, length);
    }
    length.error = 0;
    plan.stride = [&](double longest) { return stride_of(length, longest); };
    if (!pacer_.step(plan)) return Landing::failed;
    steps += stepper_.lengths().high() > 0.4 * pacer_.natural_step() ? weight_of_natural_step : 1;
    if (!pacer_.survey()) return Landing::failed;
  }

  present = std::move(*anchor);
  if (!has_window()) return Landing::failed;
  for (const int number : freed) present.discretes[model_.is_free_of(number)] = 1.0;
  std::vector<Present::Change> changes;
  for (int k = 0; k < std::ssize(courses); ++k) {
    if (courses[k].is_empty()) continue;
    Dependence state{present.states[k], std::vector<Interval>(courses.size(), 0.0)};
    state.slopes[k] = 1.0;
    changes.push_back({k, plus_multiple(stepper_.arithmetic(), std::move(state), courses[k], gap_at_anchor)});
  }
  present.apply(std::move(changes));
  return Landing::done;
}

/// After an event on the clock, all behaviours are at one time again but for rounding.
void BorderCrossing::synchronize() {
  const Interval times = stepper_.times();
  if (!(times.width() < widest_catching_up * pacer_.instant())) return;
  Present& present = stepper_.present;
  const Present before = present;
  present.apply(
      {{model_.delay, {stepper_.arithmetic().constant(0.0), std::vector<Interval>(present.states.size(), 0.0)}}});
  present.clock = times.low();
  bool is_too_long = false;
  const Pacer::Plan plan{.stride =
                             [&](double longest) {
                               is_too_long = is_too_long || longest < times.width();
                               return Stride{.end = times.high(), .catches_up = true};
                             },
                         .accept = [&](bool) { return !is_too_long; }};
  if (!pacer_.step(plan)) present = before;
}

bool BorderCrossing::cross(const Target& target) {
  const Present before = stepper_.present;
  const std::vector<Target> tied = tied_with(target);
  std::vector<EventPasses::Flip> flips;
  flips.reserve(tied.size());
  for (const Target& each : tied)
    flips.push_back({each.number, before.discretes[model_.held_of(each.number)].low() + each.direction});
  const Landing landing = land(target, tied);
  if (landing == Landing::postponed) return true;
  if (landing == Landing::done && events_.run(flips) == nullptr) {
    pacer_.note_event();
    synchronize();
    return true;
  }
  const double tried = std::max(stepper_.present.clock, before.clock);
  stepper_.present = before;
  pacer_.set_free(target.number, tried);
  return false;
}

}  // namespace settle::flowpipe
