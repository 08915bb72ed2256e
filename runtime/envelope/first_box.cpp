#include "runtime/envelope/first_box.h"

#include <algorithm>

#include "runtime/envelope/box_formulas.h"

namespace settle::inequalities {
namespace {

void follow_guesses(const Loop& loop, Box& box) {
  for (std::size_t k = 0; k < loop.unknowns.size(); ++k) box[loop.unknowns[k]] = loop.guesses[k];
  if (!LoopEncloser(loop).follow(box)) throw Obstacle{lost_loop};
}

void put_first_values(const Automaton& automaton, Box& box) {
  const Box first = BoxFormulas(automaton.first).ranges(box);
  if (!std::ranges::all_of(first, &Interval::is_bounded)) throw Obstacle{"a first value has no bound"};
  std::ranges::copy(first, box.begin());
}

}  // namespace

// The guesses belong to the nominal numbers, so their branch is followed from there to the domain's.
Box first_box(const Automaton& automaton, Box domain, double time) {
  const Columns& columns = automaton.columns;
  Box box = std::move(domain);
  box[columns.time] = time;
  box[columns.slack] = 0;
  Box way = columns.nominal;
  way[columns.time] = time;
  take_in(way, box);
  follow_guesses(automaton.first_loop, way);
  for (const int unknown : automaton.first_loop.unknowns) box[unknown] = way[unknown];
  if (!LoopEncloser(automaton.first_loop).contract(box)) throw Obstacle{lost_loop};
  put_first_values(automaton, box);
  if (automaton.loop.unknowns.empty()) return box;
  put_first_values(automaton, way);
  for (const Trigger& each : automaton.triggers) {
    if (!each.is_floor) way[each.column] = truth(true, true);
  }
  follow_guesses(automaton.loop, way);
  for (const int unknown : automaton.loop.unknowns) box[unknown] = way[unknown];
  return box;
}

}  // namespace settle::inequalities
