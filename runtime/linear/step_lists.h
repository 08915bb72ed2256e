#pragma once
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

struct LuStructure;

/// An elimination with fixed pivots, for factors with little fill: every product is listed, so nothing is searched,
/// cleared or scattered.
///
/// The entries are the pattern's, in its order, then the fill, then a zero. Pivots end up as their reciprocals.
struct StepLists {
  /// A step takes some products off the value at its source, finishes it, and stores it at its target.
  enum class Finish { as_it_is, scale, invert };

  /// Steps of one shape, so that their loop has no branch that is hard to foresee.
  struct Group {
    Finish finish;
    int product_count;
    int step_count;
  };

  struct Program {
    std::vector<Group> groups;
    /// For each step: source, target, the entry to scale by, and two for each product: an entry, and another entry or
    /// an element of the solution. They count doubles and not numbers, which saves a shift each.
    std::vector<int> offsets;
  };

  int entry_count = 0;
  Program factor;    ///< from the entries to the entries
  Program forward;   ///< from the right side to the solution
  Program backward;  ///< from the solution to the solution
};

[[nodiscard]] StepLists list_steps(const LuStructure& structure, std::span<const Pattern::Entry> pattern,
                                   int doubles_in_a_number);

/// Follows a program on any number type.
template <class Real>
struct StepListRun {
  using Finish = StepLists::Finish;

  const Real* entries;
  const Real* factors;  ///< what the products' second offsets refer to
  const Real* sources;
  Real* targets;

  [[gnu::always_inline]] static const Real& at(const Real* numbers, int offset) {
    return *reinterpret_cast<const Real*>(reinterpret_cast<const double*>(numbers) + offset);
  }

  /// A `known_count` below zero stands for the group's own.
  template <Finish finish, int known_count>
  [[gnu::always_inline]] const int* steps(const StepLists::Group& group, const int* next) const {
    const int count = known_count < 0 ? group.product_count : known_count;
    for (int left = group.step_count; left > 0; --left, next += 3 + 2 * count) {
      Real value = at(sources, next[0]);
#pragma GCC unroll 4
      for (int k = 0; k < count; ++k) value = value - at(entries, next[3 + 2 * k]) * at(factors, next[4 + 2 * k]);
      if constexpr (finish == Finish::scale) value = value * at(entries, next[2]);
      if constexpr (finish == Finish::invert) value = 1.0 / value;
      *reinterpret_cast<Real*>(reinterpret_cast<double*>(targets) + next[1]) = value;
    }
    return next;
  }

  template <Finish finish>
  [[gnu::always_inline]] const int* steps(const StepLists::Group& group, const int* next) const {
    if (group.product_count == 1) return steps<finish, 1>(group, next);
    if (group.product_count == 0) return steps<finish, 0>(group, next);
    if (group.product_count == 2) return steps<finish, 2>(group, next);
    if (group.product_count == 3) return steps<finish, 3>(group, next);
    if (group.product_count == 4) return steps<finish, 4>(group, next);
    return steps<finish, -1>(group, next);
  }

  [[gnu::always_inline]] void operator()(const StepLists::Program& program) const {
    const int* next = program.offsets.data();
    for (const StepLists::Group& group : program.groups) {
      next = group.finish == Finish::as_it_is ? steps<Finish::as_it_is>(group, next)
             : group.finish == Finish::scale  ? steps<Finish::scale>(group, next)
                                              : steps<Finish::invert>(group, next);
    }
  }
};

}  // namespace settle
