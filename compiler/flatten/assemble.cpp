#include "compiler/flatten/assemble.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/discreteness.h"
#include "compiler/flatten/unit_check.h"
#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Walks through the parameters' values, depth first and without recursion, since chains of them can be long.
class ParameterWalk {
 public:
  ParameterWalk(World& world, Declarations& declarations)
      : world_(world), declarations_(declarations), marks_(world.symbols.size()) {}

  void visit(int root) {
    for (enter(root); !path_.empty();) {
      Visit& top = path_.back();
      if (top.next < top.needs.size()) {
        enter(top.needs[top.next++]);
      } else {
        leave(top);
        path_.pop_back();
      }
    }
  }

 private:
  enum class Mark { unseen, open, done };

  struct Visit {
    int index;
    std::vector<int> needs;
    std::size_t next;
  };

  void enter(int index) {
    if (marks_[index] == Mark::open) {
      std::vector<const Symbol*> cycle;
      for (auto visit = std::ranges::find(path_, index, &Visit::index); visit != path_.end(); ++visit) {
        cycle.push_back(&world_.symbols[visit->index]);
      }
      fail_for_cycle(cycle);
    }
    const Expr value = world_.model.variables[index].value;
    if (marks_[index] == Mark::done || !value.exists()) return;
    marks_[index] = Mark::open;
    Visit visit{index, {}, 0};
    for (const Expr atom : value.is_constant() ? std::vector<Expr>() : atoms_in(value)) {
      if (atom.op() != Op::symbol || world_.symbols.is_variable(atom)) {
        const Symbol& parameter = world_.symbols[index];
        fail(parameter.component->span(),
             concat(in_quotes(parameter.name()), " is a parameter, but its value can change over time"));
      }
      visit.needs.push_back(atom.index());
    }
    path_.push_back(std::move(visit));
  }

  /// A parameter that the initial equations determine takes those that depend on it along.
  void leave(const Visit& visit) {
    FlatModel& model = world_.model;
    marks_[visit.index] = Mark::done;
    const auto is_open = [&](int index) { return model.role_of(symbol(index)) == Role::initial_parameter; };
    if (!is_open(visit.index) && std::ranges::none_of(visit.needs, is_open)) return;
    declarations_.change_role(visit.index, Role::initial_parameter);
    const Expr value = std::exchange(model.variables[visit.index].value, Expr());
    model.initial_equations.push_back(
        {symbol(visit.index), value, binding_origin(*world_.symbols[visit.index].component)});
  }

  World& world_;
  Declarations& declarations_;
  std::vector<Mark> marks_;
  std::vector<Visit> path_;
};

void settle_roles(World& world, Declarations& declarations, std::span<const int> order) {
  for (const int index : order) {
    const Symbol& entry = world.symbols[index];
    if (entry.is_structural()) {
      declarations.change_role(index, Role::structural);
      world.model.variables[index].value = entry.known;
    } else if (entry.is_assigned_in_when && world.model.role_of(symbol(index)) == Role::continuous) {
      declarations.change_role(index, Role::discrete);
    }
  }
  ParameterWalk walk(world, declarations);
  for (const int index : order) walk.visit(index);
}

void gather_effects(World& world) {
  FlatModel& model = world.model;
  for (Effects* effects : {&world.equation_effects, &world.binding_effects}) {
    std::ranges::move(effects->assertions, std::back_inserter(model.assertions));
    std::ranges::move(effects->reinits, std::back_inserter(model.reinits));
    std::ranges::move(effects->terminations, std::back_inserter(model.terminations));
  }
}

void rewrite_all(FlatModel& model, Rewriter& rewriter) {
  const auto rewrite = [&](auto&... expressions) { ((expressions = rewriter(expressions)), ...); };
  for (Variable& variable : model.variables)
    rewrite(variable.value, variable.start, variable.min, variable.max, variable.nominal);
  for (Equation& equation : model.equations) rewrite(equation.left, equation.right);
  for (Equation& equation : model.initial_equations) rewrite(equation.left, equation.right);
  for (Assertion& assertion : model.assertions) rewrite(assertion.condition);
  for (Reinit& reinit : model.reinits) rewrite(reinit.condition, reinit.state, reinit.value);
  for (Termination& termination : model.terminations) rewrite(termination.condition);
}

/// Keeps the declarations that are still in use, in the order of their first variables.
void drop_unused_declarations(FlatModel& model) {
  std::vector<Declaration> kept;
  std::vector<int> numbers(model.declarations.size(), -1);
  for (Variable& variable : model.variables) {
    int& number = numbers[variable.declaration];
    if (number < 0) {
      number = static_cast<int>(kept.size());
      kept.push_back(std::move(model.declarations[variable.declaration]));
    }
    variable.declaration = number;
  }
  model.declarations = std::move(kept);
}

}  // namespace

FlatModel assemble(World& world, Declarations& declarations, std::span<Component* const> variables) {
  std::vector<int> order;
  for (Component* component : variables) {
    for (std::size_t k = 0, count = element_count(*component); k < count; ++k)
      order.push_back(component->first_symbol + static_cast<int>(k));
  }
  world.model.variables.resize(world.symbols.size());
  settle_roles(world, declarations, order);
  check_discrete_equations(world);
  gather_effects(world);
  check_units(world);
  // Generated code keeps the parameters in one struct and the variables in the next, and numbers them alike.
  std::ranges::stable_partition(order, [&](int index) { return is_given(world.model.role_of(symbol(index))); });

  FlatModel model = std::move(world.model);
  std::vector<Variable> sorted;
  sorted.reserve(order.size());
  std::vector<Expr> replacements(world.symbols.size());
  for (const int index : order) {
    const Symbol& entry = world.symbols[index];
    replacements[index] = entry.is_structural() ? entry.known : symbol(static_cast<int>(sorted.size()));
    sorted.push_back(std::move(model.variables[index]));
  }
  model.variables = std::move(sorted);
  Rewriter rewriter([&](Expr node) {
    if (node.op() != Op::symbol) return node.is_constant() ? node : Expr();
    const Symbol& entry = world.symbols[node.index()];
    if (!replacements[node.index()].exists())
      fail(entry.component->span(), concat(in_quotes(entry.name()), " is not a part of the model"));
    return replacements[node.index()];
  });
  rewrite_all(model, rewriter);
  std::erase_if(model.assertions, [](const Assertion& assertion) { return assertion.condition.is(1); });
  std::erase_if(model.reinits, [](const Reinit& reinit) { return reinit.condition.is(0); });
  drop_unused_declarations(model);
  return model;
}

}  // namespace settle::flattening
