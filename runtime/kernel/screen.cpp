#include "runtime/kernel/screen.h"

#include <algorithm>
#include <cmath>

#include "runtime/number/jolted.h"

namespace settle {
namespace {

/// Like equations are jolted alike, so their shifts add up, whereas rounding errors grow as the root of their number.
double pile_up_among(std::size_t tears) {
  constexpr double most = 16;  // which leaves a margin for a fault in a few equations
  return std::clamp(std::sqrt(tears) / 4, 1.0, most);
}

}  // namespace

Screen::Screen(const PlanRunner& plan)
    : plan_(plan),
      frame_(plan.machine().program->slot_count, plan.width()),
      cleared_(1, plan.width()),
      run_{.system = &plan.system(), .jolted = plan.machine()} {
  const Program& program = *plan.machine().program;
  std::copy(plan.lanes(0), plan.lanes(program.slot_count), frame_.as());
  run_.jolted.frame = frame_.as();
  for (const Routine& routine : program.routines) plan.engine().prepare_jolted(run_.jolted, routine);

  const auto has_switch = [&](const Routine::Call& call) { return program.families[call.family].has_switch; };
  std::size_t most_tears = 0;
  for (const PlanLoop& loop : plan.system().plan.loops) {
    run_.loops.push_back({std::ranges::any_of(program.routines[loop.routine].calls, has_switch)});
    most_tears = std::max(most_tears, loop.tears.size());
  }
  run_.gain = jolt_gain * pile_up_among(most_tears);
  run_.work = Numbers(most_tears * static_cast<std::size_t>(ScreenSlot::count), plan.width());
}

void Screen::update_givens(std::span<const Slot> varied, const Routine& bindings, const Routine& preparations) {
  const std::size_t width = plan_.width();
  for (const Slot slot : varied) std::copy_n(plan_.lanes(slot), width, frame_.as() + slot * width);
  // The ladder too takes the givens as exact.
  plan_.engine().run(run_.jolted, bindings);
  plan_.engine().prepare_jolted(run_.jolted, preparations);
}

const double* Screen::clear_cases() {
  std::copy_n(plan_.solved(), plan_.width(), cleared_.as());
  plan_.engine().screen(plan_.machine(), plan_.loops(), run_, cleared_.as());
  return cleared_.as();
}

}  // namespace settle
