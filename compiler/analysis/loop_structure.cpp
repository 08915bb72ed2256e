#include "compiler/analysis/loop_structure.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/analysis/isolate.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/model/blocks.h"
#include "runtime/model/settings.h"
#include "runtime/model/given_values.h"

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

/// One attribute of each unknown, or NaN where there is none.
std::vector<double> attribute_values(const std::vector<Unknown>& unknowns, Expr Unknown::* attribute,
                                     const Point& point) {
  std::vector<Expr> given;
  for (const Unknown& unknown : unknowns) {
    if ((unknown.*attribute).exists()) given.push_back(unknown.*attribute);
  }
  const std::vector<double> given_values = evaluate(given, point);
  auto next = given_values.begin();
  std::vector<double> values;
  values.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) values.push_back((unknown.*attribute).exists() ? *next++ : std::nan(""));
  return values;
}

/// Unlike `given_values`, it accepts defaults that are out of range, since a user may yet set them.
Point default_values(const FlatModel& model) {
  std::vector<Expr> symbols;
  std::vector<Expr> formulas;
  for (const auto& [symbol, formula] : given_in_terms_of(model, {}, {})) {
    symbols.push_back(symbol);
    formulas.push_back(formula);
  }
  Point point;
  const std::vector<double> values = evaluate(formulas, point);
  for (std::size_t k = 0; k < symbols.size(); ++k) point.set(symbols[k], values[k]);
  return point;
}

}  // namespace

const Occurrence& LoopStructure::occurrence(int equation, int unknown) const {
  return *std::ranges::lower_bound(equations[equation], unknown, {}, &Occurrence::unknown);
}

LoopSurveyor::LoopSurveyor(const FlatModel& model, const EquationSystem& system, const Annotations& annotations,
                           DeclaredRanges& ranges)
    : model_(model), system_(system), annotations_(annotations), ranges_(ranges) {}

LoopStructure LoopSurveyor::survey(const EquationSystem& block) {
  const int size = static_cast<int>(block.unknowns.size());
  LoopStructure structure{.incidence = incidence_of(block), .tear_costs = tear_costs_of(block.unknowns)};
  structure.equations_of = transposed(structure.incidence, size);
  for (const Unknown& unknown : block.unknowns) {
    const Tearing wish = annotations_.tearing_of(unknown.atom);
    const bool is_forced = unknown.discrete || (size > most_unknowns_to_tear && wish != Tearing::never);
    structure.tearing.push_back(is_forced ? Tearing::always : wish);
  }

  std::map<int, int> origin_numbers;
  std::vector<bool> can_be_given(size, false);
  for (int row = 0; row < size; ++row) {
    const Equation& equation = block.equations[row];
    structure.origins.push_back(origin_numbers.emplace(equation.origin, origin_numbers.size()).first->second);
    const bool defines_discrete = std::ranges::any_of(structure.incidence[row], [&](int unknown) {
      return block.unknowns[unknown].discrete && block.unknowns[unknown].atom == equation.left;
    });
    std::vector<Occurrence>& occurrences = structure.equations.emplace_back();
    for (const int unknown : structure.incidence[row]) {
      const bool is_barred = defines_discrete || structure.tearing[unknown] == Tearing::always;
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
  if (size <= most_unknowns_to_tear) add_slopes(block, structure);
  return structure;
}

Occurrence LoopSurveyor::occurrence_in(const Equation& equation, Expr atom, int number) {
  const std::optional<Isolation> isolation = isolate(equation, atom);
  if (!isolation || !ranges_.surely(isolation->requirement) || !ranges_.surely(isolation->regularity)) return {number};
  const bool as_written = isolation->value == (equation.left == atom ? equation.right : equation.left);
  return {number, as_written ? Directness::as_written : Directness::rearranged, isolation->value};
}

void LoopSurveyor::add_slopes(const EquationSystem& block, LoopStructure& structure) {
  std::vector<Expr> residuals;
  std::vector<Expr> atoms;
  for (int k = 0; k < structure.size(); ++k) {
    residuals.push_back(block.equations[k].residual());
    atoms.push_back(block.unknowns[k].atom);
  }
  const std::vector<Partial> partials = jacobian(residuals, atoms);
  std::vector<Expr> slopes(partials.size());
  std::ranges::transform(partials, slopes.begin(), &Partial::slope);
  const std::vector<double> values = evaluate(slopes, start_point());
  for (std::size_t k = 0; k < partials.size(); ++k) {
    const auto [row, column, slope] = partials[k];
    const auto occurrence = std::ranges::find(structure.equations[row], column, &Occurrence::unknown);
    if (occurrence == structure.equations[row].end()) continue;
    occurrence->slope_size = without_sign(slope);
    occurrence->slope = values[k] * scales_[atoms[column]];
  }
}

const Point& LoopSurveyor::start_point() {
  if (start_point_) return *start_point_;
  Point& point = start_point_.emplace(default_values(model_));
  const std::vector<double> starts = attribute_values(system_.unknowns, &Unknown::start, point);
  const std::vector<double> nominals = attribute_values(system_.unknowns, &Unknown::nominal, point);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const double start = std::isfinite(starts[k]) ? starts[k] : 0;
    const double scale = std::isnormal(nominals[k]) ? nominals[k] : start;
    point.set(system_.unknowns[k].atom, start);
    scales_.set(system_.unknowns[k].atom, std::isnormal(scale) ? std::abs(scale) : 1);
  }
  return point;
}

}  // namespace settle
