#include "runtime/verify/subsystems.h"

#include <algorithm>
#include <set>
#include <utility>

#include "runtime/support/bipartite.h"

namespace settle::verifying {
namespace {

ExprSet set_of_atoms(std::span<const Expr> formulas) {
  const std::vector<Expr> atoms = atoms_in(formulas);
  return {atoms.begin(), atoms.end()};
}

bool holds_any(const ExprSet& atoms, std::span<const Expr> wanted) {
  return std::ranges::any_of(wanted, [&](Expr atom) { return atoms.contains(atom); });
}

/// What an event may change, and the formulas that say how.
struct Jumping {
  std::vector<Expr> atoms;
  std::vector<Expr> formulas;
};

std::vector<Jumping> each_that_jumps(const UncertainModel& model) {
  std::vector<Jumping> all;
  all.reserve(model.carried.size());
  for (const Carried& each : model.carried) all.push_back({{each.atom}, {each.next}});
  for (const Recalled& each : model.recalled) all.push_back({{each.atom}, {each.before, each.next}});
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    if (model.next_states[k] != model.states[k]) all.push_back({{model.states[k]}, {model.next_states[k]}});
  }
  return all;
}

Jumping joined(const std::vector<Jumping>& all, const std::function<bool(int)>& is_member) {
  Jumping group;
  for (int k = 0; k < std::ssize(all); ++k) {
    if (!is_member(k)) continue;
    std::ranges::copy(all[k].atoms, std::back_inserter(group.atoms));
    std::ranges::copy(all[k].formulas, std::back_inserter(group.formulas));
  }
  return group;
}

std::vector<Jumping> groups_of_events(const UncertainModel& model) {
  const std::vector<Jumping> all = each_that_jumps(model);
  Incidence links(all.size());
  for (int reader = 0; reader < std::ssize(all); ++reader) {
    const ExprSet read = set_of_atoms(all[reader].formulas);
    for (int other = 0; other < std::ssize(all); ++other) {
      if (!holds_any(read, all[other].atoms)) continue;
      links[reader].push_back(other);
      links[other].push_back(reader);
    }
  }
  std::vector<Jumping> groups;
  for (const std::vector<int>& members : strong_components(links)) {
    groups.push_back(joined(all, [&](int k) { return std::ranges::count(members, k) > 0; }));
  }
  return groups;
}

/// By a breadth-first search, from the states that the events read to those whose rates hold them.
std::vector<int> states_near(const Jumping& group, const UncertainModel& model, std::size_t count) {
  const ExprSet read = atoms_behind(group.formulas, model);
  std::vector<int> found;
  std::vector<int> found_from(model.states.size(), -1);
  for (int k = 0; k < std::ssize(model.states); ++k) {
    if (read.contains(model.states[k]) || std::ranges::count(group.atoms, model.states[k]) > 0) found.push_back(k);
  }
  std::vector<int> near = found;
  const auto add = [&](int state) {
    if (std::ranges::count(near, state) == 0) near.push_back(state);
  };
  bool is_loop_closed = false;
  for (std::size_t next = 0; next < found.size(); ++next) {
    const ExprSet causes = atoms_behind({&model.rates[found[next]], 1}, model);
    if (!is_loop_closed && holds_any(causes, group.atoms)) {
      is_loop_closed = true;
      for (int state = found[next]; state >= 0; state = found_from[state]) add(state);
    }
    for (int k = 0; k < std::ssize(model.states); ++k) {
      if (!causes.contains(model.states[k]) || std::ranges::count(found, k) > 0) continue;
      found_from[k] = found[next];
      found.push_back(k);
    }
  }
  for (std::size_t k = 0; k < found.size() && near.size() < count; ++k) add(found[k]);
  return near;
}

/// A discrete input may jump, and so a loop that holds one is not taken to stay on its branch.
void add_as_inputs(const ExprTest& is_wanted, const UncertainModel& model, UncertainModel& part) {
  const auto add = [&](Expr atom, bool may_jump) {
    if (is_wanted(atom)) part.inputs.push_back({.atom = atom, .range = Interval::empty(), .is_discrete = may_jump});
  };
  for (std::size_t k = 0; k < model.states.size(); ++k) add(model.states[k], model.next_states[k] != model.states[k]);
  for (const Carried& each : model.carried) add(each.atom, true);
}

UncertainModel subsystem(const UncertainModel& model, std::span<const int> states, std::span<const Expr> jumping) {
  const auto is_own = [&](Expr atom) { return std::ranges::count(jumping, atom) > 0; };
  UncertainModel part{.numbers = model.numbers, .inputs = model.inputs, .first_implicit = model.first_implicit};
  for (const int k : states) {
    part.states.push_back(model.states[k]);
    part.first_states.push_back(model.first_states[k]);
    part.rates.push_back(model.rates[k]);
    part.next_states.push_back(model.next_states[k]);
  }
  std::ranges::copy_if(model.carried, std::back_inserter(part.carried), is_own, &Carried::atom);
  std::ranges::copy_if(model.recalled, std::back_inserter(part.recalled), is_own, &Recalled::atom);
  part.variables = part.states;
  std::ranges::transform(part.carried, std::back_inserter(part.variables), &Carried::atom);
  part.values = part.event_conditions = part.variables;
  const ExprSet needed = atoms_behind(part.rates, model);
  // Its events read no loop, so it needs no `event_residuals`.
  if (holds_any(needed, model.implicit.unknowns)) part.implicit = model.implicit;
  // They say where the loops' branch may be sought.
  for (const Claim& claim : model.claims) {
    if (std::ranges::count(part.implicit.unknowns, claim.variable) == 0) continue;
    part.claims.push_back({.condition = claim.condition, .variable = claim.variable, .can_be_shown = false});
  }
  add_as_inputs([&](Expr atom) { return needed.contains(atom) && std::ranges::count(part.variables, atom) == 0; },
                model, part);
  return part;
}

}  // namespace

ExprSet atoms_behind(std::span<const Expr> formulas, const UncertainModel& model) {
  ExprSet atoms = set_of_atoms(formulas);
  if (holds_any(atoms, model.implicit.unknowns)) atoms.merge(set_of_atoms(model.implicit.residuals));
  return atoms;
}

std::vector<int> states_near_events(const UncertainModel& model, std::size_t count) {
  return states_near(joined(each_that_jumps(model), [](int) { return true; }), model, count);
}

std::vector<UncertainModel> subsystems_of(const UncertainModel& model, std::size_t count) {
  std::vector<UncertainModel> parts;
  std::set<int> taken;
  for (const Jumping& group : groups_of_events(model)) {
    if (holds_any(set_of_atoms(group.formulas), model.implicit.unknowns)) return {};
    std::vector<int> states = states_near(group, model, count);
    // A state that another group sets is an input here.
    std::erase_if(states, [&](int k) {
      return model.next_states[k] != model.states[k] && std::ranges::count(group.atoms, model.states[k]) == 0;
    });
    taken.insert(states.begin(), states.end());
    parts.push_back(subsystem(model, states, group.atoms));
  }
  std::vector<int> others;
  for (int k = 0; k < std::ssize(model.states); ++k) {
    if (!taken.contains(k)) others.push_back(k);
  }
  if (!others.empty()) parts.push_back(subsystem(model, others, {}));
  return parts;
}

UncertainModel without_motion(const UncertainModel& model) {
  UncertainModel still{.numbers = model.numbers,
                       .inputs = model.inputs,
                       .implicit = model.implicit,
                       .variables = model.variables,
                       .values = model.values,
                       .claims = model.claims,
                       .event_residuals = model.event_residuals};
  for (const Expr condition : model.event_conditions) still.claims.push_back({condition});
  add_as_inputs([](Expr) { return true; }, model, still);
  return still;
}

UncertainModel without_bystanders(const UncertainModel& model, const std::vector<bool>& wanted,
                                  std::vector<bool>& is_lost) {
  std::vector<Expr> needed = joined(each_that_jumps(model), [](int) { return true; }).formulas;
  std::ranges::copy(model.implicit.residuals, std::back_inserter(needed));
  std::ranges::copy(model.event_residuals, std::back_inserter(needed));
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    if (wanted[k]) needed.insert(needed.end(), {model.claims[k].condition, model.event_conditions[k]});
  }
  ExprSet dropped(model.states.begin(), model.states.end());
  while (!needed.empty()) {
    for (const Expr atom : atoms_in(std::exchange(needed, {}))) {
      if (dropped.erase(atom) > 0)
        needed.push_back(model.rates[std::ranges::find(model.states, atom) - model.states.begin()]);
    }
  }
  UncertainModel rest = model;
  for (int k = static_cast<int>(model.states.size()) - 1; k >= 0; --k) {
    if (!dropped.contains(model.states[k])) continue;
    for (auto* list : {&rest.states, &rest.first_states, &rest.rates, &rest.next_states})
      list->erase(list->begin() + k);
  }
  const auto needs_dropped = [&](Expr formula) {
    return has_node({&formula, 1}, [&](Expr node) { return dropped.contains(node); });
  };
  is_lost.clear();
  for (Expr& value : rest.values) {
    is_lost.push_back(needs_dropped(value));
    if (is_lost.back()) value = 0.0;
  }
  for (std::size_t k = 0; k < rest.claims.size(); ++k) {
    if (needs_dropped(rest.claims[k].condition) || needs_dropped(rest.event_conditions[k])) {
      rest.claims[k].condition = rest.event_conditions[k] = 0.0;
    }
  }
  return rest;
}

}  // namespace settle::verifying
