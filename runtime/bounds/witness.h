#pragma once
#include <optional>

#include "runtime/bounds/circuit.h"
#include "runtime/bounds/tableau.h"
#include "runtime/expression/tape.h"

namespace settle {

/// A value for each column.
using Solution = std::vector<double>;

/// Finds real solutions by Newton's method, choosing as it goes which columns to solve for, so that it can pass a fold
/// and slide along a limit. Each thread needs its own.
///
/// A solution is within the declared domains, and satisfies each equation but for a change of 1e-11 in its values.
class WitnessFinder {
 public:
  WitnessFinder(const BoundsProblem& problem, const Circuit& circuit);

  /// A solution near `guess`, if it finds one. It keeps the free columns where they are if it can. `whole` is the box
  /// of all solutions.
  std::optional<Solution> solve_from(Solution guess, const Box& whole);

  /// The same, but it moves the columns that are widest in `box`, and keeps those that `guess` has on a face.
  std::optional<Solution> solve_within(Solution guess, const Box& box, const Box& whole);

  /// A solution that is nearer to `end` than `from` is, if following the slopes finds one.
  std::optional<Solution> improve(const Solution& from, End end, const Box& whole);

 private:
  struct Entry {
    int row;
    int column;
  };

  void set_limits(const Box& whole, const Solution& near);
  std::optional<Solution> iterate(Solution point);
  void linearize(const Solution& point);
  bool eliminate();
  Solution newton_step(const Solution& point);
  bool advance(Solution& point, const Solution& step);
  double misfit(const Solution& point);
  [[nodiscard]] double relative_residual() const;
  bool is_solution(const Solution& point);

  const BoundsProblem& problem_;
  const Circuit& circuit_;
  Tape tape_;  ///< the residuals, then the slopes in `entries_`
  std::vector<Entry> entries_;
  std::vector<double> slots_;
  std::vector<Interval> interval_slots_;
  Tableau tableau_;
  Box limits_;
  std::vector<double> scales_;   ///< of the columns
  std::vector<double> weights_;  ///< how gladly each is solved for
  // At the last point that was linearized.
  std::vector<double> residuals_;
  std::vector<double> slopes_;
  std::vector<double> term_sizes_;
  std::vector<double> row_scales_;
};

}  // namespace settle
