#include "runtime/envelope/transitions.h"

#include <algorithm>
#include <utility>

namespace settle::inequalities {
namespace {

constexpr std::size_t most_cases = 1024;

void limit_cases(double count) {
  if (!(count <= most_cases)) throw Obstacle{"an event has too many possible outcomes"};
}

std::vector<double> whole_numbers_in(Interval range) {
  limit_cases(range.width());
  std::vector<double> values;
  for (int k = 0; k <= floor(range.high()) - ceil(range.low()); ++k) values.push_back(ceil(range.low()) + k);
  return values;
}

}  // namespace

Transitions::Transitions(const Automaton& automaton)
    : columns_(automaton.columns),
      next_(automaton.next),
      keeps_(automaton.keeps),
      rests_(automaton.rests),
      conditions_(automaton.event_conditions),
      recalled_first_(automaton.recalled_first),
      recalled_before_(automaton.recalled_before),
      recalled_next_(automaton.recalled_next),
      loop_(automaton.loop),
      equations_(automaton.loop) {
  for (const Trigger& each : automaton.triggers) {
    triggers_.push_back({each, BoxFormulas(each.gap), BoxFormulas(each.rate), Propagator(each.gap)});
  }
}

Passage Transitions::passage_from(Box box) const {
  return {std::move(box), std::vector<char>(columns_.domain.size()), std::vector<char>(columns_.state_count)};
}

void Transitions::put_recalled(const Box& values, Box& box) const {
  for (std::size_t k = 0; k < values.size(); ++k)
    box[columns_.recalled[k]] = values[k].is_empty() ? Interval::whole() : values[k];
}

/// Where behaviours are just before and just after they are at `place`. What does not flow comes from `others`.
Box Transitions::just_around(const Box& place, Box others) const {
  for (int state = 0; state < columns_.state_count; ++state) others[state] = widened(place[state]);
  others[columns_.time] = widened(place[columns_.time]);
  for (const int unknown : equations_.unknowns) others[unknown] = widened(others[unknown]);
  return others;
}

/// The whole line if it may have no value. That need not stop a behaviour: it may be in a branch that is not taken.
Interval Transitions::argument_of(TriggerFormulas& formulas, Box& box) const {
  box[columns_.slack] = 0;
  const Interval range = formulas.gap.range(0, box);
  return formulas.gap.was_defined() ? range : Interval::whole();
}

bool Transitions::confine(TriggerFormulas& formulas, Interval cell, Box& box) const {
  const Interval range = argument_of(formulas, box);
  if (cell.contains(range) || !formulas.gap.was_defined()) return true;
  if (!narrow(cell, range)) return false;
  box[columns_.slack] = cell;
  const bool is_possible = formulas.propagator.contract(box);
  box[columns_.slack] = 0;
  return is_possible;
}

bool Transitions::keep_to_mode(Box& box) {
  return std::ranges::all_of(triggers_, [&](TriggerFormulas& each) {
    return confine(each, each.trigger.cell(box[each.trigger.column].low()), box);
  });
}

/// Where its argument may have jumped.
void Transitions::add_values(TriggerFormulas& formulas, Passage& from, bool time_passes, Passages& to) const {
  const Trigger& trigger = formulas.trigger;
  Box near = time_passes ? just_around(from.box, from.box) : from.box;
  const Interval argument = argument_of(formulas, near);
  const Interval old = from.box[trigger.column];
  Interval values = trigger.is_floor ? floor(argument) : argument >= 0.0;
  if (old.is_point() && !intersection(trigger.cell(old.low()), argument).is_empty()) values = hull(values, old);
  for (const double value : whole_numbers_in(values)) {
    Passage passage = from;
    passage.box[trigger.column] = value;
    passage.changed[trigger.column] = static_cast<char>(!old.is(value));
    if (confine(formulas, trigger.cell(value), passage.box)) to.push_back(std::move(passage));
  }
}

void Transitions::add_crossings(TriggerFormulas& formulas, Passage& from, const Box& swept, Passages& to) const {
  const Trigger& trigger = formulas.trigger;
  const double old = from.box[trigger.column].low();
  const Interval argument = argument_of(formulas, from.box);
  for (const double direction : {-1.0, 1.0}) {
    const double border = direction < 0 ? trigger.cell(old).low() : trigger.cell(old).high();
    if (abs(border) == Interval::infinity || !argument.contains(border)) continue;
    Passage passage = from;
    if (!confine(formulas, border, passage.box)) continue;
    // The flow of the old mode decides.
    if ((direction * formulas.rate.range(0, just_around(passage.box, swept))).high() <= 0) continue;
    passage.box[trigger.column] = old + direction;
    passage.changed[trigger.column] = 1;
    to.push_back(std::move(passage));
  }
}

/// Any of the triggers may change together. With `swept` time passes, and without it an event is under way.
Transitions::Passages Transitions::update_triggers(Passage start, const Box* swept) {
  Passages passages;
  passages.push_back(std::move(start));
  for (TriggerFormulas& each : triggers_) {
    Passages updated;
    for (Passage& passage : passages) {
      bool jumps =
          !passage.box[each.trigger.column].is_point() ||
          std::ranges::any_of(each.trigger.gap.rows()[0].columns, [&](int k) { return passage.changed[k] != 0; });
      if (!jumps && swept != nullptr)
        jumps = each.trigger.may_jump || argument_of(each, passage.box) == Interval::whole();
      if (jumps) {
        add_values(each, passage, swept != nullptr, updated);
        continue;
      }
      if (swept != nullptr) add_crossings(each, passage, *swept, updated);
      updated.push_back(std::move(passage));
    }
    limit_cases(static_cast<double>(updated.size()));
    passages = std::move(updated);
  }
  return passages;
}

std::vector<Box> Transitions::first_modes(const Box& box) {
  std::vector<Box> boxes{box};
  put_recalled(recalled_first_.ranges(box), boxes[0]);
  for (int column = columns_.real_count; column < columns_.carried_count; ++column) {
    for (Box& each : std::exchange(boxes, {})) {
      for (const double value : whole_numbers_in(box[column])) {
        each[column] = value;
        boxes.push_back(each);
      }
    }
    limit_cases(static_cast<double>(boxes.size()));
  }
  for (Box& each : std::exchange(boxes, {})) {
    for (Passage& passage : update_triggers(passage_from(std::move(each)), nullptr))
      boxes.push_back(std::move(passage.box));
  }
  return boxes;
}

std::vector<Passage> Transitions::departures(const Box& swept) {
  Box box = swept;
  if (triggers_.empty() || !keep_to_mode(box)) return {};
  for (const int column : columns_.free) box[column] = swept[column];
  Passages passages = update_triggers(passage_from(std::move(box)), &swept);
  std::erase_if(passages, [](const Passage& each) { return std::ranges::count(each.changed, 1) == 0; });
  for (Passage& each : passages) {
    if (columns_.recalled.empty()) break;
    // The states and the time do not jump before the first pass, but all else may have.
    Box before = each.box;
    for (const int column : columns_.discrete) before[column] = swept[column];
    for (const int column : columns_.free) before[column] = swept[column];
    recall(before, each.box);
  }
  return passages;
}

/// Says whether the event may have been over before this pass.
bool Transitions::run_pass(Passage& passage) {
  const Box next = next_.ranges(passage.box);
  const Box keeps = keeps_.ranges(passage.box);
  const Box rests = rests_.ranges(passage.box);
  put_recalled(recalled_next_.ranges(passage.box), passage.box);
  std::ranges::fill(passage.changed, 0);
  bool may_be_over = true;
  for (int column = columns_.real_count; column < columns_.carried_count; ++column) {
    if (!next[column].is_point()) throw Obstacle{"the value of a discrete variable after an event is not decided"};
    passage.changed[column] = static_cast<char>(next[column] != passage.box[column]);
    may_be_over = may_be_over && passage.changed[column] == 0;
  }
  if (may_be_over && !std::ranges::all_of(rests, [](Interval each) { return each.is(1); })) {
    throw Obstacle{"a discrete variable follows a continuous one"};
  }
  for (int column = 0; column < columns_.real_count; ++column) {
    if (keeps[column].is(1)) continue;
    if (!next[column].is_bounded()) throw Obstacle{"an event gives a variable a value that has no bound"};
    passage.changed[column] = 1;
    if (column < columns_.state_count) passage.reset[column] = 1;
  }
  for (int column = 0; column < columns_.carried_count; ++column) {
    if (passage.changed[column] != 0) passage.box[column] = next[column];
  }
  return may_be_over;
}

std::vector<Passage> Transitions::settle(Passage start, Box& conditions, const std::function<Box(Box)>& narrowed) {
  Passages settled;
  Passages pending;
  const auto go_on = [&](Passage passage, const Box* covered) {
    if (!equations_.is_continuous) {
      if (!loop_.follow(passage.box)) throw Obstacle{lost_loop};
      for (const int unknown : equations_.unknowns) passage.changed[unknown] = 1;
    }
    for (const int column : columns_.recalled) passage.changed[column] = 1;
    for (Passage& each : update_triggers(std::move(passage), nullptr)) {
      if (covered == nullptr || !holds_all(*covered, each.box)) pending.push_back(std::move(each));
    }
  };
  std::ranges::fill(start.changed, 0);
  go_on(std::move(start), nullptr);
  for (std::size_t passes = 0; !pending.empty(); ++passes) {
    if (passes > most_cases) throw Obstacle{"the passes of an event may never end"};
    Passage passage = std::move(pending.back());
    pending.pop_back();
    if (!equations_.is_continuous && !loop_.follow(passage.box)) throw Obstacle{lost_loop};
    take_in(conditions, conditions_.ranges(narrowed ? narrowed(passage.box) : passage.box));
    const Passage before = passage;
    const bool may_be_over = run_pass(passage);
    if (may_be_over) settled.push_back(before);
    if (std::ranges::count(passage.changed, 1) > 0) go_on(std::move(passage), may_be_over ? &before.box : nullptr);
  }
  for (Passage& each : settled) put_recalled(Box(columns_.recalled.size(), Interval::whole()), each.box);
  return settled;
}

}  // namespace settle::inequalities
