#pragma once
// What the generated formulas of the proofs are written in, and how they are compiled for each pass.
#include <utility>

#include "runtime/bounds/passes.h"

namespace settle {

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
struct Operation {
  Op op;
  Operand a;
  Operand b = a;
  Operand c = a;
  bool keeps_sign = false;
};

/// An operand that a statement can give.
template <class Pass>
struct Variable : Operand {
  Pass* pass;

  // NOLINTNEXTLINE(misc-unconventional-assign-operator): a statement, and no expression
  SETTLE_INLINE void operator=(const Operation& x) const {
    if (placement->is_due)
      (*pass)(
          Gate{x.op, placement->slot, {x.a.placement->slot, x.b.placement->slot, x.c.placement->slot}, x.keeps_sign});
  }
};

/// Passes what is known of `result` back to the arguments of its operation.
template <class Pass>
SETTLE_INLINE void narrow(const Variable<Pass>& result, const Operation& operation) {
  result = operation;
}

#define SETTLE_UNARY_STEP(name, op) \
  SETTLE_INLINE Operation name(Operand a) { return {Op::op, a}; }
#define SETTLE_BINARY_STEP(name, op) \
  SETTLE_INLINE Operation name(Operand a, Operand b) { return {Op::op, a, b}; }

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

SETTLE_INLINE Operation select(Operand condition, Operand then, Operand otherwise) {
  return {Op::select, condition, then, otherwise};
}
SETTLE_INLINE Operation signed_power(Operand base, Operand exponent) { return {Op::power, base, exponent, base, true}; }

template <class Formula, bool is_forward, class Pass, int... operands>
void run(Pass& shared, const Placement* placements) {
  // A copy of its own can stay in registers.
  Pass pass = shared;
  const Variable<Pass> variables[] = {{{placements + operands}, &pass}...};
  if constexpr (is_forward) {
    Formula::evaluate(variables);
  } else {
    Formula::contract(variables);
  }
  shared = pass;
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
