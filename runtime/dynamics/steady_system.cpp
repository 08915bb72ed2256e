#include "runtime/dynamics/steady_system.h"

#include <algorithm>

#include "runtime/dynamics/initial_system.h"
#include "runtime/model/conservation.h"
#include "runtime/model/explicit_form.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// `own` is the unknown that the equation defines. Its pre is its start value; any other's is the unknown itself.
Rewriter rest_rewriter(const FlatModel& model, Derivatives derivatives, const SteadyMotion& motion, Expr own) {
  const auto replace = [&model, derivatives, &motion, own](Expr node) -> Expr {
    switch (node.op()) {
      case Op::der: {
        if (derivatives == Derivatives::free) return node;
        const auto moving = motion.rates.find(node);
        return moving == motion.rates.end() ? Expr(0.0) : moving->second;
      }
      case Op::time: return model.experiment.start_time.value_or(0.0);
      case Op::pre: return node[0] == own ? default_start(model, own) : node[0];
      case Op::initial:
      case Op::terminal:
      case Op::edge:
      case Op::sample: return 0.0;
      default: return {};
    }
  };
  return Rewriter(replace, [](Expr node) { return node.op() == Op::event || node.op() == Op::delay ? node[0] : node; });
}

/// Has `rest_rewriter` anything to do in them?
bool involves_time(std::span<const Equation> equations) {
  return has_node(sides_of(equations),
                  [](Expr node) { return node.op() == Op::event || (is_atom(node) && node.op() != Op::symbol); });
}

std::vector<Expr> states_of(const FlatModel& model) {
  const std::vector<Expr> sides = sides_of(model.equations);
  std::vector<Expr> states;
  for (const Expr rate : find_all(sides, Op::der)) {
    if (rate[0].op() == Op::symbol) states.push_back(rate[0]);
  }
  std::ranges::sort(states, {}, &Expr::index);
  return states;
}

/// The initial conditions, but for those that say that all states begin at rest. Nothing unless they do say so.
std::optional<std::vector<Equation>> conditions_of_a_resting_start(const FlatModel& model,
                                                                   std::span<const Expr> states) {
  std::vector<Equation> others;
  ExprSet resting;
  for (const Equation& each : model.initial_equations) {
    const Expr rate = each.right.is(0) ? each.left : each.left.is(0) ? each.right : Expr();
    if (rate.exists() && rate.op() == Op::der) {
      resting.insert(rate[0]);
    } else {
      others.push_back(each);
    }
  }
  if (!std::ranges::all_of(states, [&](Expr state) { return resting.contains(state); })) return std::nullopt;
  for (const Expr unknown : symbols_where(model, [](Role role) { return role == Role::continuous; })) {
    if (model.declaration_of(unknown).fixed)
      others.push_back({unknown, default_start(model, unknown), model.equations.front().origin});
  }
  return others;
}

/// Each of `parameters` as a formula in what is given, if the first instant determines them all without a loop.
std::optional<std::vector<Equation>> values_at_the_first_instant(const FlatModel& flat,
                                                                 std::span<const Expr> parameters) try {
  FlatModel model = flat;
  const DynamicSystem dynamic = in_time(model);
  EquationSystem system = with_relations_free(model, dynamic, initial_system(model, dynamic).system);
  for (Unknown& unknown : system.unknowns) unknown.discrete = false;
  const ExplicitForm form = make_explicit(model, system);
  const auto is_known = [&](Expr atom) {
    return atom.op() == Op::time || (atom.op() == Op::symbol && is_given(model.role_of(atom)));
  };
  std::vector<Equation> values;
  for (const Expr parameter : parameters) {
    const auto found = form.formulas.find(parameter);
    if (found == form.formulas.end() || !std::ranges::all_of(atoms_in(found->second), is_known)) return std::nullopt;
    const auto defines_it = [&](const Equation& each) {
      return std::ranges::count(atoms_in(each.residual()), parameter) > 0;
    };
    const auto written = std::ranges::find_if(flat.initial_equations, defines_it);
    values.push_back({parameter, found->second, written == flat.initial_equations.end() ? 0 : written->origin});
  }
  return values;
} catch (const InputError&) {
  return std::nullopt;
}

/// A parameter with `fixed = false` has a place in a steady state if other parameters determine it, if the model begins
/// in a steady state, or if formulas give it at the start.
void add_initial_parameters(const FlatModel& model, std::span<const Expr> states, EquationSystem& system) {
  const std::vector<Expr> parameters = symbols_where(model, [](Role role) { return role == Role::initial_parameter; });
  if (parameters.empty()) return;
  const auto is_parameter = [&](Expr atom) { return atom.op() == Op::symbol && !is_unknown(model.role_of(atom)); };
  ExprSet mentioned;
  std::vector<Equation> added;
  for (const Equation& equation : model.initial_equations) {
    const std::vector<Expr> atoms = atoms_in(equation.residual());
    if (!std::ranges::all_of(atoms, is_parameter)) continue;
    mentioned.insert(atoms.begin(), atoms.end());
    added.push_back(equation);
  }
  const std::optional<std::vector<Equation>> at_the_start = conditions_of_a_resting_start(model, states);
  if (added.size() < parameters.size() && at_the_start && at_the_start->size() == parameters.size())
    added = *at_the_start;
  if (added.size() < parameters.size()) added = values_at_the_first_instant(model, parameters).value_or(added);
  system.equations.insert(system.equations.end(), added.begin(), added.end());
  if (added.size() < parameters.size()) {
    const auto open = std::ranges::find_if(parameters, [&](Expr atom) { return !mentioned.contains(atom); });
    const Expr culprit = open == parameters.end() ? parameters.front() : *open;
    throw InputError(model.declaration_of(culprit).place,
                     concat("a steady state with the parameter '", name_of(model, culprit),
                            "', which follows from a loop in the initial equations, is not supported"),
                     "give it a value, or declare it as a variable with an equation of its own");
  }
  for (const Expr parameter : parameters) system.unknowns.push_back(unknown_for(model, parameter));
}

}  // namespace

std::optional<Place> place_of_a_delay(const FlatModel& model) {
  const auto has_delay = [](std::span<const Equation> equations) {
    return has_node(sides_of(equations), [](Expr node) { return node.op() == Op::delay; });
  };
  if (!has_delay(model.equations)) return std::nullopt;
  const auto found = std::ranges::find_if(model.equations, [&](const Equation& each) { return has_delay({&each, 1}); });
  return model.origins[found->origin].place;
}

std::optional<Diagnostic> warning_about_memory(const FlatModel& model) {
  std::vector<std::string> names;
  Place first;
  for (const auto& [left, right, origin, source] : model.equations) {
    if (left.op() != Op::symbol || model.role_of(left) != Role::discrete) continue;
    if (std::ranges::count(find_all({&right, 1}, Op::pre), pre(left)) == 0) continue;
    if (names.empty()) first = model.declaration_of(left).place;
    names.push_back(concat("'", name_of(model, left), "'"));
  }
  if (names.empty()) return std::nullopt;
  return Diagnostic{
      .place = first,
      .message = concat(list_in_words(names), names.size() == 1
                                                  ? " remembers its past, which is taken to be its start value"
                                                  : " remember their past, which is taken to be their start values"),
      .help =
          "no `when` fires in a steady state, so the plant may never come to this one; `simulate` and `verify` follow "
          "events",
      .severity = Severity::warning};
}

SteadySystem at_rest(const FlatModel& model, Derivatives derivatives) {
  const bool is_dynamic = involves_time(model.equations);
  SteadySystem steady{.states = is_dynamic ? states_of(model) : std::vector<Expr>()};
  EquationSystem& system = steady.system;
  system.unknowns.reserve(model.equations.size());
  for (const Expr unknown : symbols_where(model, is_unknown)) system.unknowns.push_back(unknown_for(model, unknown));
  system.equations = model.equations;
  if (derivatives == Derivatives::zero && !steady.states.empty()) {
    for (const auto& [redundant, total] : conserved_totals(model)) system.equations[redundant] = total;
    steady.motion = allow_steady_motion(model, system.equations);
  }
  add_initial_parameters(model, steady.states, system);

  Rewriter rest = rest_rewriter(model, derivatives, steady.motion, {});
  for (Equation& equation : std::span(system.equations).subspan(is_dynamic ? 0 : model.equations.size())) {
    const bool defines_discrete = equation.left.op() == Op::symbol && model.role_of(equation.left) == Role::discrete;
    equation.right = defines_discrete ? rest_rewriter(model, derivatives, steady.motion, equation.left)(equation.right)
                                      : rest(equation.right);
    equation.left = rest(equation.left);
  }
  for (Assertion assertion : model.assertions) {
    assertion.condition = rest(assertion.condition);
    if (!assertion.condition.is(1)) steady.assertions.push_back(std::move(assertion));
  }
  if (derivatives == Derivatives::free) {
    for (const Expr state : steady.states) system.unknowns.push_back(unknown_for(model, der(state)));
  }
  return steady;
}

}  // namespace settle
