#pragma once
#include <span>

#include "runtime/linear/pattern.h"
#include "runtime/linear/step_lists.h"
#include "runtime/linear/supernodal_run.h"

namespace settle {

/// Sparse LU with its pivots chosen beforehand, so that it has no branch on a value. So every SIMD lane can follow it,
/// and small systems pay for no search. A pivot may turn out zero or small: check the answer.
///
/// It works on `entry_count` numbers: the pattern's entries in its order, and then its own, which need no values.
struct FixedLu {
  int entry_count = 0;
  bool has_supernodes = false;  ///< which of the two forms it has
  StepLists lists;
  Supernodes supernodes;
};

/// Picks pivots that keep the fill low and are not small among `values`, a typical matrix. Values that are zero or not
/// finite are avoided while there is a choice, and a singular matrix gets a plan too. It takes about as long as a first
/// `Lu::factor`, and memory in proportion to the factors.
[[nodiscard]] FixedLu plan_fixed_lu(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values,
                                    int doubles_in_a_number = 1);

// These two stay apart, so that small systems do not pay for their large frames. On double they are library functions.
template <class Real>
[[gnu::noinline]] void factor_supernodes(const Supernodes& plan, Real* numbers) {
  SupernodalRun<Real>(plan, numbers).factor();
}

template <class Real>
[[gnu::noinline]] void solve_supernodes(const Supernodes& plan, Real* numbers, const Real* right_side, Real* solution) {
  SupernodalRun<Real>(plan, numbers).solve(right_side, solution);
}

/// The pattern's entries may be overwritten.
template <class Real>
void factor_in_place(const FixedLu& lu, Real* entries) {
  if (!lu.has_supernodes) {
    entries[lu.entry_count - 1] = 0.0;
    StepListRun<Real>{entries, entries, entries, entries}.factor(lu.lists.factor);
  } else {
    factor_supernodes(lu.supernodes, entries);
  }
}

/// `solution` must not be `right_side`. The factors stay, but some of the entries serve as scratch.
template <class Real>
void solve_factored(const FixedLu& lu, Real* entries, const Real* right_side, Real* solution) {
  using Finish = StepLists::Finish;
  if (!lu.has_supernodes) {
    StepListRun<Real>{entries, solution, right_side, solution}.template substitute<Finish::as_it_is>(lu.lists.forward);
    StepListRun<Real>{entries, solution, solution, solution}.template substitute<Finish::scale>(lu.lists.backward);
  } else {
    solve_supernodes(lu.supernodes, entries, right_side, solution);
  }
}

}  // namespace settle
