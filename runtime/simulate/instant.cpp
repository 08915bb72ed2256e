#include "runtime/simulate/instant.h"

#include <algorithm>

namespace settle {

EquationSystem without_limits(EquationSystem system) {
  for (Unknown& unknown : system.unknowns) unknown.min = unknown.max = Expr();
  return system;
}

Instant::Instant(const FlatModel& model, const DynamicSystem& dynamic, std::span<const int> state_counts,
                 const CompiledPlan* code, const Point& point)
    : states_(state_atoms(dynamic, state_counts)),
      system_(without_limits(system_for_states(dynamic, state_counts))),
      ladder_(model, system_, {.strategy = Strategy::blocks}) {
  anchor_.resize(system_.unknowns.size());
  anchor_at(point);
  if (code != nullptr && code->scalar_kernel() != nullptr) start_kernel(model, dynamic, *code, point);
}

void Instant::start_kernel(const FlatModel& model, const DynamicSystem& dynamic, const CompiledPlan& code,
                           const Point& point) {
  ExprSet changing(states_.begin(), states_.end());
  changing.insert({model_time(), initial(), terminal()});
  changing.insert(dynamic.samples.begin(), dynamic.samples.end());
  for (const Switch& each : dynamic.switches) changing.insert(each.held);
  for (const Memory& each : dynamic.memories) changing.insert(each.atom);
  ExprSet unknowns;
  for (const Unknown& unknown : system_.unknowns) unknowns.insert(unknown.atom);

  for (const Expr atom : atoms_in(code.meanings)) {
    if (changing.contains(atom)) {
      inputs_.push_back(atom);
    } else if (!unknowns.contains(atom) && (atom.op() != Op::symbol || is_unknown(model.role_of(atom)))) {
      // The plan spells a held value in another way than the model does, so it cannot be fed.
      return;
    }
  }
  kernel_.emplace(code, *code.scalar_kernel(), KernelRunner::Problem{system_.unknowns, inputs_, {}, point});
}

bool Instant::solve_by_kernel(Point& point) {
  for (std::size_t k = 0; k < inputs_.size(); ++k) *kernel_->input(static_cast<int>(k)) = point[inputs_[k]];
  kernel_->run_from(point);
  if (*kernel_->solved() == 0) {
    // A switch can change a slope by many orders of magnitude.
    kernel_->forget_pivots();
    return false;
  }
  for (std::size_t k = 0; k < system_.unknowns.size(); ++k) {
    point.set(system_.unknowns[k].atom, *kernel_->result(static_cast<int>(k)) + 0);  // never -0
  }
  return true;
}

void Instant::anchor_at(const Point& point) {
  for (std::size_t k = 0; k < anchor_.size(); ++k) anchor_[k] = point[system_.unknowns[k].atom];
}

bool Instant::solve(Point& point) {
  for (std::size_t k = 0; k < anchor_.size(); ++k) point.set(system_.unknowns[k].atom, anchor_[k]);
  return (kernel_ && solve_by_kernel(point)) || ladder_.solve_from_guess(point).converged;
}

}  // namespace settle
