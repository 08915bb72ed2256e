#pragma once
// What the engines do with each step of a circuit. The interpreter and generated code call the same, so they give the
// same bits. Generated code knows each operation, and so skips all choosing by it.
#include "runtime/bounds/projection.h"
#include "runtime/bounds/slopes.h"

namespace settle {

/// Forward: each step's range from those of its arguments.
struct Evaluation {
  Interval* slots;

  SETTLE_INLINE void operator()(const Gate& step) const {
    slots[step.result] = value_of(step, arguments_of(step, slots));
  }
};

/// Backward: narrows the arguments to what can give each step's range.
struct Contraction {
  Interval* slots;
  const int* varies;
  /// Has a value at every solution. A branch that may not be taken says nothing about its arguments.
  int* is_needed;
  bool has_solution = true;

  SETTLE_INLINE void require(int slot, Interval limit) {
    is_needed[slot] = 1;
    const Interval narrowed = intersection(slots[slot], limit);
    // A constant's enclosure must outlast this box.
    if (varies[slot] != 0) slots[slot] = narrowed;
    if (narrowed.is_empty()) has_solution = false;
  }

  SETTLE_INLINE void operator()(const Gate& step) {
    if (is_needed[step.result] == 0 || !has_solution) return;
    const Triple limits = limits_of(step, slots[step.result], arguments_of(step, slots));
    const bool is_logical = step.op >= Op::logical_and;
    if (!is_logical || !limits[0].is_empty()) require(step.arguments[0], limits[0]);
    if (step.arity() > 1 && (!is_logical || !limits[1].is_empty())) require(step.arguments[1], limits[1]);
    if (step.arity() > 2 && !limits[2].is_empty()) require(step.arguments[2], limits[2]);
  }
};

/// Backward: the chain rule, from the slope by each step to the slopes by its arguments.
struct Differentiation {
  const Interval* slots;
  const int* varies;
  Interval* slopes;

  SETTLE_INLINE void add(int slot, Interval weight, Interval slope) const {
    if (varies[slot] != 0) slopes[slot] += chain_product(weight, slope);
  }

  SETTLE_INLINE void operator()(const Gate& step) const {
    const Interval weight = slopes[step.result];
    const Triple own = slopes_of(step, arguments_of(step, slots));
    add(step.arguments[0], weight, own[0]);
    if (step.arity() > 1) add(step.arguments[1], weight, own[1]);
    if (step.arity() > 2) add(step.arguments[2], weight, own[2]);
  }
};

/// Forward, in any other arithmetic, such as that of Taylor models.
struct Visit {
  void (*take)(void* arithmetic, const Gate& step);
  void* arithmetic;

  SETTLE_INLINE void operator()(const Gate& step) const { take(arithmetic, step); }
};

}  // namespace settle
