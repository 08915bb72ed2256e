#pragma once
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

/// Sparse LU with its pivots chosen beforehand, as lists of steps that have no branch on a value. So every SIMD lane
/// can follow them, and small systems pay for no search. A pivot may turn out zero or small: check the answer.
///
/// The entries are the pattern's, in its order, and then the fill. Pivots end up as their reciprocals.
struct FixedLu {
  /// An entry times another, or times an element of the solution. These two count doubles and not numbers, which
  /// saves the innermost loop a quarter of its instructions.
  struct Product {
    int first;
    int second;
  };

  /// Takes the next `product_count` products off the value at `source`, multiplies by entries[scale], and stores the
  /// result at `target`.
  struct Step {
    static constexpr int from_zero = -1;   ///< as a source
    static constexpr int unscaled = -1;    ///< as a scale
    static constexpr int reciprocal = -2;  ///< as a scale

    int source;
    int target;
    int product_count;
    int scale;
  };

  struct Program {
    std::vector<Step> steps;
    std::vector<Product> products;
  };

  int entry_count = 0;
  Program factor;    ///< from the entries to the entries
  Program forward;   ///< from the right side to the solution
  Program backward;  ///< from the solution to the solution
};

/// Picks pivots that keep the fill low and are not small among `values`, a typical matrix (Markowitz's rule with a
/// threshold). Values that are zero or not finite are avoided while there is a choice.
[[nodiscard]] FixedLu plan_fixed_lu(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values,
                                    int doubles_in_a_number = 1);

/// Follows one of the programs on any number type. `factors` are what the products' second numbers refer to.
template <class Real>
void run_program(const FixedLu::Program& program, const Real* entries, const Real* factors, const Real* sources,
                 Real* targets) {
  using Step = FixedLu::Step;
  const auto at = [](const Real* numbers, int offset) -> const Real& {
    return *reinterpret_cast<const Real*>(reinterpret_cast<const double*>(numbers) + offset);
  };
  const FixedLu::Product* product = program.products.data();
  for (const Step& step : program.steps) {
    Real value = step.source == Step::from_zero ? Real(0.0) : sources[step.source];
    for (const auto* const end = product + step.product_count; product != end; ++product) {
      value = value - at(entries, product->first) * at(factors, product->second);
    }
    if (step.scale >= 0) {
      value = value * entries[step.scale];
    } else if (step.scale == Step::reciprocal) {
      value = 1.0 / value;
    }
    targets[step.target] = value;
  }
}

template <class Real>
void factor_in_place(const FixedLu& lu, Real* entries) {
  run_program(lu.factor, entries, entries, entries, entries);
}

template <class Real>
void solve_factored(const FixedLu& lu, const Real* entries, const Real* right_side, Real* solution) {
  run_program(lu.forward, entries, solution, right_side, solution);
  run_program(lu.backward, entries, solution, solution, solution);
}

}  // namespace settle
