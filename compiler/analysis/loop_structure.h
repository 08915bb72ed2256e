#pragma once
#include <vector>

#include "compiler/analysis/annotations.h"
#include "compiler/analysis/declared_ranges.h"
#include "compiler/analysis/start_values.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// The search for the fewest tears is for blocks up to this size. Larger ones are torn as networks.
inline constexpr int most_unknowns_to_search = 384;

/// How an equation can give an unknown inside a loop, best first.
enum class Directness { as_written, rearranged, indirect };

/// An unknown in an equation.
struct Occurrence {
  int unknown = 0;
  Directness directness = Directness::indirect;
  Expr value = {};       ///< unless it is indirect
  Expr slope_size = {};  ///< the residual's derivative without its sign; none if the unknown is only in conditions
  double slope = 0;      ///< at the start values and default parameters, per nominal value of the unknown
};

/// What tearing needs to know about a block. Equations and unknowns have the block's numbers.
struct LoopStructure {
  std::vector<std::vector<Occurrence>> equations;
  std::vector<int> origins;  ///< of each equation, numbered from 0 within the block
  Incidence incidence;       ///< the unknowns of `equations`, in the same order
  Incidence equations_of;
  std::vector<Tearing> tearing;  ///< `always` also for what no equation can give
  std::vector<int> tear_costs;

  [[nodiscard]] int size() const { return static_cast<int>(equations.size()); }
  [[nodiscard]] const Occurrence& occurrence(int equation, int unknown) const;
};

/// Finds the structure of the blocks of one system. A rearranged equation counts only if the declared ranges prove it
/// safe wherever a search may go.
class LoopSurveyor {
 public:
  LoopSurveyor(const FlatModel& model, std::span<const EquationSystem> blocks, const Annotations& annotations,
               DeclaredRanges& ranges);

  [[nodiscard]] LoopStructure survey(const EquationSystem& block);

 private:
  [[nodiscard]] Occurrence occurrence_in(const Equation& equation, Expr atom, int number);
  void add_slopes(const EquationSystem& block, LoopStructure& structure);

  const Annotations& annotations_;
  DeclaredRanges& ranges_;
  StartValues start_values_;
};

}  // namespace settle
