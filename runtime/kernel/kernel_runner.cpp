#include "runtime/kernel/kernel_runner.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <utility>

namespace settle {
namespace {

constexpr double largest = std::numeric_limits<double>::max();
constexpr double infinity = std::numeric_limits<double>::infinity();

Expr or_else(Expr attribute, Expr fallback) { return attribute.exists() ? attribute : fallback; }

/// In the order of TearSlot.
std::array<Expr, 4> tear_inputs(const Search& search) {
  const Expr low = or_else(search.min, -largest);
  const Expr high = or_else(search.max, largest);
  const Expr start = min(max(or_else(search.start, 0.0), low), high);
  return {start, low, high, abs(or_else(search.nominal, select(equal(start, 0.0), 1.0, start)))};
}

std::span<const Tape::Instruction> varying_part(const Tape& tape) {
  return tape.instructions().subspan(tape.first_varying());
}

bool varies(const Tape& tape, int slot) {
  return slot < tape.input_count() || slot >= tape.slot_count() - static_cast<int>(varying_part(tape).size());
}

}  // namespace

KernelRunner::KernelRunner(const CompiledPlan& plan, const Kernel& kernel, const Problem& problem)
    : plan_(plan), kernel_(kernel), engine_(kernel.engine()), width_(engine_.width) {
  const auto tear_slots_of = [](const CompiledLoop& loop) {
    return loop.tear_slots.size() * static_cast<std::size_t>(TearSlot::count);
  };
  std::size_t slot_count = plan.meanings.size() + 2 * problem.unknowns.size() + 1;
  for (const CompiledLoop& loop : plan.loops) slot_count += tear_slots_of(loop);
  double* next = aligned_doubles(storage_, slot_count * width_);
  const auto take = [&](std::size_t slots) { return std::exchange(next, next + slots * width_); };

  frame_ = take(plan.meanings.size());
  loops_.reserve(plan.loops.size());
  for (const CompiledLoop& loop : plan.loops) {
    loops_.push_back({.loop = &loop, .tear_memory = take(tear_slots_of(loop)), .width = width_});
    loops_.back().make_room_for(static_cast<int>(loop.pattern.size()));
  }
  low_ = take(problem.unknowns.size());
  high_ = take(problem.unknowns.size());
  solved_ = take(1);

  ExprMap<int> slot_of;
  for (std::size_t slot = 0; slot < plan.meanings.size(); ++slot) {
    if (plan.meanings[slot].exists()) slot_of.emplace(plan.meanings[slot], static_cast<int>(slot));
  }
  lay_out_inputs(plan, problem, slot_of);
  lay_out_condition(problem, slot_of);
  clear_ranges();
}

double* KernelRunner::broadcast(const Tape& tape, const Point& known, std::vector<double>& storage) const {
  std::vector<double> values = tape.make_slots<double>();
  tape.load(known, values);
  double* const slots = aligned_doubles(storage, values.size() * width_);
  for (std::size_t slot = 0; slot < values.size(); ++slot) std::fill_n(slots + slot * width_, width_, values[slot]);
  return slots;
}

void KernelRunner::lay_out_inputs(const CompiledPlan& plan, const Problem& problem, const ExprMap<int>& slot_of) {
  ExprSet unknown_atoms;
  for (const Unknown& unknown : problem.unknowns) unknown_atoms.insert(unknown.atom);
  Rewriter define = substitution(problem.definitions);
  std::vector<Expr> outputs;
  std::vector<int> targets;
  for (std::size_t slot = 0; slot < plan.meanings.size(); ++slot) {
    if (!plan.meanings[slot].exists() || unknown_atoms.contains(plan.meanings[slot])) continue;
    outputs.push_back(define(plan.meanings[slot]));
    targets.push_back(static_cast<int>(slot));
  }
  for (const LoopRun& run : loops_) {
    const auto first = static_cast<int>((run.tear_memory - frame_) / width_);
    const auto size = static_cast<int>(run.loop->searches.size());
    for (int k = 0; k < size; ++k) {
      int array = 0;
      for (const Expr input : tear_inputs(run.loop->searches[k])) {
        outputs.push_back(define(input));
        targets.push_back(first + array++ * size + k);
      }
    }
  }
  for (const Unknown& unknown : problem.unknowns) {
    outputs.push_back(define(or_else(unknown.min, -largest)));
    outputs.push_back(define(or_else(unknown.max, largest)));
  }

  input_tape_ = Tape(problem.inputs, outputs);
  input_slots_ = broadcast(input_tape_, problem.known, input_storage_);
  const int* source = input_tape_.outputs().data();
  for (const int target : targets) {
    const SlotCopy copy{*source++, target};
    engine_.copy({&copy, 1}, input_slots_, frame_);
    if (varies(input_tape_, copy.from)) varying_inputs_.push_back(copy);
  }
  for (const Unknown& unknown : problem.unknowns) {
    limits_.push_back({slot_of.at(unknown.atom), source[0], source[1]});
    source += 2;
  }
}

void KernelRunner::lay_out_condition(const Problem& problem, const ExprMap<int>& slot_of) {
  // The condition reads from the frame only what changes there.
  std::vector<bool> changes(static_cast<std::size_t>(low_ - frame_) / width_);
  for (const SlotCopy& copy : varying_inputs_) changes[copy.to] = true;
  for (const SlotLimits& limits : limits_) changes[limits.slot] = true;
  std::vector<Expr> inputs;
  for (const Expr atom : atoms_in(problem.condition)) {
    if (!changes[slot_of.at(atom)]) continue;
    condition_inputs_.push_back({slot_of.at(atom), static_cast<int>(inputs.size())});
    inputs.push_back(atom);
  }
  condition_tape_ = Tape(inputs, {&problem.condition, 1});
  condition_slots_ = broadcast(condition_tape_, problem.known, condition_storage_);
}

void KernelRunner::run() {
  load_inputs();
  solve();
}

void KernelRunner::run_from(const Point& guess) {
  load_inputs();
  for (const LoopRun& run : loops_) {
    double* start = run.tear_memory;
    for (const int slot : run.loop->tear_slots) start = std::fill_n(start, width_, guess[plan_.meanings[slot]]);
  }
  solve();
}

void KernelRunner::forget_pivots() {
  for (LoopRun& run : loops_) run.has_pivots = false;
}

void KernelRunner::load_inputs() {
  engine_.run_tape(varying_part(input_tape_), input_slots_);
  engine_.copy(varying_inputs_, input_slots_, frame_);
}

void KernelRunner::solve() {
  engine_.solve(kernel_, frame_, loops_.data(), limits_, input_slots_, solved_);
  engine_.copy(condition_inputs_, frame_, condition_slots_);
  engine_.run_tape(varying_part(condition_tape_), condition_slots_);
  const double* const holds = condition_slots_ + condition_tape_.outputs()[0] * width_;
  for (int lane = 0; lane < width_; ++lane) solved_[lane] = holds[lane] == 1 ? solved_[lane] : 0;
}

void KernelRunner::widen() { engine_.widen(limits_, frame_, solved_, low_, high_); }

void KernelRunner::clear_ranges() {
  std::fill_n(low_, limits_.size() * width_, infinity);
  std::fill_n(high_, limits_.size() * width_, -infinity);
}

void KernelRunner::hand_over_ranges(std::span<double> low, std::span<double> high) {
  for (std::size_t k = 0; k < low.size(); ++k) {
    low[k] = std::min(low[k], *std::min_element(low_ + k * width_, low_ + (k + 1) * width_));
    high[k] = std::max(high[k], *std::max_element(high_ + k * width_, high_ + (k + 1) * width_));
  }
  clear_ranges();
}

long KernelRunner::evaluations() const {
  return std::accumulate(loops_.begin(), loops_.end(), 0L, [](long sum, auto& run) { return sum + run.evaluations; });
}

}  // namespace settle
