#include "runtime/envelope/uncertain_model.h"

#include <algorithm>
#include <cmath>

#include "runtime/dynamics/initial_system.h"
#include "runtime/envelope/proof_states.h"
#include "runtime/expression/domains.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/tape.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/explicit_form.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Those whose block of the loops is not the same in an event, or rests on one that is not.
ExprSet unknowns_changed_by_events(const UncertainModel& model) {
  const std::vector<Expr>& unknowns = model.implicit.unknowns;
  ExprSet changed;
  std::size_t first = 0;  // of the block
  std::size_t last = 0;
  bool is_changed = false;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    is_changed = is_changed || model.event_residuals[k] != model.implicit.residuals[k];
    for (const Expr atom : atoms_in(model.event_residuals[k])) {
      is_changed = is_changed || changed.contains(atom);
      const auto found = std::ranges::find(unknowns, atom);
      if (found != unknowns.end()) last = std::max<std::size_t>(last, found - unknowns.begin());
    }
    if (k < last) continue;
    for (; first <= k; ++first) {
      if (is_changed) changed.insert(unknowns[first]);
    }
    is_changed = false;
  }
  return changed;
}

bool events_read_loops_that_they_change(const UncertainModel& model) {
  const ExprSet changed = unknowns_changed_by_events(model);
  std::vector<Expr> formulas = model.next_states;
  for (const Carried& each : model.carried) formulas.push_back(each.next);
  for (const Recalled& each : model.recalled) formulas.push_back(each.next);
  for (std::size_t k = 0; k < model.claims.size(); ++k) {
    if (model.event_conditions[k] != model.claims[k].condition) formulas.push_back(model.event_conditions[k]);
  }
  return has_node(formulas, [&](Expr node) { return changed.contains(node); });
}

class UncertainModelBuilder {
 public:
  UncertainModelBuilder(const FlatModel& model, const Settings& settings, double start_time)
      : model_(model), settings_(settings), start_time_(start_time), dynamic_(in_time(model)) {
    require_exact_shape(model);
    if (!dynamic_.events.delays.empty()) {
      throw InputError(model.origins[dynamic_.events.delays[0].origin].place,
                       "proofs over time about a delay() are not supported",
                       "put a chain of first-order lags in its place");
    }
    for (const HeldCall& call : dynamic_.events.calls) {
      if (!call.results.empty()) throw cannot_prove(call.written.call, model.origins[call.written.origin].place);
    }
  }

  UncertainModel build(std::span<const Expr> variables) && {
    collect_free_symbols();
    std::vector<Expr> signals(result_.inputs.size());
    std::ranges::transform(result_.inputs, signals.begin(), &Uncertainty::atom);
    counts_ = states_for_proofs(model_, dynamic_, signals);
    result_.states = state_atoms(dynamic_, counts_);
    add_motion(variables);
    add_first_values();
    for (ConservedQuantity invariant : model_.hidden_invariants) {
      for (Expr* part : {&invariant.numerator, &invariant.denominator}) *part = resolve_(*part);
      result_.hidden_invariants.push_back(std::move(invariant));
    }
    require_known_atoms();
    return std::move(result_);
  }

 private:
  void add_uncertainty(std::vector<Uncertainty>& list, Uncertainty entry, Expr low, Expr high, const Place& place) {
    if (!low.is_constant() || !high.is_constant()) {
      throw InputError(place, concat("a range of '", entry.name,
                                     "' whose ends are themselves uncertain or missing is not supported"));
    }
    entry.range = hull(enclose(low), enclose(high));
    entry.declared = Interval::enclosing(low.value(), high.value());
    if (entry.declared.is_empty())
      throw InputError(place, concat("the range of '", entry.name, "' must run from low to high"));
    list.push_back(std::move(entry));
  }

  void collect_free_symbols() {
    nominal_ = given_values(model_, settings_);
    std::vector<Expr> free;
    std::vector<Expr> unset_inputs;
    for (const Expr symbol : symbols_where(model_, is_given)) {
      const Setting* const setting = setting_of(settings_, symbol);
      const Declaration& declaration = model_.declaration_of(symbol);
      const Variable& variable = model_.variable_of(symbol);
      const bool is_input = declaration.role == Role::input;
      if (setting != nullptr) {
        if (setting->low == setting->high) {
          result_.fixed.push_back(*setting);
          continue;
        }
        add_uncertainty(is_input ? result_.inputs : result_.numbers, entry_for(symbol), setting->low, setting->high,
                        declaration.place);
      } else if (is_input && (declaration.type != Type::real || variable.min.exists() || variable.max.exists())) {
        unset_inputs.push_back(symbol);
      } else {
        continue;
      }
      free.push_back(symbol);
    }
    givens_ = given_in_terms_of(model_, settings_, free);
    for (const Expr input : unset_inputs) add_input(input);
  }

  [[nodiscard]] Uncertainty entry_for(Expr symbol) const {
    return {.atom = symbol,
            .source = symbol,
            .name = name_of(model_, symbol),
            .nominal = nominal_[symbol],
            .is_discrete = model_.declaration_of(symbol).type != Type::real};
  }

  void add_input(Expr input) {
    const Declaration& declaration = model_.declaration_of(input);
    const Variable& variable = model_.variable_of(input);
    Expr low = input;
    Expr high = input;
    if (declaration.type == Type::boolean || declaration.type == Type::enumeration) {
      low = declaration.type == Type::boolean ? 0 : 1;
      high = std::max(1.0, static_cast<double>(declaration.literals.size()));
    }
    add_uncertainty(result_.inputs, entry_for(input), variable.min.exists() ? resolve_(variable.min) : low,
                    variable.max.exists() ? resolve_(variable.max) : high, declaration.place);
  }

  /// The variable whose value or start it is, if there is one.
  [[nodiscard]] const Variable* owner_of(Expr between) const {
    const auto has_it = [&](Expr attribute) {
      return attribute.exists() && attribute.op() == Op::between && attribute[3] == between[3];
    };
    const auto found =
        std::ranges::find_if(model_.variables, [&](auto& x) { return has_it(x.value) || has_it(x.start); });
    return found == model_.variables.end() ? nullptr : &*found;
  }

  Expr number_for(Expr between) {
    const auto [entry, is_new] = number_of_serial_.try_emplace(between[3]);
    if (!is_new) return entry->second;
    const Expr atom = entry->second = spare_symbol(model_, number_of_serial_.size());
    const Variable* const owner = owner_of(between);
    const bool is_start = owner != nullptr && !owner->value.exists();
    const std::string name = owner == nullptr ? to_modelica(model_, between) : owner->name + (is_start ? ".start" : "");
    const double nominal = evaluate(between[0], nominal_);
    nominal_.set(atom, nominal);
    add_uncertainty(result_.numbers,
                    {.atom = atom,
                     .source = owner == nullptr ? between
                               : is_start       ? owner->start
                                                : owner->value,
                     .name = name,
                     .nominal = nominal},
                    between[1], between[2], owner == nullptr ? model_.place : model_.declaration_of(*owner).place);
    return atom;
  }

  Expr replace_given(Expr node) {
    if (node.op() == Op::loop_result) throw cannot_prove(node[0], model_.place);
    const auto given = givens_.find(node);
    if (given != givens_.end()) return given->second == node ? node : resolve_(given->second);
    return is_atom(node) ? node : Expr();
  }

  Expr finish_mark(Expr node) {
    if (node.op() == Op::between) return number_for(node);
    return node.op() == Op::homotopy || node.op() == Op::event ? node[0] : node;
  }

  /// `known` gives the atoms that a simulation would set. They are replaced before the system is ordered.
  ExplicitForm solved(EquationSystem system, const ExprMap<Expr>& known) {
    Rewriter put_known = substitution(known);
    rewrite_sides(system.equations, [&](Expr side) { return resolve_(put_known(release_(side))); });
    return make_explicit(model_, system);
  }

  [[nodiscard]] bool has_reinit(Expr atom) const {
    return std::ranges::count(dynamic_.events.reinits, atom, &Reinit::state) > 0;
  }

  /// Is the memory, in every pass, the same as the present `value` of its source?
  [[nodiscard]] bool is_own_memory(Expr value, const Memory& memory) const {
    const auto is_state = [&](Expr atom) { return std::ranges::count(result_.states, atom) > 0; };
    if (is_state(memory.source)) return true;
    if (start_matters_) return false;
    const auto cannot_jump = [&](Expr atom) {
      return atom.op() == Op::time || (is_state(atom) && !has_reinit(atom)) ||
             std::ranges::count(result_.numbers, atom, &Uncertainty::atom) > 0;
    };
    return std::ranges::all_of(atoms_in(value), cannot_jump) &&
           !has_node({&value, 1}, [](Expr node) { return is_jump(node.op()); });
  }

  void note_effects_of_terminal() {
    std::vector<Expr> formulas = sides_of(model_.equations);
    for (const Reinit& reinit : model_.reinits) formulas.push_back(reinit.condition);
    if (find_all(formulas, Op::terminal).empty()) return;
    const ExplicitForm form = solved(system_for_states(dynamic_, counts_), {{initial(), 0.0}});
    const auto may_change = [&](Expr atom) {
      return atom.op() == Op::terminal || atom.op() == Op::pre || has_reinit(atom) ||
             std::ranges::count(form.implicit.unknowns, atom) > 0;
    };
    Rewriter put_formulas = substitution(form.formulas);
    std::ranges::copy_if(result_.variables, std::back_inserter(result_.changed_by_terminal), [&](Expr variable) {
      return std::ranges::any_of(atoms_in(put_formulas(variable)), may_change);
    });
  }

  /// Such as pre of a continuous variable outside a `when`.
  void require_known_atoms() const {
    ExprSet known(result_.states.begin(), result_.states.end());
    known.insert(model_time());
    known.insert(result_.implicit.unknowns.begin(), result_.implicit.unknowns.end());
    for (const auto* list : {&result_.numbers, &result_.inputs}) {
      for (const Uncertainty& each : *list) known.insert(each.atom);
    }
    for (const Carried& each : result_.carried) known.insert(each.atom);
    const auto require = [&](std::span<const Expr> formulas) {
      for (const Expr atom : atoms_in(formulas)) {
        if (known.contains(atom)) continue;
        const Expr under = symbol_under(atom);
        throw InputError(under.op() == Op::symbol ? model_.declaration_of(under).place : model_.place,
                         concat("proofs over time are not supported for this use of ", to_modelica(model_, atom)));
      }
    };
    for (const std::vector<Expr>& formulas : {result_.rates, result_.implicit.residuals, result_.outputs(), watched_})
      require(formulas);
    for (const Recalled& each : result_.recalled) known.insert(each.atom);
    for (const Carried& each : result_.carried) require({&each.next, 1});
    require(result_.next_states);
    require(result_.event_residuals);
    require(result_.event_conditions);
  }

  void add_motion(std::span<const Expr> variables) {
    ExprMap<Expr> constant{{initial(), 0.0}, {terminal(), 0.0}};
    ExprMap<Expr> quiet;
    ExprMap<Expr> ticking;
    for (const Expr sample : dynamic_.events.samples) {
      const Expr passed = (model_time() - resolve_(sample[0])) / resolve_(sample[1]);
      const ExprMap<Expr> at_start{{model_time(), start_time_}};
      const Expr count = max(floor(passed) + 1.0, 0.0);
      result_.carried.push_back({pre(sample), max(ceil(substitution(at_start)(passed)), 0.0), count});
      quiet.emplace(sample, 0.0);
      ticking.emplace(sample, pre(sample) < count);
    }
    for (const Memory& memory : dynamic_.events.memories) {
      if (memory.atom[0].op() == Op::edge) quiet.emplace(memory.atom, 1.0);
    }
    const ExplicitForm form = solved(system_for_states(dynamic_, counts_), constant);
    Rewriter put_constant = substitution(constant);
    Rewriter put_formulas = substitution(form.formulas);
    const auto in_general = [&](Expr formula) { return put_formulas(resolve_(put_constant(release_(formula)))); };

    Rewriter put_quiet = substitution(quiet);
    std::vector<Memory> recalled;
    std::vector<Memory> discrete;
    for (const Memory& memory : dynamic_.events.memories) {
      if (memory.atom[0].op() == Op::edge || !is_continuous(model_, memory.source)) {
        discrete.push_back(memory);
      } else if (const Expr value = in_general(memory.source); is_own_memory(value, memory)) {
        ticking.emplace(memory.atom, value);
      } else {
        recalled.push_back(memory);
      }
    }
    Rewriter put_ticking = substitution(ticking);
    const auto in_event = [&](Expr formula) { return put_ticking(in_general(formula)); };
    const auto in_motion = [&](Expr formula) { return put_ticking(put_quiet(in_general(formula))); };

    for (const Expr state : result_.states) result_.rates.push_back(in_motion(der(state)));
    result_.implicit.unknowns = form.implicit.unknowns;
    for (const Expr residual : form.implicit.residuals)
      result_.implicit.residuals.push_back(put_ticking(put_quiet(residual)));
    result_.variables.assign(variables.begin(), variables.end());
    for (const Expr variable : variables) result_.values.push_back(in_motion(variable));
    add_claims(in_motion, in_event);
    note_effects_of_terminal();
    for (const Memory& memory : recalled) {
      result_.recalled.push_back({memory.atom, memory.source, in_motion(memory.source), in_event(memory.next)});
    }
    for (const Memory& memory : discrete) {
      const bool is_real = memory.source.op() == Op::symbol && model_.declaration_of(memory.source).type == Type::real;
      watched_.push_back(in_motion(memory.source));
      result_.carried.push_back({memory.atom, memory.source, in_event(memory.next), is_real});
    }
    result_.next_states = result_.states;
    for (const Reinit& reinit : dynamic_.events.reinits) {
      const auto state = std::ranges::find(result_.states, reinit.state);
      if (state == result_.states.end()) throw InputError(model_.origins[reinit.origin].place, "reinit needs a state");
      Expr& next = result_.next_states[state - result_.states.begin()];
      next = select(in_event(reinit.condition), in_event(reinit.value), next);
    }
    for (const Expr residual : form.implicit.residuals) result_.event_residuals.push_back(put_ticking(residual));
    if (!events_read_loops_that_they_change(result_)) result_.event_residuals.clear();
  }

  Expr asserted(std::size_t assertion) {
    const ExprMap<Expr> strict{{dynamic_.leniency, 0.0}};
    return false_where_undefined(release_(substitution(strict)(dynamic_.assertions[assertion].condition)));
  }

  /// The claims take `initial()` and `terminal()` for false, but an assertion must hold at those instants too.
  void judge_ends(const Rewriter::Rule& first_value) {
    const auto has = [](std::span<const Expr> roots, Op op) { return !find_all(roots, op).empty(); };
    const std::vector<Expr> sides = sides_of(model_.equations);
    const bool end_matters = has(sides, Op::terminal);
    for (std::size_t k = 0; k < model_.assertions.size(); ++k) {
      const std::span<const Expr> written(&model_.assertions[k].condition, 1);
      Claim& claim = result_.claims[k];
      if (end_matters || has(written, Op::terminal)) claim.can_be_shown = false;
      if (!start_matters_ && !has(written, Op::initial)) continue;
      const Expr first = first_value(asserted(k));
      if (enclose(first, [&](Expr atom) { return result_.range_of(atom); }).is(1)) continue;
      const auto is_number = [&](Expr atom) {
        return std::ranges::count(result_.numbers, atom, &Uncertainty::atom) > 0;
      };
      if (std::ranges::all_of(atoms_in(first), is_number)) {
        claim.condition = first && claim.condition;
      } else {
        claim.can_be_shown = false;
      }
    }
  }

  void add_claims(const Rewriter::Rule& in_motion, const Rewriter::Rule& in_event) {
    for (std::size_t k = 0; k < dynamic_.assertions.size(); ++k) {
      const Expr condition = asserted(k);
      const bool is_inside_when = has_node({&model_.assertions[k].condition, 1},
                                           [](Expr node) { return node.op() == Op::edge || node.op() == Op::sample; });
      result_.claims.push_back(
          {.condition = in_motion(condition), .assertion = static_cast<int>(k), .is_inside_when = is_inside_when});
      result_.event_conditions.push_back(in_event(condition));
    }
    for (const Unknown& unknown : dynamic_.written.unknowns) {
      const Expr within = within_limits(model_, unknown.atom);
      if (within.is(1)) continue;
      result_.claims.push_back({.condition = in_motion(within), .variable = unknown.atom});
      result_.event_conditions.push_back(result_.claims.back().condition);
    }
  }

  void add_first_values() {
    const EquationSystem system = initial_system(model_, dynamic_).system;
    Rewriter at_start = initial_rewriter(model_, dynamic_);
    ExprMap<Expr> known{{model_time(), start_time_}, {initial(), 1.0}, {terminal(), 0.0}};
    // A discrete input's start is its first value.
    for (const Uncertainty& input : result_.inputs) {
      if (input.is_discrete) known.emplace(input.atom, input.nominal);
    }
    const ExprMap<Expr> given = known;
    for (const Memory& memory : dynamic_.events.memories) {
      if (at_start(memory.atom) != memory.atom) known.emplace(memory.atom, substitution(given)(at_start(memory.atom)));
    }
    const ExplicitForm form = solved(system, known);
    Rewriter put_known = substitution(known);
    Rewriter put_formulas = substitution(form.formulas);
    const auto first_value = [&](Expr formula) { return put_formulas(resolve_(put_known(release_(formula)))); };
    for (const Expr state : result_.states) result_.first_states.push_back(first_value(state));
    for (std::size_t k = dynamic_.events.samples.size(); k < result_.carried.size(); ++k) {
      result_.carried[k].first = first_value(result_.carried[k].first);
    }
    for (Recalled& each : result_.recalled) each.first = first_value(each.first);
    result_.first_implicit = form.implicit;
    judge_ends(first_value);
    carry_initial_parameters(first_value);
    guess_implicit(system, known);
  }

  /// Each becomes a state that stays where it is.
  void carry_initial_parameters(const Rewriter::Rule& first_value) {
    for (const Expr parameter : symbols_where(model_, [](Role role) { return role == Role::initial_parameter; })) {
      result_.states.push_back(parameter);
      result_.next_states.push_back(parameter);
      result_.first_states.push_back(first_value(parameter));
      result_.rates.emplace_back(0.0);
    }
  }

  void guess_implicit(EquationSystem system, const ExprMap<Expr>& known) {
    if (result_.implicit.unknowns.empty() && result_.first_implicit.unknowns.empty()) return;
    Rewriter put_known = substitution(known);
    rewrite_sides(system.equations, [&](Expr side) { return put_known(release_(side)); });
    ExpressionLadder ladder(model_, system, ExpressionLadder::Purpose::first_instant);
    if (!ladder.solve(nominal_).converged) throw InputError(std::vector{ladder.explain_failure()});
    for (ImplicitPart* part : {&result_.implicit, &result_.first_implicit}) {
      for (const Expr unknown : part->unknowns) part->guesses.push_back(nominal_[unknown]);
    }
  }

  FlatModel model_;
  const Settings& settings_;
  double start_time_;
  DynamicSystem dynamic_;
  bool start_matters_ = !find_all(sides_of(model_.equations), Op::initial).empty();
  UncertainModel result_;
  Point nominal_;
  ExprMap<Expr> givens_;
  ExprMap<Expr> number_of_serial_;
  std::vector<int> counts_;
  std::vector<Expr> watched_;  ///< the discrete values and the conditions of when-clauses, between events
  ExprMap<Expr> released_ = released_switches(dynamic_.events);
  Rewriter release_ = substitution(released_);
  Rewriter resolve_{[this](Expr node) { return replace_given(node); }, [this](Expr node) { return finish_mark(node); }};
};

}  // namespace

Interval UncertainModel::range_of(Expr atom) const {
  for (const std::vector<Uncertainty>* list : {&numbers, &inputs}) {
    const auto found = std::ranges::find(*list, atom, &Uncertainty::atom);
    if (found != list->end()) return found->range;
  }
  return Interval::whole();
}

std::vector<Expr> UncertainModel::outputs() const {
  std::vector<Expr> all = values;
  for (const Claim& claim : claims) all.push_back(claim.condition);
  return all;
}

void rewrite_motion_and_events(UncertainModel& model, Rewriter& rewrite) {
  for (std::vector<Expr>* formulas : {&model.rates, &model.implicit.residuals, &model.event_residuals, &model.values,
                                      &model.next_states, &model.event_conditions}) {
    for (Expr& formula : *formulas) formula = rewrite(formula);
  }
  for (Claim& claim : model.claims) claim.condition = rewrite(claim.condition);
  for (Carried& each : model.carried) each.next = rewrite(each.next);
  for (Recalled& each : model.recalled) {
    for (Expr* formula : {&each.before, &each.next}) *formula = rewrite(*formula);
  }
}

UncertainModel make_uncertain_model(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                                    double start_time) {
  return UncertainModelBuilder(model, settings, start_time).build(variables);
}

}  // namespace settle
