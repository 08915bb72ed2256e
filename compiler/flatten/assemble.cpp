#include "compiler/flatten/assemble.h"

#include <algorithm>
#include <map>
#include <set>

#include "compiler/flatten/component.h"
#include "compiler/flatten/discreteness.h"
#include "compiler/flatten/junctions.h"
#include "compiler/flatten/parameter_cycles.h"
#include "compiler/flatten/shared_starts.h"
#include "compiler/flatten/streams.h"
#include "compiler/flatten/unit_check.h"
#include "compiler/flatten/vanished_states.h"
#include "compiler/flatten/world.h"
#include "runtime/support/memory.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

Role role_at(const FlatModel& model, int index) { return model.declaration_of(model.variables[index]).role; }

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

  [[nodiscard]] bool is_open(int index) const { return role_at(world_.model, index) == Role::initial_parameter; }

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
    if (value.is_constant() && !is_open(index)) return;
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
    if (!is_open(visit.index) && std::ranges::none_of(visit.needs, [&](int index) { return is_open(index); })) return;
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
    } else if (entry.is_assigned_in_when && role_at(world.model, index) == Role::continuous) {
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
    // Those of bindings come first.
    model.impure_calls.insert(model.impure_calls.begin(), effects->impure_calls.begin(), effects->impure_calls.end());
  }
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

/// From the symbols in the order of their first use to those of the finished model.
class Renumbering {
 public:
  Renumbering(Symbols& symbols, std::span<const int> order) : replacements_(symbols.size()) {
    constexpr int stray = -1;
    std::vector<int> numbers(symbols.size(), stray);
    int next = 0;
    for (const int index : order) numbers[index] = next++;
    for (int& number : numbers) {
      if (number == stray) number = next++;
    }
    // Otherwise nearly every expression is built a second time, and the first stays in the graph.
    const bool is_in_place = symbols.are_alone_in_graph();
    if (is_in_place) Graph::current().renumber_symbols(numbers);
    for (int index = 0; index < std::ssize(numbers); ++index) {
      const Symbol& entry = symbols[index];
      const int seen_as = is_in_place ? numbers[index] : index;
      if (numbers[index] < std::ssize(order)) {
        replacements_[seen_as] = entry.is_structural() ? entry.known : symbol(numbers[index]);
      } else {
        strays_.try_emplace(seen_as, entry.component->span(),
                            concat(in_quotes(entry.name()), " is not a part of the model"));
      }
    }
  }

  [[nodiscard]] Expr replacement_for(Expr symbol) const {
    if (!replacements_[symbol.index()].exists()) throw Fault(strays_.at(symbol.index()));
    return replacements_[symbol.index()];
  }

 private:
  std::vector<Expr> replacements_;
  std::map<int, Fault> strays_;
};

/// The instance tree is the largest thing that flattening makes, so it goes as soon as it can.
void release_instances(World& world) {
  constexpr std::size_t worth_returning = 10'000;
  Scope& top = world.top->scope;
  world.instances.clear();
  world.symbols.clear();
  top.components.clear();
  top.bases.clear();
  top.shared_values.clear();
  if (world.component_count > worth_returning) return_free_memory();
}

}  // namespace

FlatModel assemble(World& world, Declarations& declarations, std::span<Component* const> variables) {
  std::vector<int> order;
  for (Component* component : variables) {
    for (std::size_t k = 0, count = element_count(*component); k < count; ++k)
      order.push_back(component->first_symbol + static_cast<int>(k));
  }
  world.model.variables.resize(world.symbols.size());
  // Only now: names that lay among the instances would keep the pages of those from being returned.
  for (const int index : order) world.model.variables[index].name = world.symbols[index].name();
  gather_effects(world);
  resolve_streams(world);
  open_parameter_cycles(world, order);
  fix_factors_of_vanished_states(world);
  settle_roles(world, declarations, order);
  share_start_values(world, order);
  check_discrete_equations(world);
  check_units(world);
  join_semi_linear_flows(world, order);
  if (const std::optional<ast::Span> doubt = world.symbols.doubtful_decision())
    world.model.doubtful_decision = world.library.place(*doubt);
  // Generated code keeps the parameters in one struct and the variables in the next, and numbers them alike.
  std::ranges::stable_partition(order, [&](int index) { return is_given(role_at(world.model, index)); });

  const Renumbering renumbering(world.symbols, order);
  release_instances(world);

  FlatModel model = std::move(world.model);
  if (order.size() != model.variables.size() || !std::ranges::is_sorted(order)) {
    std::vector<Variable> sorted;
    sorted.reserve(order.size());
    for (const int index : order) sorted.push_back(std::move(model.variables[index]));
    model.variables = std::move(sorted);
  }
  Rewriter rewriter([&](Expr node) {
    if (node.op() == Op::symbol) return renumbering.replacement_for(node);
    return node.is_constant() ? node : Expr();
  });
  rewrite_all(model, std::ref(rewriter));
  // Several properties of one state of a medium repeat the assertions of the function that they share.
  std::set<std::tuple<std::uint32_t, int, std::string>> seen;
  std::erase_if(model.assertions, [&](const Assertion& each) {
    return each.condition.is(1) || !seen.emplace(each.condition.id(), each.origin, each.message).second;
  });
  std::erase_if(model.reinits, [](const Reinit& reinit) { return reinit.condition.is(0); });
  drop_unused_declarations(model);
  return model;
}

}  // namespace settle::flattening
