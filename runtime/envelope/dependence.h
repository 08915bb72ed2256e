#pragma once
#include <vector>

#include "runtime/envelope/taylor_model.h"

namespace settle::flowpipe {

/// A quantity whose true value is in its Taylor model, plus `slopes` times the errors of the states.
struct Dependence {
  TaylorModel polynomial;
  std::vector<Interval> slopes;
};

/// a + factor*b.
[[nodiscard]] inline Dependence plus_multiple(TaylorArithmetic& arithmetic, Dependence a, Interval factor,
                                              const Dependence& b) {
  TaylorModel multiple = b.polynomial;
  arithmetic.scale(factor, b.polynomial, multiple);
  arithmetic.combine(1, a.polynomial, 1, multiple, a.polynomial);
  for (std::size_t k = 0; k < a.slopes.size(); ++k) {
    if (!b.slopes[k].is(0)) a.slopes[k] += factor * b.slopes[k];
  }
  return a;
}

}  // namespace settle::flowpipe
