#include "compiler/analysis/solve_plan.h"

#include <algorithm>

#include "compiler/analysis/feedback_tree.h"
#include "compiler/analysis/isolate.h"
#include "compiler/analysis/network_tearing.h"
#include "compiler/analysis/step_cost.h"
#include "compiler/analysis/tearing.h"
#include "runtime/lower/closed_form.h"
#include "runtime/model/blocks.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr long effort_per_unknown_of_a_network = 5'000;

/// The loops of a model share one allowance for the search for tears, so that planning stays linear in its size.
long effort_per_unknown(const std::vector<EquationSystem>& blocks) {
  constexpr long shared = 3'000'000;
  constexpr long least = 200;
  long unknowns = 1;
  for (const EquationSystem& block : blocks) {
    const long size = std::ssize(block.unknowns);
    if (size > 1 && size <= most_unknowns_to_search) unknowns += size;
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

/// The unknowns that have taken over a min or a max from their aliases.
std::vector<Unknown> with_other_limits(const FlatModel& model, const std::vector<EquationSystem>& blocks) {
  std::vector<Unknown> found;
  for (const EquationSystem& block : blocks) {
    for (const Unknown& unknown : block.unknowns) {
      const Unknown declared = unknown_for(model, unknown.atom);
      if (unknown.min != declared.min || unknown.max != declared.max) found.push_back(unknown);
    }
  }
  return found;
}

class Planner {
 public:
  Planner(const FlatModel& model, const SortedSystem& sorted, ClosedForms closed_forms)
      : model_(model),
        closed_forms_(closed_forms),
        blocks_(sorted.blocks),
        effort_per_unknown_(effort_per_unknown(blocks_)),
        annotations_(model, sorted),
        ranges_(model, with_other_limits(model, blocks_)),
        surveyor_(model, blocks_, annotations_, ranges_) {}

  std::vector<Step> steps() {
    std::vector<Step> steps;
    steps.reserve(blocks_.size());
    for (const EquationSystem& block : blocks_) {
      if (!add_isolated(block, steps) && !add_closed_form(block, steps)) {
        steps.push_back(block.unknowns.size() == 1 ? single(block) : torn(block));
      }
    }
    annotations_.check_obeyed(steps);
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
    if (std::ssize(block.unknowns) > most_unknowns_to_search || is_stencil(block)) {
      const TornOrder order = tear_network(block, find_definitions(block, annotations_, ranges_), ranges_);
      require_complete(block, order);
      return network(block, order);
    }
    const LoopStructure structure = surveyor_.survey(block);
    const TornOrder fewest = choose_tears(structure, effort_for(block));
    require_complete(block, fewest);
    if (may_be_network(block)) {
      const TornOrder order = tear_network(block, find_definitions(block, annotations_, ranges_), ranges_);
      if (order.is_complete() &&
          newton_step_cost(structure.incidence, order) < newton_step_cost(structure.incidence, fewest)) {
        return network(block, order);
      }
    }
    return build_feedback_tree(block, structure, fewest, annotations_, effort_for(block));
  }

  /// A mesh or a chain stays one loop: it has no hierarchy, and the code of a tree would grow with its size.
  Step network(const EquationSystem& block, const TornOrder& order) {
    // Pairing the residuals with the tears takes time with the square of their number.
    constexpr std::size_t most_tears = 1000;
    const bool gets_tree = order.residuals.size() <= most_tears && !is_stencil(block) &&
                           network_has_branches(block, order, annotations_, effort_for(block));
    return gets_tree ? build_feedback_tree(block, surveyor_.survey(block), order, annotations_, effort_for(block))
                     : flat_loop(block, order, annotations_);
  }

  [[nodiscard]] long effort_for(const EquationSystem& block) const {
    // A larger block has no part in the shared allowance.
    const long size = std::ssize(block.unknowns);
    return size * (size <= most_unknowns_to_search ? effort_per_unknown_ : effort_per_unknown_of_a_network);
  }

  /// One line of the model, many times over. Solving it for some of its unknowns would gain little, and need more code.
  [[nodiscard]] bool is_stencil(const EquationSystem& block) const {
    constexpr std::size_t fewest_unknowns = 16;
    const auto is_like_the_first = [&](const Equation& each) { return each.origin == block.equations.front().origin; };
    return block.unknowns.size() >= fewest_unknowns && std::ranges::all_of(block.equations, is_like_the_first) &&
           !is_steered(block);
  }

  /// A modeller who chooses tears or methods counts on getting no more tears than are needed.
  [[nodiscard]] bool is_steered(const EquationSystem& block) const {
    return std::ranges::any_of(block.unknowns,
                               [&](const Unknown& each) { return annotations_.steers_search(each.atom); });
  }

  [[nodiscard]] bool may_be_network(const EquationSystem& block) const {
    // In a smaller block either step is quick, and the feedback tree helps with hard cases.
    constexpr std::size_t fewest_unknowns = 100;
    return block.unknowns.size() >= fewest_unknowns && !is_steered(block);
  }

  void require_complete(const EquationSystem& block, const TornOrder& order) const {
    if (!order.is_complete()) throw annotations_.cannot_avoid_tearing(block.unknowns[order.unreached.front()].atom);
  }

  const FlatModel& model_;
  ClosedForms closed_forms_;
  const std::vector<EquationSystem>& blocks_;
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

std::vector<Expr> unknowns_of(std::span<const Step> steps) {
  std::vector<Expr> atoms;
  for (const Step& step : steps) {
    if (const auto* loop = std::get_if<Loop>(&step)) {
      for (const Unknown& tear : loop->tears) atoms.push_back(tear.atom);
      for (const Expr inner : unknowns_of(loop->steps)) atoms.push_back(inner);
    } else {
      atoms.push_back(std::get<Assignment>(step).unknown.atom);
    }
  }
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
