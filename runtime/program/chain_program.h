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
    int added_count;
    int subtracted_count;
    int step_count;
  };

  struct Steps {
    std::vector<Group> groups;
    std::vector<int> places;  ///< for each step its target, then two factors for each product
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

template <class Real>
SETTLE_INLINE void run_chain_steps(const ChainProgram::Steps& steps, const Real* work, Real* targets) {
  const int* next = steps.places.data();
  for (const ChainProgram::Group& group : steps.groups) {
    const int added_end = 1 + 2 * group.added_count;
    const int length = added_end + 2 * group.subtracted_count;
    int left = group.step_count;
    if (length == 3 && added_end == 3) {
      for (; left > 0; --left, next += 3) targets[next[0]] = work[next[1]] * work[next[2]];
    }
    for (; left > 0; --left, next += length) {
      Real total = 0.0;
      for (int k = 1; k < added_end; k += 2) total = total + work[next[k]] * work[next[k + 1]];
      for (int k = added_end; k < length; k += 2) total = total - work[next[k]] * work[next[k + 1]];
      targets[next[0]] = total;
    }
  }
}

/// `work` has the constants and the routine's slopes.
template <class Real>
void run_chain(const ChainProgram& chain, Real* work, Real* entries) {
  run_chain_steps(chain.intermediates, work, work);
  run_chain_steps(chain.entries, work, entries);
}

}  // namespace settle
