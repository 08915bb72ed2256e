#include "runtime/kernel/compiled_plan.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool cpu_runs(InstructionSet instructions) {
#if defined(__x86_64__)
  if (instructions == InstructionSet::avx2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (instructions == InstructionSet::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  }
#endif
  return instructions <= InstructionSet::baseline;
}

InstructionSet widest_allowed() {
  constexpr std::array<std::string_view, 4> names{"scalar", "baseline", "avx2", "avx512"};
  const char* const wanted = std::getenv("SETTLE_INSTRUCTIONS");
  if (wanted == nullptr || *wanted == '\0') return InstructionSet::avx512;
  const auto* const found = std::ranges::find(names, wanted);
  if (found == names.end()) {
    throw UsageError(concat("SETTLE_INSTRUCTIONS must be scalar, baseline, avx2 or avx512, not '", wanted, "'"));
  }
  return static_cast<InstructionSet>(found - names.begin());
}

}  // namespace

class PlanRecorder {
 public:
  CompiledPlan record(const PlanFunctions& functions, int symbol_count) && {
    frame_.resize(functions.slot_count);
    for (int k = 0; k < symbol_count; ++k) frame_[k] = symbol(k);
    functions.hoist(frame_.data());
    plan_.meanings = frame_;
    Solver<Expr> solver(*this);
    functions.solve(frame_.data(), solver);
    for (const Kernel* kernel : functions.kernels) {
      if (kernel != nullptr && is_newton_welcome_) plan_.kernels.push_back(kernel);
    }
    return std::move(plan_);
  }

  void add_loop(const LoopFunctions& functions) {
    forget_formulas();
    plan_.loops.emplace_back();
    if (functions.prepare != nullptr) functions.prepare(frame_.data());
    TornLoop loop = record_level(functions);
    functions.jacobian(frame_.data(), Jacobian<Expr>(*this));
    for (std::size_t slot = 0; slot < frame_.size(); ++slot) {
      const Expr atom = plan_.meanings[slot];
      if (atom.exists() && frame_[slot] != atom) loop.followers.push_back({atom, frame_[slot]});
    }
    plan_.torn_loops.push_back(std::move(loop));
    forget_formulas();
  }

  void add_child(const LoopFunctions& functions) { level_->children.push_back(record_level(functions)); }

  void add_tear(const Expr& variable, const Search& search) {
    level_->tears.push_back(variable);
    plan_.loops.back().tear_slots.push_back(static_cast<int>(&variable - frame_.data()));
    plan_.loops.back().searches.push_back(search);
  }

  void set_method(LoopMethod method) {
    level_->method = method;
    if (method != LoopMethod::newton) is_newton_welcome_ = false;
  }

  void add_residual(Expr residual) { level_->residuals.push_back(residual); }
  void add_entry(int row, int column) { plan_.loops.back().pattern.push_back({row, column}); }

 private:
  TornLoop record_level(const LoopFunctions& functions) {
    TornLoop loop;
    TornLoop* const parent = std::exchange(level_, &loop);
    functions.tears(frame_.data(), Tears(*this));
    functions.residual(frame_.data(), Trial<Expr>(*this));
    level_ = parent;
    return loop;
  }

  /// What has been solved is known to the next loop by its name, not by its formula.
  void forget_formulas() {
    for (std::size_t slot = 0; slot < frame_.size(); ++slot) {
      if (plan_.meanings[slot].exists()) frame_[slot] = plan_.meanings[slot];
    }
  }

  CompiledPlan plan_;
  std::vector<Expr> frame_;
  TornLoop* level_ = nullptr;
  bool is_newton_welcome_ = true;
};

void Tears::add(const Expr& variable, const Search& search) const { recorder_->add_tear(variable, search); }
void Tears::use(LoopMethod method) const { recorder_->set_method(method); }
void Trial<Expr>::record_residual(int /*row*/, Expr residual) const { recorder_->add_residual(residual); }
void Trial<Expr>::record_child(const LoopFunctions& child) const { recorder_->add_child(child); }
void Solver<Expr>::record_loop(const LoopFunctions& loop) { recorder_->add_loop(loop); }

Expr& Jacobian<Expr>::operator()(int row, int tear) {
  recorder_->add_entry(row, tear);
  return ignored_;
}

CompiledPlan record_plan(const PlanFunctions& functions, int symbol_count) {
  return PlanRecorder().record(functions, symbol_count);
}

const Kernel* CompiledPlan::scalar_kernel() const {
  return !kernels.empty() && kernels.front()->instructions == InstructionSet::scalar ? kernels.front() : nullptr;
}

const Kernel* CompiledPlan::widest_kernel() const {
  const InstructionSet allowed = widest_allowed();
  const Kernel* widest = nullptr;
  for (const Kernel* kernel : kernels) {
    if (kernel->instructions <= allowed && cpu_runs(kernel->instructions)) widest = kernel;
  }
  return widest;
}

}  // namespace settle
