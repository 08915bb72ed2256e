#include "runtime/steady/loop_walk.h"

#include <utility>

namespace settle {
namespace {

void append_tree(const Program& program, const LoopLevel& level, Routine& whole) {
  for (std::size_t k = 0; k < level.stages.size(); ++k) {
    for_each_row(program, program.routines[level.stages[k]],
                 [&](int family, const Slot* row) { whole.add(family, {row, row + program.families[family].width}); });
    if (k < level.children.size()) append_tree(program, level.children[k], whole);
  }
}

void append_tabled(const Program& program, const Routine& stage, std::vector<Routine>& tabled) {
  auto row = stage.rows.begin();
  bool follows_a_sum = false;
  for (const Routine::Call& call : stage.calls) {
    const Family& family = program.families[call.family];
    const bool is_sum = family.kind != Family::Kind::formulas;
    const bool joins_the_last = std::exchange(follows_a_sum, is_sum) && is_sum;
    if (family.width == 0) continue;
    Routine& piece = joins_the_last ? tabled.back() : tabled.emplace_back();
    for (int k = 0; k < call.count; ++k, row += family.width) piece.add(call.family, {row, row + family.width});
  }
}

}  // namespace

LoopWalk::LoopWalk(Frame& frame, const PlanLoop& loop, const LoopLevel& level, ChildSolver solve_child)
    : frame_(frame),
      stages_(level.stages.empty() ? std::vector{loop.routine} : level.stages),
      solve_child_(std::move(solve_child)) {
  for (const int stage : level.stages) append_tabled(frame.program(), frame.program().routines[stage], tabled_);
}

bool LoopWalk::run(LoopCode code) {
  next_tabled_ = next_child_ = 0;
  if (code != nullptr) return code(frame_.values().data(), *this);
  frame_.run(stages_.front());
  for (const int stage : std::span(stages_).subspan(1)) {
    if (!solve_next_child(nullptr)) return false;
    frame_.run(stage);
  }
  return true;
}

void LoopWalk::add_sums() { frame_.run(tabled_[next_tabled_++]); }

bool LoopWalk::solve_next_child(LoopCode residuals) { return solve_child_(next_child_++, residuals); }

Instances<double, 0> LoopWalk::next_rows() {
  const Routine& piece = tabled_[next_tabled_++];
  return {frame_.values().data(), piece.rows.data(), piece.calls.front().count};
}

Routine routine_of_tree(const Program& program, const PlanLoop& loop, const LoopLevel& level) {
  if (level.stages.empty()) return program.routines[loop.routine];
  Routine whole;
  append_tree(program, level, whole);
  return whole;
}

}  // namespace settle
