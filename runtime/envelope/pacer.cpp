#include "runtime/envelope/pacer.h"

#include <algorithm>
#include <cmath>

namespace settle::flowpipe {
namespace {

// Shares of the whole run.
constexpr double shortest_share = 1e-13;
constexpr double shortest_into_a_kink = 1e-6;
constexpr double longest_share = 0.05;
/// For a claim that a longer step leaves open, and while a formula is not smooth.
constexpr double watchful_share = 0.004;

constexpr double most_steps = 200'000;
/// Of the natural step. Shorter steps no longer help to tell whether a switch reaches its border.
constexpr double shortest_before_a_border = 1.0 / 8;
/// Of the natural step. Below it, a lower order in time serves.
constexpr double short_step = 0.03;

}  // namespace

Pacer::Pacer(const UncertainModel& model, const SwitchedModel& switched, const EnclosureTask& task, Stepper& stepper,
             RangeLog& log)
    : model_(switched),
      task_(task),
      stepper_(stepper),
      log_(log),
      value_count_(static_cast<int>(model.values.size())),
      watched_claims_(!model.claims.empty() && model.claims[0].assertion >= 0 ? static_cast<int>(model.claims.size())
                                                                              : 0),
      span_(task.times.back() - task.times.front()),
      step_(span_ * watchful_share),
      free_until_(switched.switches.size(), -Interval::infinity) {}

bool Pacer::stop_because(const char* obstacle) {
  obstacle_ = obstacle;
  return false;
}

double Pacer::instant() const { return std::max(span_ * 0x1p-42, std::abs(stepper_.present.clock) * 0x1p-46); }

bool Pacer::is_free(int number) const { return stepper_.present.discretes[model_.is_free_of(number)].is(1); }

void Pacer::set_free(int number, double until) {
  stepper_.present.discretes[model_.is_free_of(number)] = 1.0;
  free_until_[number] = std::max(free_until_[number], until);
}

bool Pacer::has_rate(int number) const {
  for (int other = 0; other < std::ssize(model_.switches); ++other) {
    if (is_free(other) && std::ranges::binary_search(model_.switches[number].discretes_read, model_.is_free_of(other)))
      return false;
  }
  return true;
}

bool Pacer::survey() {
  if (!stepper_.survey()) return stop_because(lost_loop);
  log_.add_instant(stepper_);
  bool has_changed = false;
  for (int k = 0; k < std::ssize(model_.switches); ++k) {
    if (!is_free(k) || stepper_.present.clock <= free_until_[k]) continue;
    has_changed =
        hold_or_free(model_, k, stepper_.range_of(model_.motion.arguments + k), stepper_.present) || has_changed;
  }
  // The rates of switches read the held values.
  return !has_changed || stepper_.survey() || stop_because(lost_loop);
}

/// It begins the step within its cell, so it stays there if it moves away from each border that is near.
bool Pacer::keeps_value(int number) const {
  const Interval cell = model_.switches[number].cell(stepper_.present.discretes[model_.held_of(number)].low());
  const Interval rates = has_rate(number) ? stepper_.range_of(model_.motion.switch_rates + number) : Interval::whole();
  const auto stays = [&](Interval arguments) {
    return (arguments.low() >= cell.low() || rates.low() >= 0) &&
           (arguments.high() < cell.high() || cell.high() == Interval::infinity || rates.high() <= 0);
  };
  const int argument = model_.motion.arguments + number;
  return stays(stepper_.range_of(argument)) || stays(stepper_.tight_range_of(stepper_.result(argument)));
}

int Pacer::order_for(double length) const {
  constexpr double negligible_term = 1e-12;
  const double growth = std::max(length / step_, length * stepper_.fastest_rate());
  if (!(growth < short_step)) return TaylorShape::last_slice;
  return std::clamp(static_cast<int>(std::log(negligible_term) / std::log(growth)), 1, TaylorShape::last_slice);
}

bool Pacer::needs_closer_look(double length) const {
  // Short steps isolate a kink that all behaviours pass at once. They are wasted on a set that straddles one.
  const bool meets_kink = stepper_.rough_operations() > rough_operations_ && recent_rough_steps_ < 4;
  bool has_free_switch = false;
  for (int k = 0; k < std::ssize(model_.switches); ++k) has_free_switch = has_free_switch || is_free(k);
  if (meets_kink && !has_free_switch && length > shortest_into_a_kink * span_) return true;
  const bool is_long = length > watchful_share * span_;
  const double latest = stepper_.range_of(model_.motion.time).high();
  for (int claim = 0; claim < watched_claims_; ++claim) {
    if (!log_.has_held(claim) || log_.is_known(claim, latest) ||
        !may_fail(stepper_.range_of(model_.motion.outputs + value_count_ + claim)))
      continue;
    const bool leaves_the_known = log_.is_known(claim, stepper_.present.clock + length / 1000);
    if (is_long || leaves_the_known) return true;
  }
  return is_long && stepper_.rough_operations() > 0;
}

bool Pacer::may_go_on() {
  const double done = (stepper_.present.clock - task_.times.front()) / span_;
  const bool is_late = task_.is_out_of_time();
  is_spent_ = is_late || ++tries_ > 3000 + most_steps * done;
  return !is_spent_ ||
         stop_because(is_late ? "the time limit is reached" : "the equations are too stiff, or the ranges too wide");
}

/// Once the errors are as large as the set and the steps keep shrinking, a split is cheaper than going on.
bool Pacer::is_creeping(double length) {
  constexpr int most_creeping_steps = 40;
  longest_taken_ = std::max(longest_taken_, length);
  // A fast transient needs short steps too, but it ends.
  const double weight = stepper_.is_loose() ? 1 : step_ < 0.003 * longest_taken_ ? 0.02 : 0;
  creeping_steps_ = step_ < 0.03 * longest_taken_ ? creeping_steps_ + weight : 0;
  return creeping_steps_ > most_creeping_steps;
}

Stride Pacer::even_stride(double length) const {
  const double clock = stepper_.present.clock;
  const double stop = stepper_.is_synchronous() ? log_.time_after(clock) : Interval::infinity;
  const double steps_left = std::ceil((stop - clock) / length);
  return {steps_left <= 1 ? stop : stop == Interval::infinity ? clock + length : clock + (stop - clock) / steps_left};
}

bool Pacer::step(const Plan& plan) {
  Present& present = stepper_.present;
  const std::vector<Interval> discretes = present.discretes;
  double longest = rough_operations_ > 0 ? watchful_share * span_ : Interval::infinity;
  bool has_full_order = false;
  int halvings = 0;
  obstacle_ = endless_growth;
  while (may_go_on()) {
    step_ = std::min(step_, span_ * longest_share);
    longest = std::min(longest, step_);
    if (longest < shortest_share * span_ || present.clock + longest == present.clock) break;
    Stride stride = plan.stride(longest);
    stride.end = std::max(stride.end, std::nextafter(present.clock, Interval::infinity));
    // With a skew, the longest behaviour takes up to about twice the clock's time.
    const int order = order_for((stride.skew ? 2 : 1) * (stride.end - present.clock));
    if (!has_full_order) stride.order = order;
    const Stepper::Attempt attempt = stepper_.prove(stride);
    const double length = std::min(longest, stepper_.lengths().high());
    if (attempt.hindrance != nullptr) {
      obstacle_ = attempt.hindrance;
      if (stride.order < TaylorShape::last_slice) {
        has_full_order = true;
      } else {
        step_ = length * attempt.factor;
      }
      continue;
    }

    bool may_cross = false;
    std::vector<int> touching;
    for (int k = 0; k < std::ssize(model_.switches); ++k) {
      if (is_free(k) || keeps_value(k)) continue;
      if (std::ranges::count(plan.watched, k) > 0) {
        may_cross = true;
      } else {
        touching.push_back(k);
      }
    }
    if (!touching.empty() && length <= shortest_before_a_border * step_) {
      for (const int number : touching) present.discretes[model_.is_free_of(number)] = 1.0;
      continue;
    }
    const bool is_idle = touching.empty() && stepper_.range_of(model_.motion.is_idle).is(1);
    const bool is_too_coarse = is_idle && needs_closer_look(length);
    if (!is_idle || is_too_coarse || (plan.accept && !plan.accept(may_cross))) {
      if (touching.empty() && !is_too_coarse && ++halvings > plan.most_halvings) break;
      obstacle_ = undecided_event;
      present.discretes = discretes;
      longest = length / 2;
      continue;
    }

    // A step that was cut short says little about a longer one.
    const bool is_telling = stride.order == TaylorShape::last_slice && attempt.factor < 1;
    if (is_telling || length * attempt.factor > step_) step_ = length * attempt.factor;
    log_.add_step(stepper_, stride);
    rough_operations_ = stepper_.rough_operations();
    recent_rough_steps_ = std::max(0.0, recent_rough_steps_ + (rough_operations_ > 0 ? 1 : -0.2));
    stepper_.commit(stride);
    return !is_creeping(length);
  }
  present.discretes = discretes;
  return false;
}

}  // namespace settle::flowpipe
