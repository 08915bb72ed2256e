#include "runtime/envelope/event_passes.h"

#include <algorithm>

namespace settle::flowpipe {
namespace {

constexpr int most_passes = 24;
/// After a jump, the loops' last solution is only a rough guess.
constexpr int newton_passes_after_a_jump = 12;
constexpr int newton_passes_at_the_start = 40;

Interval whole_numbers_within(Interval range) { return Interval::enclosing(ceil(range.low()), floor(range.high())); }

}  // namespace

bool hold_or_free(const SwitchedModel& model, int number, Interval arguments, Present& present) {
  const Interval values = model.switches[number].values_for(arguments);
  Interval& held = present.discretes[model.held_of(number)];
  Interval& is_free = present.discretes[model.is_free_of(number)];
  const bool is_change = values.is_point() ? is_free.is(1) || held != values : is_free.is(0);
  is_free = values.is_point() ? 0.0 : 1.0;
  if (values.is_point()) held = values;
  return is_change;
}

EventPasses::Changed EventPasses::nothing_changed() const {
  return {std::vector<bool>(model_.states.size()), std::vector<bool>(model_.discretes.size()),
          std::vector(model_.switches.size(), Interval::whole())};
}

/// A switch whose argument cannot have jumped keeps its value, even on its border.
const char* EventPasses::update_switches(Changed changed) {
  for (std::size_t round = 0; round < model_.switches.size() + most_passes; ++round) {
    const auto may_have_jumped = [&](const HeldSwitch& each) {
      return std::ranges::any_of(each.states_read, [&](int k) { return changed.states[k]; }) ||
             std::ranges::any_of(each.discretes_read, [&](int k) { return changed.discretes[k]; });
    };
    if (std::ranges::none_of(model_.switches, may_have_jumped)) return nullptr;
    if (!stepper_.survey(newton_passes_after_a_jump)) return lost_loop;
    Changed next = nothing_changed();
    for (int k = 0; k < std::ssize(model_.switches); ++k) {
      if (!may_have_jumped(model_.switches[k])) continue;
      const int argument = model_.motion.arguments + k;
      const Interval range =
          intersection(stepper_.range_of(argument), stepper_.tight_range_of(stepper_.result(argument)));
      next.discretes[model_.held_of(k)] =
          hold_or_free(model_, k, intersection(range, changed.arguments[k]), stepper_.present);
    }
    changed = std::move(next);
  }
  return undecided_event;
}

/// False if it has changed nothing that calls for another.
bool EventPasses::apply_pass(Changed& changed) {
  const SwitchedModel::Pass& pass = model_.pass;
  Present& present = stepper_.present;
  for (int claim = 0; claim < pass.recalled - pass.claims; ++claim)
    log_.add_claim(claim, stepper_.times(), system_.range_of(pass.claims + claim));

  changed = nothing_changed();
  for (int k = 0; k < std::ssize(model_.switches); ++k) changed.arguments[k] = system_.range_of(pass.arguments + k);
  bool goes_on = false;
  std::vector<Present::Change> changes;
  for (int k = 0; k < pass.carried; ++k) {
    if (system_.range_of(pass.keeps + k).is(1)) continue;
    changes.push_back({k, system_.on_states(k)});
    changed.states[k] = true;
    goes_on = goes_on || k < model_.first_recalled;
  }
  for (int k = 0; k < model_.carried_count; ++k) {
    const Interval next = whole_numbers_within(system_.range_of(pass.carried + k));
    Interval& value = present.discretes[k];
    const bool stays = system_.range_of(pass.keeps + pass.carried + k).is(1) ||
                       (model_.is_memory[k] ? value.contains(next) : next.is_point() && next == value);
    if (stays && !next.is_empty()) continue;
    value = next.is_empty() ? Interval::whole() : next;
    goes_on = changed.discretes[k] = true;
  }
  present.apply(std::move(changes));
  return goes_on;
}

const char* EventPasses::run_passes(Changed changed) {
  Present& present = stepper_.present;
  for (int pass = 0; pass < most_passes; ++pass) {
    if (const char* const hindrance = update_switches(changed)) return hindrance;
    if (!present.enclose(system_, stepper_.arithmetic(), newton_passes_after_a_jump)) return lost_loop;
    if (!apply_pass(changed)) return nullptr;
    if (!std::ranges::all_of(present.errors.radii(), [](double radius) { return radius < Interval::infinity; }))
      return "an event gives a variable a value that has no bound";
  }
  return undecided_event;
}

const char* EventPasses::run(const std::vector<Flip>& flips) {
  Present& present = stepper_.present;
  if (!stepper_.survey()) return lost_loop;
  for (int k = 0; k < model_.carried_count; ++k) {
    if (model_.is_memory[k]) present.discretes[k] = whole_numbers_within(stepper_.range_of(model_.motion.carried + k));
  }
  if (model_.first_recalled < model_.pass.carried) {
    if (!present.enclose(system_, stepper_.arithmetic(), 1)) return lost_loop;
    std::vector<Present::Change> recalled;
    for (int k = model_.first_recalled; k < model_.pass.carried; ++k)
      recalled.push_back({k, system_.on_states(model_.pass.recalled + k - model_.first_recalled)});
    present.apply(std::move(recalled));
  }
  Changed changed = nothing_changed();
  for (const auto& [number, value] : flips) {
    present.discretes[model_.held_of(number)] = value;
    changed.discretes[model_.held_of(number)] = !model_.switches[number].is_seamless;
  }
  return run_passes(std::move(changed));
}

const char* EventPasses::run_at_the_start() {
  // A loop may be beyond enclosure while its switches are free, so they are first held as they are at the centre.
  Present& present = stepper_.present;
  TaylorSystem& motion = stepper_.system();
  stepper_.arithmetic().last_slice = 0;
  present.load(motion, stepper_.arithmetic());
  motion.improve_implicit(newton_passes_at_the_start);
  for (int k = 0; k < std::ssize(present.implicit); ++k) present.implicit[k] = motion.implicit(k);
  motion.approximate(model_.motion.switch_rates);
  for (int k = 0; k < std::ssize(model_.switches); ++k)
    hold_or_free(model_, k, motion.result(model_.motion.arguments + k).centre(), present);
  for (std::size_t round = 0;; ++round) {
    if (!stepper_.survey()) return lost_loop;
    bool has_changed = false;
    for (int k = 0; k < std::ssize(model_.switches); ++k)
      has_changed = hold_or_free(model_, k, stepper_.range_of(model_.motion.arguments + k), present) || has_changed;
    if (!has_changed) break;
    if (round > model_.switches.size() + most_passes) return undecided_event;
  }
  log_.add_instant(stepper_);
  const bool has_events = model_.carried_count > 0 || model_.moving_count < model_.pass.carried;
  return has_events ? run_passes(nothing_changed()) : nullptr;
}

}  // namespace settle::flowpipe
