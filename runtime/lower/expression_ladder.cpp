#include "runtime/lower/expression_ladder.h"

#include "runtime/lower/lower_system.h"

namespace settle {

struct ExpressionLadder::State {
  SteadyProgram lowered;
  std::vector<std::pair<Expr, Slot>> atoms;
  std::vector<std::pair<Expr, Slot>> unknowns;
  std::optional<Frame> frame;
  std::optional<Ladder> ladder;
};

ExpressionLadder::ExpressionLadder(const FlatModel& model, const EquationSystem& system, Purpose purpose)
    : state_(std::make_unique<State>()) {
  ProgramBuilder builder(model, Role::input);
  SteadyProgram& lowered = state_->lowered;
  lowered.system = lower_system(builder, system, Provider::interpreter, true);
  if (purpose == Purpose::steady_state) lowered.euler_step = lower_euler_step(builder);
  for (const Unknown& unknown : system.unknowns) {
    state_->unknowns.emplace_back(unknown.atom, builder.slots().own_slot(unknown.atom));
  }
  for (Slot slot = 0; slot < builder.slots().count(); ++slot) {
    const Expr meaning = builder.slots().meaning_of(slot);
    if (meaning.exists() && is_atom(meaning)) state_->atoms.emplace_back(meaning, slot);
  }
  lowered.program = std::move(builder).finish(nullptr);
  state_->ladder.emplace(model, lowered.system, state_->frame.emplace(lowered.program),
                         Ladder::Options{.dynamics = lowered.euler_step ? &*lowered.euler_step : nullptr,
                                         .homotopy_first = purpose == Purpose::first_instant});
}

ExpressionLadder::~ExpressionLadder() = default;

SolveSummary ExpressionLadder::solve(Point& point) {
  Frame& frame = *state_->frame;
  for (const auto& [atom, slot] : state_->atoms) frame[slot] = point[atom];
  frame.run(frame.program().bindings);
  for (const Routine& routine : frame.program().routines) frame.prepare(routine);
  const SolveSummary summary = state_->ladder->solve();
  for (const auto& [atom, slot] : state_->unknowns) point.set(atom, frame[slot] + 0);  // never -0
  return summary;
}

Diagnostic ExpressionLadder::explain_failure() const { return state_->ladder->explain_failure(); }

}  // namespace settle
