#pragma once
// What the generated formulas of the proofs are written in, and how they are compiled for each pass.
#include <span>
#include <utility>

#include "runtime/expression/expr.h"
#include "runtime/number/scalar.h"

namespace settle {

// See passes.h.
struct Contraction;
struct Differentiation;
struct Evaluation;
struct Visit;

/// Where one instance of a formula has an operand.
struct Placement {
  int slot = 0;
  /// The statement that gives it is to be run. It is not if it is constant here, if another instance shares it, or if
  /// the value of a parameter has simplified it away.
  bool is_due = false;
};

/// A formula's functions. Those that go backward may be null.
struct FormulaCode {
  int operand_count;
  void (*visit)(Visit& pass, const Placement* placements);
  void (*evaluate)(Evaluation& pass, const Placement* placements);
  void (*contract)(Contraction& pass, const Placement* placements) = nullptr;
  void (*differentiate)(Differentiation& pass, const Placement* placements) = nullptr;
};

namespace formula {

struct Operand {
  const Placement* placement;
};

/// The right side of a statement.
template <Op op, bool keeps_sign = false>
struct Operation {
  const Placement* a;
  const Placement* b = a;
  const Placement* c = a;
};

// The runtime has these compiled for each pass, the first for each operation of plain arithmetic. Inlined, they would
// make a model many times slower to compile.
template <Op op, class Pass>
void take_plain_step(Pass& pass, int result, int a, int b);
template <class Pass>
void take_step(Pass& pass, Op op, bool keeps_sign, int result, int a, int b, int c);

/// An operand that a statement can give.
template <class Pass>
struct Variable : Operand {
  Pass* pass;

  template <Op op, bool keeps_sign>
  // NOLINTNEXTLINE(misc-unconventional-assign-operator): a statement, and no expression
  SETTLE_INLINE void operator=(Operation<op, keeps_sign> x) const {
    if (!placement->is_due) return;
    if constexpr (op >= Op::add && op <= Op::negate) {
      take_plain_step<op>(*pass, placement->slot, x.a->slot, x.b->slot);
    } else {
      take_step(*pass, op, keeps_sign, placement->slot, x.a->slot, x.b->slot, x.c->slot);
    }
  }
};

/// Passes what is known of `result` back to the arguments of its operation.
template <class Pass, Op op, bool keeps_sign>
SETTLE_INLINE void narrow(const Variable<Pass>& result, Operation<op, keeps_sign> operation) {
  result = operation;
}

#define SETTLE_UNARY_STEP(name, op) \
  SETTLE_INLINE Operation<Op::op> name(Operand a) { return {a.placement}; }
#define SETTLE_BINARY_STEP(name, op) \
  SETTLE_INLINE Operation<Op::op> name(Operand a, Operand b) { return {a.placement, b.placement}; }

SETTLE_BINARY_STEP(operator+, add)
SETTLE_BINARY_STEP(operator-, subtract)
SETTLE_BINARY_STEP(operator*, multiply)
SETTLE_BINARY_STEP(operator/, divide)
SETTLE_UNARY_STEP(operator-, negate)
SETTLE_BINARY_STEP(pow, power)
SETTLE_UNARY_STEP(square, square)
SETTLE_UNARY_STEP(sqrt, sqrt)
SETTLE_UNARY_STEP(exp, exp)
SETTLE_UNARY_STEP(log, log)
SETTLE_UNARY_STEP(log10, log10)
SETTLE_UNARY_STEP(sin, sin)
SETTLE_UNARY_STEP(cos, cos)
SETTLE_UNARY_STEP(tan, tan)
SETTLE_UNARY_STEP(asin, asin)
SETTLE_UNARY_STEP(acos, acos)
SETTLE_UNARY_STEP(atan, atan)
SETTLE_UNARY_STEP(sinh, sinh)
SETTLE_UNARY_STEP(cosh, cosh)
SETTLE_UNARY_STEP(tanh, tanh)
SETTLE_UNARY_STEP(abs, abs)
SETTLE_UNARY_STEP(sign, sign)
SETTLE_UNARY_STEP(floor, floor)
SETTLE_UNARY_STEP(ceil, ceil)
SETTLE_BINARY_STEP(atan2, atan2)
SETTLE_BINARY_STEP(min, min)
SETTLE_BINARY_STEP(max, max)
SETTLE_BINARY_STEP(equal, equal)
SETTLE_BINARY_STEP(operator<, less)
SETTLE_BINARY_STEP(operator<=, less_equal)
SETTLE_BINARY_STEP(operator&&, logical_and)
SETTLE_BINARY_STEP(operator||, logical_or)
SETTLE_UNARY_STEP(operator!, logical_not)

#undef SETTLE_UNARY_STEP
#undef SETTLE_BINARY_STEP

SETTLE_INLINE Operation<Op::select> select(Operand condition, Operand then, Operand otherwise) {
  return {condition.placement, then.placement, otherwise.placement};
}
SETTLE_INLINE Operation<Op::power, true> signed_power(Operand base, Operand exponent) {
  return {base.placement, exponent.placement};
}

template <class Formula, bool is_forward, class Pass, int... operands>
void run(Pass& pass, const Placement* placements) {
  const Variable<Pass> variables[] = {{{placements + operands}, &pass}...};
  if constexpr (is_forward) {
    Formula::evaluate(variables);
  } else {
    Formula::contract(variables);
  }
}

template <class Formula, int... operands>
constexpr FormulaCode code_for(std::integer_sequence<int, operands...> /*operands*/) {
  FormulaCode code{Formula::operand_count, run<Formula, true, Visit, operands...>,
                   run<Formula, true, Evaluation, operands...>};
  if constexpr (requires(const Variable<Contraction>(&variables)[Formula::operand_count]) {
                  Formula::contract(variables);
                }) {
    code.contract = run<Formula, false, Contraction, operands...>;
    code.differentiate = run<Formula, false, Differentiation, operands...>;
  }
  return code;
}

}  // namespace formula

template <class Formula>
inline constexpr FormulaCode code_of_formula =
    formula::code_for<Formula>(std::make_integer_sequence<int, Formula::operand_count>());

/// Two slices of Taylor models, whose polynomials are to be multiplied.
struct Factors {
  const double* x;
  const double* y;
};

/// A sum of `count` such products, compiled for these very sizes. On x86-64 it needs AVX2.
struct ProductCode {
  int variable_count;
  int degree;
  int count;
  void (*sum)(const Factors* factors, double* result);
};

/// From now on the engines use this code, which must last, wherever it fits what they have to compute. They compare its
/// statements with their own steps, so the code of another model, or none, costs time and changes no answer.
void use_proof_code(std::span<const FormulaCode> formulas, std::span<const ProductCode> products);

}  // namespace settle
