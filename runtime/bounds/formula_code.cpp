#include "runtime/bounds/formula_code.h"

#include "runtime/bounds/passes.h"

namespace settle::formula {

template <Op op, class Pass>
void take_plain_step(Pass& pass, int result, int a, int b) {
  pass(Gate{op, result, {a, b, a}});
}

template <class Pass>
void take_step(Pass& pass, Op op, bool keeps_sign, int result, int a, int b, int c) {
  pass(Gate{op, result, {a, b, c}, keeps_sign});
}

// NOLINTBEGIN(bugprone-macro-parentheses): a type
#define SETTLE_STEPS_FOR(Pass)                                       \
  template void take_plain_step<Op::add>(Pass&, int, int, int);      \
  template void take_plain_step<Op::subtract>(Pass&, int, int, int); \
  template void take_plain_step<Op::multiply>(Pass&, int, int, int); \
  template void take_plain_step<Op::divide>(Pass&, int, int, int);   \
  template void take_plain_step<Op::negate>(Pass&, int, int, int);   \
  template void take_step(Pass&, Op, bool, int, int, int, int);
// NOLINTEND(bugprone-macro-parentheses)

SETTLE_STEPS_FOR(Contraction)
SETTLE_STEPS_FOR(Differentiation)
SETTLE_STEPS_FOR(Evaluation)
SETTLE_STEPS_FOR(Visit)

#undef SETTLE_STEPS_FOR

}  // namespace settle::formula
