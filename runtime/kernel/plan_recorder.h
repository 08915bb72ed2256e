#pragma once
// A generated plan, run on expressions: that tells the runtime its slots, its feedback trees and its sparsity.
#include "runtime/kernel/plan_vocabulary.h"

/// Declares a plan's kernels. They are weak, so those that were not linked in have no address.
#define SETTLE_DECLARE_KERNELS(name)                                                            \
  [[gnu::weak]] extern const Kernel name##_scalar, name##_baseline, name##_avx2, name##_avx512; \
  const Kernel* const name##_kernels[] = {&name##_scalar, &name##_baseline, &name##_avx2, &name##_avx512}

namespace settle {

struct CompiledPlan;

struct LoopFunctions {
  void (*tears)(Expr* frame, Tears tears);
  void (*residual)(Expr* frame, Trial<Expr> trial);
  void (*prepare)(Expr* frame) = nullptr;
  void (*jacobian)(Expr* frame, Jacobian<Expr> jacobian) = nullptr;
};

template <class Loop>
LoopFunctions functions_of_loop() {
  LoopFunctions functions{
      .tears = [](Expr* frame, Tears tears) { call_on(frame, Loop::tears, tears); },
      .residual = [](Expr* frame, auto trial) { call_on(frame, Loop::template residual<Expr>, trial); }};
  if constexpr (requires { &Loop::template prepare<Expr>; }) {
    functions.prepare = [](Expr* frame) { call_on(frame, Loop::template prepare<Expr>); };
  }
  if constexpr (requires { &Loop::template jacobian<Expr>; }) {
    functions.jacobian = [](Expr* frame, auto entries) { call_on(frame, Loop::template jacobian<Expr>, entries); };
  }
  return functions;
}

template <>
class Trial<Expr> {
 public:
  explicit Trial(PlanRecorder& recorder) : recorder_(&recorder) {}

  template <class... Terms>
  void balance(int row, const Terms&... terms) const {
    record_residual(row, (... + Expr(terms)));
  }

  template <class Child, class P, class V, class W>
  void solve(const P& /*p*/, V& /*v*/, W& /*w*/) const {
    record_child(functions_of_loop<Child>());
  }

 private:
  void record_residual(int row, Expr residual) const;
  void record_child(const LoopFunctions& child) const;

  PlanRecorder* recorder_;
};

template <>
class Jacobian<Expr> {
 public:
  explicit Jacobian(PlanRecorder& recorder) : recorder_(&recorder) {}
  Expr& operator()(int row, int tear);

 private:
  PlanRecorder* recorder_;
  Expr ignored_;
};

template <>
class Solver<Expr> {
 public:
  explicit Solver(PlanRecorder& recorder) : recorder_(&recorder) {}

  template <class Loop, class P, class V, class W>
  void solve(const P& /*p*/, V& /*v*/, W& /*w*/) {
    record_loop(functions_of_loop<Loop>());
  }

  void require(Expr /*condition*/) {}

 private:
  void record_loop(const LoopFunctions& loop);

  PlanRecorder* recorder_;
};

struct PlanFunctions {
  int slot_count;
  void (*hoist)(Expr* frame);
  void (*solve)(Expr* frame, Solver<Expr>& solver);
  std::span<const Kernel* const> kernels;
};

template <class P, class V, class W>
constexpr int slots_of(void (* /*function*/)(const P&, V&, W&)) {
  return slots_in<P, Expr> + slots_in<V, Expr> + slots_in<W, Expr>;
}

template <class Plan>
PlanFunctions functions_of_plan(std::span<const Kernel* const> kernels) {
  return {.slot_count = slots_of(Plan::hoist),
          .hoist = [](Expr* frame) { call_on(frame, Plan::hoist); },
          .solve = [](Expr* frame, Solver<Expr>& solver) { call_on(frame, Plan::template solve<Expr>, solver); },
          .kernels = kernels};
}

}  // namespace settle
