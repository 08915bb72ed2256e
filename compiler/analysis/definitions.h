#pragma once
#include <vector>

#include "compiler/analysis/annotations.h"
#include "compiler/analysis/declared_ranges.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// What the tearing of a network needs to know about a block. Equations and unknowns have the block's numbers.
struct NetworkStructure {
  Incidence incidence;
  Incidence equations_of;
  std::vector<Tearing> tearing;  ///< `always` also for a discrete unknown
  std::vector<int> lines;        ///< each equation's line of the model, numbered from 0 within the block
  std::vector<int> instances;    ///< how many equations each line has
  std::vector<int> defined;      ///< the unknown that each equation is there to give, or `unmatched`
};

/// Reads each equation as its modeller meant it. `x = e` and `-x = e` define x. An equation that is not needed for that
/// defines the only unknown that stands alone in it, or the only one that does not, such as i in `v = R*i`, if this is
/// safe and suits most instances of its line. A sum of flows defines nothing. Takes linear time.
[[nodiscard]] NetworkStructure find_definitions(const EquationSystem& block, const Annotations& annotations,
                                                DeclaredRanges& ranges);

/// What the equation gives for the atom, if the declared ranges prove that safe wherever a search may go.
[[nodiscard]] Expr safely_isolated(const Equation& equation, Expr atom, DeclaredRanges& ranges);

/// Such an equation is always a residual, since its discrete unknown is a tear.
[[nodiscard]] bool defines_discrete(const EquationSystem& block, int equation, const std::vector<int>& its_unknowns);

}  // namespace settle
