#include "runtime/verify/control_problem.h"

#include <cmath>

#include "runtime/expression/tape.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"
#include "runtime/verify/subsystems.h"

namespace settle::verifying {
namespace {

constexpr int most_values_of_an_input = 32;

Expr with_comparisons(Expr node, bool must_hold, const std::function<Expr(Expr)>& rewrite) {
  const auto part = [&](std::size_t k) { return with_comparisons(node[k], must_hold, rewrite); };
  switch (node.op()) {
    case Op::event: return part(0);
    case Op::logical_not: return !with_comparisons(node[0], !must_hold, rewrite);
    case Op::logical_and: return part(0) && part(1);
    case Op::logical_or: return part(0) || part(1);
    case Op::select: return select(node[0], part(1), part(2));
    case Op::less: return must_hold ? rewrite(node) : !rewrite(node[1] <= node[0]);
    case Op::less_equal: return must_hold ? rewrite(node) : !rewrite(node[1] < node[0]);
    default: return node;
  }
}

}  // namespace

Expr rewrite_comparisons(Expr condition, const std::function<Expr(Expr)>& rewrite) {
  return with_comparisons(condition, true, [&](Expr node) { return is_order(node.op()) ? rewrite(node) : node; });
}

ControlProblem::ControlProblem(const FlatModel& model, const Settings& given, std::vector<Expr> controlled,
                               ControlGoals asked, double start, std::vector<Landmark> marks)
    : plant(model),
      settings(given),
      inputs(std::move(controlled)),
      goals(std::move(asked)),
      start_time(start),
      landmarks(std::move(marks)),
      nominal(given_values(model, given)),
      open(make_uncertain_model(model, given, symbols_where(model, is_unknown), start)) {
  check_inputs();
  for (std::size_t k = 0; k < open.variables.size(); ++k) formulas_.emplace(open.variables[k], open.values[k]);
  for (std::size_t k = 0; k < open.states.size(); ++k) formulas_.emplace(der(open.states[k]), open.rates[k]);
  for (const Assertion& each : plant.assertions) {
    const bool has_instances = std::ranges::count(plant.assertions, each.origin, &Assertion::origin) > 1;
    add_invariant(each.condition, has_instances ? to_modelica(plant, each.condition) : plant.origins[each.origin].text);
  }
  for (const Expr variable : open.variables) {
    const Expr within = within_limits(plant, variable);
    if (!within.is(1)) add_invariant(within, concat("the min and max of ", name_of(plant, variable)));
  }
  const auto add_goal = [&](Requirement::Kind kind, const Goal& goal) {
    requirements.push_back({kind, avoiding(plant, goal).assertions[0].condition, "a goal"});
  };
  if (!goals.reached.empty()) add_goal(Requirement::Kind::reached, goals.reached);
  for (const Goal& goal : goals.recurring) add_goal(Requirement::Kind::recurring, goal);
  const std::vector<Expr> memories = find_all(sides_of(plant.equations), Op::pre);
  std::ranges::copy_if(open.variables, std::back_inserter(steps), [&](Expr variable) {
    return plant.declaration_of(variable).type != Type::real && std::ranges::count(memories, pre(variable)) > 0;
  });
}

void ControlProblem::check_inputs() const {
  if (inputs.empty()) throw UsageError("a controller needs an input to set");
  for (const Expr input : inputs) {
    const bool is_discrete = plant.role_of(input) == Role::input && plant.declaration_of(input).type != Type::real;
    if (!is_discrete || setting_of(settings, input) != nullptr) {
      throw UsageError(concat("a controller needs Boolean, enumeration or Integer inputs that are not set, and '",
                              name_of(plant, input), "' is not one"));
    }
    if (!(open.range_of(input).width() < most_values_of_an_input)) {
      throw UsageError(concat("a controller chooses among ", most_values_of_an_input, " values at most, and '",
                              name_of(plant, input), "' has more"));
    }
  }
}

bool ControlProblem::is_threshold(Expr formula) const {
  return std::ranges::all_of(atoms_in(formula),
                             [&](Expr atom) { return atom.op() == Op::symbol && plant.role_of(atom) < Role::input; });
}

void ControlProblem::add_invariant(Expr condition, std::string text) {
  std::vector<RequiredLimit> limits;
  std::ignore = rewrite_comparisons(mark_remover()(condition), [&](Expr relation) {
    if (is_threshold(relation[0])) {
      add_limits(relation[1], -1, evaluate(relation[0], nominal), limits);
    } else if (is_threshold(relation[1])) {
      add_limits(relation[0], 1, evaluate(relation[1], nominal), limits);
    } else {
      add_limits(relation[0] - relation[1], 1, 0, limits);
    }
    return relation;
  });
  requirements.push_back({Requirement::Kind::invariant, condition, std::move(text), std::move(limits)});
}

void ControlProblem::add_limits(Expr subject, int side, double threshold, std::vector<RequiredLimit>& limits) const {
  if (!std::isfinite(threshold) || !is_measurable(subject)) return;
  if (subject.op() == Op::abs && side > 0) {
    add_limits(subject[0], -1, -threshold, limits);
    add_limits(subject[0], 1, threshold, limits);
  } else if (subject.op() == Op::subtract && is_threshold(subject[1])) {
    add_limits(subject[0], side, threshold + evaluate(subject[1], nominal), limits);
  } else {
    limits.push_back({subject, side, threshold});
  }
}

bool ControlProblem::is_measurable(Expr formula) const {
  const Expr value = substitution(formulas_)(formula);
  const ExprSet atoms = atoms_behind({&value, 1}, open);
  return std::ranges::all_of(atoms_in(formula), [](Expr atom) { return atom.op() == Op::symbol; }) &&
         std::ranges::any_of(open.states, [&](Expr state) { return atoms.contains(state); }) &&
         std::ranges::none_of(inputs, [&](Expr input) { return atoms.contains(input); });
}

bool ControlProblem::follows_at_once(Expr formula) const {
  // By the written equations, as a when-clause rests between events. Those of discrete variables are assignments.
  ExprMap<Expr> assigned;
  for (const Equation& each : plant.equations) {
    if (each.left.op() == Op::symbol && plant.role_of(each.left) == Role::discrete)
      assigned.emplace(each.left, each.right);
  }
  std::vector<Expr> pending{formula};
  for (ExprSet seen; !pending.empty();) {
    const Expr next = pending.back();
    pending.pop_back();
    for (const Expr node : post_order({&next, 1}, [](Expr part) { return is_atom(part) && part.op() != Op::edge; })) {
      if (controls(node)) return true;
      if (!seen.insert(node).second) continue;
      if (assigned.contains(node)) {
        pending.push_back(assigned.at(node));
      } else if (formulas_.contains(node)) {
        std::ranges::copy(atoms_behind({&formulas_.at(node), 1}, open), std::back_inserter(pending));
      }
    }
  }
  return false;
}

std::vector<Expr> ControlProblem::direct_causes_of(std::span<const Expr> atoms) const {
  std::vector<Expr> formulas;
  for (const Expr atom : atoms) {
    if (formulas_.contains(atom)) formulas.push_back(formulas_.at(atom));
    if (std::ranges::count(open.states, atom) > 0) formulas.push_back(formulas_.at(der(atom)));
    const auto carried = std::ranges::find(open.carried, atom, &Carried::atom);
    if (carried != open.carried.end()) formulas.push_back(carried->next);
    if (std::ranges::count(open.implicit.unknowns, atom) > 0)
      std::ranges::copy(open.implicit.residuals, std::back_inserter(formulas));
  }
  return atoms_in(formulas);
}

std::vector<std::vector<Expr>> ControlProblem::causes_of(Expr formula) const {
  std::vector<std::vector<Expr>> layers;
  ExprSet seen;
  for (std::vector<Expr> layer = atoms_in(formula);; layer = direct_causes_of(layer)) {
    std::erase_if(layer, [&](Expr atom) { return !seen.insert(atom).second; });
    if (layer.empty()) return layers;
    layers.push_back(layer);
  }
}

}  // namespace settle::verifying
