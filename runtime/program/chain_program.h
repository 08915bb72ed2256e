#pragma once
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"
#include "runtime/program/program.h"

namespace settle {

/// The chain rule through a routine, in forward mode: from its families' slopes to a sparse Jacobian. It is made from
/// the tables alone, as lists of sums of products, which any number type can follow.
struct ChainProgram {
  /// Steps of one shape, so that their loop has no branch that is hard to foresee.
  struct Group {
    bool has_products;  ///< or else each term is a single number
    int added_count;
    int subtracted_count;
    int step_count;
  };

  struct Steps {
    std::vector<Group> groups;
    std::vector<int> places;  ///< for each step its target, then one or two factors for each term
  };

  /// The work array begins with `Runner`'s slopes, and holds constants and intermediate slopes after them.
  int work_size = 0;
  std::vector<int> constant_places;
  std::vector<double> constants;
  Steps intermediates;  ///< from the work array to itself
  Steps entries;        ///< from the work array to the Jacobian

  Pattern pattern;  ///< sorted by rows, then by columns; its size is the number of rows
};

/// Of what `routine` leaves in `results`, by `unknowns`. A result may be an unknown itself.
[[nodiscard]] ChainProgram chain_through(const Program& program, const Routine& routine, std::span<const Slot> unknowns,
                                         std::span<const Slot> results);

/// Gives the places after the group's. With `count` 0 it takes any number of terms.
template <int factors, int count, class Real>
SETTLE_INLINE const int* run_chain_group(const ChainProgram::Group& group, const int* next, const Real* work,
                                         Real* targets) {
  const int added = group.added_count;
  const int terms = count != 0 ? count : added + group.subtracted_count;
  const auto term = [&](int k) __attribute__((always_inline)) {
    return factors == 1 ? work[next[1 + k]] : work[next[1 + 2 * k]] * work[next[2 + 2 * k]];
  };
  for (int left = group.step_count; left > 0; --left, next += 1 + factors * terms) {
    Real total = added > 0 ? term(0) : -term(0);
    for (int k = 1; k < terms; ++k) total = k < added ? total + term(k) : total - term(k);
    targets[next[0]] = total;
  }
  return next;
}

template <int factors, class Real>
SETTLE_INLINE const int* run_chain_terms(const ChainProgram::Group& group, const int* next, const Real* work,
                                         Real* targets) {
  switch (group.added_count + group.subtracted_count) {
    case 1: return run_chain_group<factors, 1>(group, next, work, targets);
    case 2: return run_chain_group<factors, 2>(group, next, work, targets);
    default: return run_chain_group<factors, 0>(group, next, work, targets);
  }
}

template <class Real>
[[gnu::noinline]] void run_chain_steps(const ChainProgram::Steps& steps, const Real* work, Real* targets) {
  const int* next = steps.places.data();
  for (const ChainProgram::Group& group : steps.groups) {
    next = group.has_products ? run_chain_terms<2>(group, next, work, targets)
                              : run_chain_terms<1>(group, next, work, targets);
  }
}

/// `work` has the constants and the routine's slopes.
template <class Real>
void run_chain(const ChainProgram& chain, Real* work, Real* entries) {
  if (!chain.intermediates.groups.empty()) run_chain_steps(chain.intermediates, work, work);
  run_chain_steps(chain.entries, work, entries);
}

}  // namespace settle
