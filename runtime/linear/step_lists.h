#pragma once
#include <cstddef>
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
  /// `invert_and_scale` also multiplies one more entry by the result, which spares a chain a trip through memory.
  enum class Finish { as_it_is, scale, invert, invert_and_scale };

  /// Steps of one shape, so that their loop has no branch that is hard to foresee.
  struct Group {
    Finish finish;
    int product_count;
    int offset_count;  ///< of all its steps
  };

  struct Program {
    std::vector<Group> groups;
    /// For each step: source, target, the entry to scale or to scale by, and two for each product: an entry, and
    /// another entry or an element of the solution. They count doubles and not numbers, which saves a shift each.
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

  [[gnu::always_inline]] Real& target(int offset) const {
    return *reinterpret_cast<Real*>(reinterpret_cast<double*>(targets) + offset);
  }

  /// A `known_count` below zero stands for `count`.
  template <Finish finish, int known_count>
  [[gnu::always_inline]] void steps(const int* next, const int* end, int count) const {
    const std::ptrdiff_t stride = 3 + 2 * (known_count < 0 ? count : known_count);
    do {
      Real value = at(sources, next[0]);
      for (std::ptrdiff_t k = 3; k < stride; k += 2) value = value - at(entries, next[k]) * at(factors, next[k + 1]);
      if constexpr (finish == Finish::scale) value = value * at(entries, next[2]);
      if constexpr (finish == Finish::invert || finish == Finish::invert_and_scale) value = 1.0 / value;
      if constexpr (finish == Finish::invert_and_scale) target(next[2]) = target(next[2]) * value;
      target(next[1]) = value;
      next += stride;
    } while (next != end);
  }

  template <Finish finish>
  [[gnu::always_inline]] const int* steps(const StepLists::Group& group, const int* next) const {
    const int* const end = next + group.offset_count;
    if (group.product_count == 1) {
      steps<finish, 1>(next, end, 1);
    } else if (group.product_count == 0) {
      steps<finish, 0>(next, end, 0);
    } else if (group.product_count == 2) {
      steps<finish, 2>(next, end, 2);
    } else {
      steps<finish, -1>(next, end, group.product_count);
    }
    return end;
  }

  [[gnu::always_inline]] void factor(const StepLists::Program& program) const {
    const int* next = program.offsets.data();
    for (const StepLists::Group& group : program.groups) {
      next = group.finish == Finish::as_it_is ? steps<Finish::as_it_is>(group, next)
             : group.finish == Finish::scale  ? steps<Finish::scale>(group, next)
             : group.finish == Finish::invert ? steps<Finish::invert>(group, next)
                                              : steps<Finish::invert_and_scale>(group, next);
    }
  }

  /// All steps of a substitution finish alike.
  template <Finish finish>
  [[gnu::always_inline]] void substitute(const StepLists::Program& program) const {
    const int* next = program.offsets.data();
    for (const StepLists::Group& group : program.groups) next = steps<finish>(group, next);
  }
};

}  // namespace settle
