#include "runtime/program/givens.h"

#include <algorithm>
#include <cmath>

namespace settle {
namespace {

std::vector<bool> marks_for(const Program& program, std::span<const Slot> slots) {
  std::vector<bool> marks(program.slot_count);
  for (const Slot slot : slots) marks[slot] = true;
  return marks;
}

bool is_any_marked(const std::vector<bool>& marks, const Family& family, const Slot* row,
                   const std::vector<int>& arguments) {
  return std::ranges::any_of(arguments, [&](int argument) { return marks[family.argument(row, argument)]; });
}

std::vector<Slot> slots_set_by(const Settings& settings) {
  std::vector<Slot> slots(settings.size());
  std::ranges::transform(settings, slots.begin(), [](const Setting& setting) { return setting.symbol.index(); });
  return slots;
}

}  // namespace

Frame frame_with(const Program& program, std::span<const Slot> slots, std::span<const double> values) {
  Frame frame(program);
  frame.write(slots, values);
  const std::vector<bool> is_set = marks_for(program, slots);
  Routine bindings;
  for_each_row(program, program.routines[program.bindings], [&](int number, const Slot* row) {
    const Family& family = program.families[number];
    if (!is_any_marked(is_set, family, row, family.values.writes)) bindings.add(number, {row, row + family.width});
  });
  frame.run(bindings);
  for (const Routine& routine : program.routines) frame.prepare(routine);
  return frame;
}

Frame frame_with(const Program& program, const Settings& settings) {
  std::vector<double> values(settings.size());
  std::ranges::transform(settings, values.begin(), &Setting::nominal);
  return frame_with(program, slots_set_by(settings), values);
}

bool are_within(std::span<const SlotLimits> limits, const Frame& frame) {
  return std::ranges::all_of(limits, [&](const SlotLimits& each) {
    return frame[each.min] <= frame[each.slot] && frame[each.slot] <= frame[each.max];
  });
}

void check_givens(const FlatModel& model, const Settings& settings, const Frame& frame) {
  const std::vector<SlotLimits>& limits = frame.program().given_limits;
  const auto check = [&](const SlotLimits& each) {
    check_given(model, settings, each.slot, frame[each.slot], frame[each.min], frame[each.max]);
  };
  // What the user set is the likelier cause of a fault.
  for (const Setting& setting : settings) {
    check(*std::ranges::lower_bound(limits, setting.symbol.index(), {}, &SlotLimits::slot));
  }
  std::ranges::for_each(limits, check);
}

Dependents dependents_of(const Program& program, const Settings& settings, std::span<const Slot> changing) {
  std::vector<bool> changes = marks_for(program, changing);
  std::vector<bool> is_held = marks_for(program, slots_set_by(settings));
  for (const Slot slot : changing) is_held[slot] = true;

  Dependents dependents;
  for_each_row(program, program.routines[program.bindings], [&](int number, const Slot* row) {
    const Family& family = program.families[number];
    if (is_any_marked(is_held, family, row, family.values.writes)) return;
    if (!is_any_marked(changes, family, row, family.values.reads)) return;
    dependents.bindings.add(number, {row, row + family.width});
    for (const int argument : family.values.writes) changes[family.argument(row, argument)] = true;
  });
  for (const Routine& routine : program.routines) {
    for_each_row(program, routine, [&](int number, const Slot* row) {
      const Family& family = program.families[number];
      if (!is_any_marked(changes, family, row, family.prepare.reads)) return;
      const Slot first_result = family.argument(row, family.prepare.writes.front());
      if (!changes[first_result]) dependents.preparations.add(number, {row, row + family.width});
      changes[first_result] = true;
    });
  }
  for (const SlotLimits& limits : program.given_limits) {
    const bool is_affected = changes[limits.slot] || changes[limits.min] || changes[limits.max];
    (is_affected ? dependents.limits : dependents.fixed_limits).push_back(limits);
  }
  return dependents;
}

}  // namespace settle
