#pragma once
// What a generated solve plan is written in. On doubles and lanes it solves; on expressions it tells the runtime its
// shape (see plan_recorder.h). It includes little, to keep a model's compile time short.
#include "runtime/expression/expr.h"
#include "runtime/model/kinds.h"
#include "runtime/number/scalar.h"

namespace settle {

/// Counts from 1, as the model does.
template <class Element, int size, int... inner_sizes>
struct Array : Array<Array<Element, inner_sizes...>, size> {};

template <class Element, int size>
struct Array<Element, size> {
  Element elements[size];

  SETTLE_INLINE Element& operator[](int index) { return elements[index - 1]; }
  SETTLE_INLINE const Element& operator[](int index) const { return elements[index - 1]; }
};

/// A generated struct holds nothing but numbers, so the runtime can keep it in an array of them.
template <class Struct, class Real>
// NOLINTNEXTLINE(bugprone-sizeof-expression): a single number is a struct of one
inline constexpr int slots_in = static_cast<int>(sizeof(Struct) / sizeof(Real));

/// Calls a plan's function on a frame: its parameters, its variables and its work space, one after the other.
template <class Real, class P, class V, class W, class... Declared, class... Given>
SETTLE_INLINE void call_on(Real* frame, void (*function)(const P&, V&, W&, Declared...), Given&&... given) {
  Real* const variables = frame + slots_in<P, Real>;
  Real* const work = variables + slots_in<V, Real>;
  function(*reinterpret_cast<const P*>(frame), *reinterpret_cast<V*>(variables), *reinterpret_cast<W*>(work), given...);
}

/// The first guess, the domain and the scale of a tear variable.
struct Search {
  Expr start = {};
  Expr min = {};
  Expr max = {};
  Expr nominal = {};
};

class PlanRecorder;

/// Takes a loop's tear variables.
class Tears {
 public:
  explicit Tears(PlanRecorder& recorder) : recorder_(&recorder) {}
  void add(const Expr& variable, const Search& search) const;
  void use(LoopMethod method) const;

 private:
  PlanRecorder* recorder_;
};

/// Takes the residuals of one trial of a loop's tear variables.
template <class Real>
class Trial {
 public:
  SETTLE_INLINE Trial(Real* residuals, Real* sizes) : residuals_(residuals), sizes_(sizes) {}

  /// The terms of equation `row`, which add up to zero at a solution.
  template <class... Terms>
  SETTLE_INLINE void balance(int row, const Terms&... terms) const {
    residuals_[row] = (... + Real(terms));
    sizes_[row] = (... + abs(Real(terms)));
  }

  /// Newton's method moves the tear variables of all levels at once, so here a child only adds its residuals.
  template <class Child, class P, class V, class W>
  SETTLE_INLINE void solve(const P& p, V& v, W& w) const {
    Child::template residual<Real>(p, v, w, *this);
  }

 private:
  Real* residuals_;
  Real* sizes_;
};

/// Takes the entries of a loop's Jacobian, always in the same order.
template <class Real>
class Jacobian {
 public:
  SETTLE_INLINE explicit Jacobian(Real* entries) : next_(entries) {}
  SETTLE_INLINE Real& operator()(int /*row*/, int /*tear*/) { return *next_++; }

 private:
  Real* next_;
};

struct LoopRun;

/// Runs a plan's loops, and keeps a status for each lane.
template <class Real>
class Solver {
 public:
  using Residual = void (*)(Real* frame, Trial<Real> trial);
  using Slopes = void (*)(Real* frame, Jacobian<Real> jacobian);

  Solver(Real* frame, LoopRun* loops) : frame_(frame), next_loop_(loops) {}

  template <class Loop, class P, class V, class W>
  void solve(const P& p, V& v, W& w) {
    if constexpr (requires { Loop::template prepare<Real>(p, v, w); }) Loop::template prepare<Real>(p, v, w);
    search([](Real* frame, Trial<Real> trial) { call_on(frame, Loop::template residual<Real>, trial); },
           [](Real* frame, Jacobian<Real> jacobian) { call_on(frame, Loop::template jacobian<Real>, jacobian); });
  }

  /// An inverse that solves its equation only where `condition` holds.
  SETTLE_INLINE void require(const Real& condition) { solved_ = solved_ && condition; }

  [[nodiscard]] const Real& solved() const { return solved_; }

 private:
  void search(Residual residual, Slopes slopes);

  Real* frame_;
  LoopRun* next_loop_;
  Real solved_ = 1.0;
};

enum class InstructionSet { scalar, baseline, avx2, avx512 };

struct Engine;
template <class Real>
const Engine& engine_for();

/// A plan, compiled for one number type.
struct Kernel {
  InstructionSet instructions;
  const Engine& (*engine)();
  void (*solve)(void* frame, void* solver);
};

template <class Plan, class Real>
constexpr Kernel kernel_of(InstructionSet instructions) {
  return {instructions, engine_for<Real>, [](void* frame, void* solver) {
            call_on(static_cast<Real*>(frame), Plan::template solve<Real>, *static_cast<Solver<Real>*>(solver));
          }};
}

}  // namespace settle
