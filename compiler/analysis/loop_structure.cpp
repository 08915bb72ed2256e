#include "compiler/analysis/loop_structure.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/analysis/definitions.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"

namespace settle {
namespace {

/// A search needs a first guess, and is helped by bounds.
std::vector<int> tear_costs_of(const std::vector<Unknown>& unknowns) {
  constexpr int tear = 100;
  constexpr int no_start = 150;
  constexpr int no_bound = 2;
  const bool any_start = std::ranges::any_of(unknowns, [](const Unknown& unknown) { return unknown.start.exists(); });
  std::vector<int> costs;
  costs.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) {
    costs.push_back(tear + (any_start && !unknown.start.exists() ? no_start : 0) +
                    (unknown.min.exists() ? 0 : no_bound) + (unknown.max.exists() ? 0 : no_bound));
  }
  return costs;
}

Expr without_sign(Expr slope) {
  if (slope.op() == Op::constant) return std::abs(slope.value());
  return slope.op() == Op::negate ? slope[0] : slope;
}

/// Of `if shut then q = 0 else p = ...`, with a condition that is held between events. Calculated from the pressures,
/// q would leak by their rounding error, and a level beside its limit would make events without end.
void add_shut_unknowns(Expr left, Expr right, ExprSet& shut) {
  const auto is_held = [](Expr node) { return node.op() == Op::pre; };
  if (left.op() != Op::select || !has_node(left.arguments().first(1), is_held)) return;
  for (const int branch : {1, 2}) {
    const Expr value = right.op() == Op::select && right[0] == left[0] ? right[branch] : right;
    const Expr given = left[branch].op() == Op::negate ? left[branch][0] : left[branch];
    if (value.is(0) && given.op() == Op::symbol) shut.insert(given);
    add_shut_unknowns(given, value, shut);
  }
}

}  // namespace

const Occurrence& LoopStructure::occurrence(int equation, int unknown) const {
  return *std::ranges::lower_bound(equations[equation], unknown, {}, &Occurrence::unknown);
}

LoopSurveyor::LoopSurveyor(const FlatModel& model, std::span<const EquationSystem> blocks,
                           const Annotations& annotations, DeclaredRanges& ranges)
    : annotations_(annotations), ranges_(ranges), start_values_(model, blocks) {}

LoopStructure LoopSurveyor::survey(const EquationSystem& block) {
  const int size = static_cast<int>(block.unknowns.size());
  LoopStructure structure{.incidence = incidence_of(block), .tear_costs = tear_costs_of(block.unknowns)};
  structure.equations_of = transposed(structure.incidence, size);
  ExprSet shut;
  for (const Equation& equation : block.equations) add_shut_unknowns(equation.left, equation.right, shut);
  for (const Unknown& unknown : block.unknowns) {
    const Tearing chosen = annotations_.tearing_of(unknown.atom);
    const bool is_searched_for = unknown.discrete || (chosen == Tearing::automatic && shut.contains(unknown.atom));
    structure.tearing.push_back(is_searched_for ? Tearing::always : chosen);
  }

  std::map<int, int> origin_numbers;
  std::vector<bool> can_be_given(size, false);
  for (int row = 0; row < size; ++row) {
    const Equation& equation = block.equations[row];
    structure.origins.push_back(origin_numbers.emplace(equation.origin, origin_numbers.size()).first->second);
    const bool is_for_discrete = defines_discrete(block, row, structure.incidence[row]);
    std::vector<Occurrence>& occurrences = structure.equations.emplace_back();
    for (const int unknown : structure.incidence[row]) {
      const bool is_barred = is_for_discrete || structure.tearing[unknown] == Tearing::always;
      occurrences.push_back(is_barred ? Occurrence{unknown}
                                      : occurrence_in(equation, block.unknowns[unknown].atom, unknown));
      if (occurrences.back().directness != Directness::indirect) can_be_given[unknown] = true;
    }
  }
  for (int unknown = 0; unknown < size; ++unknown) {
    if (!can_be_given[unknown] && structure.tearing[unknown] == Tearing::automatic) {
      structure.tearing[unknown] = Tearing::always;
    }
  }
  add_slopes(block, structure);
  return structure;
}

Occurrence LoopSurveyor::occurrence_in(const Equation& equation, Expr atom, int number) {
  const Expr value = safely_isolated(equation, atom, ranges_);
  if (!value.exists()) return {number};
  const bool as_written = value == (equation.left == atom ? equation.right : equation.left);
  return {number, as_written ? Directness::as_written : Directness::rearranged, value};
}

void LoopSurveyor::add_slopes(const EquationSystem& block, LoopStructure& structure) {
  std::vector<Expr> residuals;
  std::vector<Expr> atoms;
  std::vector<double> scales;
  for (int k = 0; k < structure.size(); ++k) {
    residuals.push_back(block.equations[k].residual());
    atoms.push_back(block.unknowns[k].atom);
    scales.push_back(start_values_.scale_of(block.unknowns[k]));
  }
  const std::vector<Partial> partials = jacobian(residuals, atoms);
  std::vector<Expr> slopes(partials.size());
  std::ranges::transform(partials, slopes.begin(), &Partial::slope);
  const std::vector<double> values = start_values_.values_of(slopes);
  for (std::size_t k = 0; k < partials.size(); ++k) {
    const auto [row, column, slope] = partials[k];
    const auto occurrence = std::ranges::find(structure.equations[row], column, &Occurrence::unknown);
    if (occurrence == structure.equations[row].end()) continue;
    occurrence->slope_size = without_sign(slope);
    occurrence->slope = values[k] * scales[column];
  }
}

}  // namespace settle
