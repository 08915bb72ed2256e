#include "compiler/analysis/solve_plan.h"

#include <algorithm>

#include "compiler/analysis/feedback_tree.h"
#include "compiler/analysis/isolate.h"
#include "compiler/analysis/tearing.h"
#include "runtime/model/blocks.h"
#include "runtime/lower/closed_form.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// The loops of a model share one allowance for the search for tears, so that planning stays linear in its size.
long effort_per_unknown(const std::vector<EquationSystem>& blocks) {
  constexpr long shared = 3'000'000;
  constexpr long least = 200;
  long unknowns = 1;
  for (const EquationSystem& block : blocks) {
    const long size = std::ssize(block.unknowns);
    if (size > 1 && size <= most_unknowns_to_tear) unknowns += size;
  }
  return least + shared / unknowns;
}

/// The matching may have left a discrete unknown to an equation that only uses it.
void check_discrete_unknowns(const FlatModel& model, const EquationSystem& block) {
  ExprSet sides;
  for (const Unknown& unknown : block.unknowns) {
    if (!unknown.discrete) continue;
    if (sides.empty()) {
      for (const Equation& equation : block.equations) sides.insert({equation.left, equation.right});
    }
    if (sides.contains(unknown.atom)) continue;
    const std::string name = name_of(model, unknown.atom);
    throw InputError(model.declaration_of(symbol_under(unknown.atom)).place,
                     concat("no equation gives the discrete variable '", name, "', and it cannot be searched for"),
                     concat("write an equation of the form ", name, " = ..."));
  }
}

ReducedSystem unknowns_and_aliases_of(const SortedSystem& sorted) {
  ReducedSystem reduced{.aliases = sorted.aliases};
  for (const EquationSystem& block : sorted.blocks) {
    reduced.system.unknowns.insert(reduced.system.unknowns.end(), block.unknowns.begin(), block.unknowns.end());
  }
  return reduced;
}

class Planner {
 public:
  Planner(const FlatModel& model, const SortedSystem& sorted, ClosedForms closed_forms)
      : model_(model),
        closed_forms_(closed_forms),
        blocks_(sorted.blocks),
        reduced_(unknowns_and_aliases_of(sorted)),
        effort_per_unknown_(effort_per_unknown(blocks_)),
        annotations_(model, reduced_),
        ranges_(model, reduced_.system.unknowns),
        surveyor_(model, reduced_.system, annotations_, ranges_) {}

  std::vector<Step> steps() {
    std::vector<Step> steps;
    steps.reserve(blocks_.size());
    for (const EquationSystem& block : blocks_) {
      if (!add_isolated(block, steps) && !add_closed_form(block, steps)) {
        steps.push_back(block.unknowns.size() == 1 ? single(block) : torn(block));
      }
    }
    const std::vector<Expr> tears = iterated_atoms(steps);
    annotations_.check_obeyed({tears.begin(), tears.end()});
    return steps;
  }

 private:
  bool add_isolated(const EquationSystem& block, std::vector<Step>& steps) {
    if (block.unknowns.size() != 1) return false;
    const std::optional<Isolation> isolation = isolate(block.equations.front(), block.unknowns.front().atom);
    if (!isolation) return false;
    const Expr requirement = ranges_.surely(isolation->requirement) ? Expr(1) : isolation->requirement;
    steps.emplace_back(Assignment{block.unknowns.front(), block.equations.front(), isolation->value, requirement});
    return true;
  }

  bool add_closed_form(const EquationSystem& block, std::vector<Step>& steps) const {
    const auto must_be_torn = [&](const Unknown& unknown) {
      return annotations_.tearing_of(unknown.atom) == Tearing::always;
    };
    if (std::ranges::any_of(block.unknowns, must_be_torn)) return false;
    const std::optional<ClosedForm> form = closed_form_of(model_, block);
    if (!form || (form->may_have_root_at_zero && closed_forms_ == ClosedForms::of_only_roots)) return false;
    for (std::size_t k = 0; k < block.unknowns.size(); ++k) {
      const Expr requirement = k == 0 ? form->requirement : Expr(1);
      steps.emplace_back(Assignment{block.unknowns[k], block.equations[k], form->values[k], requirement, true});
    }
    return true;
  }

  Step single(const EquationSystem& block) {
    const Unknown& unknown = block.unknowns.front();
    check_discrete_unknowns(model_, block);
    if (annotations_.tearing_of(unknown.atom) == Tearing::never) throw annotations_.cannot_avoid_tearing(unknown.atom);
    Loop loop{unknown.discrete ? Feedback::complex : Feedback::indirect, block.unknowns, {}, block.equations};
    loop.method = annotations_.method_of(loop);
    return loop;
  }

  Step torn(const EquationSystem& block) {
    check_discrete_unknowns(model_, block);
    const LoopStructure structure = surveyor_.survey(block);
    const TornOrder order = choose_tears(structure, effort_per_unknown_ * structure.size());
    if (!order.is_complete()) throw annotations_.cannot_avoid_tearing(block.unknowns[order.unreached.front()].atom);
    return build_feedback_tree(block, structure, order, annotations_);
  }

  const FlatModel& model_;
  ClosedForms closed_forms_;
  const std::vector<EquationSystem>& blocks_;
  ReducedSystem reduced_;
  long effort_per_unknown_;
  Annotations annotations_;
  DeclaredRanges ranges_;
  LoopSurveyor surveyor_;
};

}  // namespace

SolvePlan plan_solution(const FlatModel& model, const EquationSystem& system, ClosedForms closed_forms) {
  return plan_solution(model, sort_system(model, system), closed_forms);
}

SolvePlan plan_solution(const FlatModel& model, const SortedSystem& sorted, ClosedForms closed_forms) {
  return {Planner(model, sorted, closed_forms).steps(), sorted.aliases};
}

std::vector<Expr> tear_atoms(const Loop& loop) {
  std::vector<Expr> atoms(loop.tears.size());
  std::ranges::transform(loop.tears, atoms.begin(), &Unknown::atom);
  return atoms;
}

std::vector<Expr> iterated_atoms(std::span<const Step> steps) {
  std::vector<Expr> atoms;
  for (const Step& step : steps) {
    if (const auto* loop = std::get_if<Loop>(&step)) {
      for (const Unknown& tear : loop->tears) atoms.push_back(tear.atom);
      for (const Expr inner : iterated_atoms(loop->steps)) atoms.push_back(inner);
    }
  }
  return atoms;
}

}  // namespace settle
