#include "runtime/dynamics/initial_system.h"

#include <algorithm>

#include "runtime/dynamics/first_states.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"
#include "runtime/support/augmenting_path.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_pre_of_discrete(const FlatModel& model, Expr atom) {
  return atom.op() == Op::pre && atom[0].op() == Op::symbol && model.role_of(atom[0]) == Role::discrete;
}

class InitialSystemBuilder {
 public:
  InitialSystemBuilder(FlatModel& model, const DynamicSystem& dynamic)
      : model_(model), dynamic_(dynamic), at_start_(initial_rewriter(model, dynamic)) {}

  InitialSystem build(bool avoids_flat_directions) && {
    initial_.first_start_origin = static_cast<int>(model_.origins.size());
    collect_unknowns();
    for (Equation& equation : system().equations) equation = rewritten(equation);
    incidence_ = incidence_of(system());
    matching_ = maximum_matching(incidence_, static_cast<int>(system().unknowns.size()));

    for (const Equation& equation : dynamic_.initial_equations) require(rewritten(equation));
    for (const auto& [condition, state, value, origin] : dynamic_.events.reinits) {
      const Expr is_due = at_start_(condition);
      if (!is_due.is(0)) require({state, select(is_due, at_start_(value), default_start(model_, state)), origin});
    }
    for (const Unknown& unknown : dynamic_.written.unknowns) {
      if (!model_.declaration_of(unknown.atom).fixed) continue;
      const Expr atom = unknown.discrete ? pre(unknown.atom) : unknown.atom;
      if (number_of_.contains(atom)) require(start_equation(atom));
    }
    if (avoids_flat_directions && system().equations.size() < system().unknowns.size()) leave_out_flat_directions();
    for (const Expr atom : in_order_of_default()) {
      if (system().equations.size() >= system().unknowns.size()) break;
      offer(start_equation(atom));
    }
    return std::move(initial_);
  }

 private:
  EquationSystem& system() { return initial_.system; }

  Equation rewritten(const Equation& equation) {
    return {at_start_(equation.left), at_start_(equation.right), equation.origin};
  }

  void collect_unknowns() {
    system() = system_for_states(dynamic_, std::vector(dynamic_.written.unknowns.size(), 0));
    for (const Expr parameter : symbols_where(model_, [](Role role) { return role == Role::initial_parameter; })) {
      system().unknowns.push_back(unknown_for(model_, parameter));
    }
    for (const Memory& memory : dynamic_.events.memories) {
      if (!is_pre_of_discrete(model_, memory.atom)) continue;
      system().unknowns.push_back(
          {.atom = memory.atom, .start = default_start(model_, memory.source), .discrete = true});
    }
    // A discrete Real is solved for like any other: y = pre(y) may close a loop through it.
    for (Unknown& unknown : system().unknowns) {
      unknown.discrete = unknown.discrete && model_.declaration_of(symbol_under(unknown.atom)).type != Type::real;
    }
    number_of_ = numbered_unknowns(system());
  }

  Equation start_equation(Expr atom) {
    const Expr symbol = symbol_under(atom);
    const Expr start = atom.op() == Op::der ? Expr(0.0) : default_start(model_, symbol);
    model_.origins.push_back(
        {model_.declaration_of(symbol).place, concat(name_of(model_, atom), " = its start value")});
    return {atom, start, static_cast<int>(model_.origins.size()) - 1};
  }

  /// Memories first, then the preferred states and what the model differentiates, if they have a start value, and last
  /// what is no state at all.
  [[nodiscard]] std::vector<Expr> in_order_of_default() const {
    std::vector<std::pair<int, Expr>> ranked;
    for (const Memory& memory : dynamic_.events.memories) {
      if (number_of_.contains(memory.atom)) ranked.emplace_back(0, memory.atom);
    }
    const DerivativeOrders& orders = dynamic_.orders;
    for (std::size_t k = 0; k < orders.of_unknown.size(); ++k) {
      const Unknown& unknown = dynamic_.written.unknowns[k];
      for (int order = 0; order < orders.of_unknown[k]; ++order) {
        const int rank = (order == 0 && unknown.start.exists() ? 1 : 3) + (order < orders.as_written[k] ? 0 : 1);
        const bool is_wished = rank <= 2 && model_.declaration_of(unknown.atom).state_select >= StateSelect::prefer;
        ranked.emplace_back(is_wished ? 0 : rank, derivative_atom(unknown.atom, order));
      }
    }
    for (const Expr parameter : symbols_where(model_, [](Role role) { return role == Role::initial_parameter; })) {
      ranked.emplace_back(5, parameter);
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<int, Expr>::first);
    std::vector<Expr> atoms;
    atoms.reserve(ranked.size());
    for (const auto& entry : ranked) atoms.push_back(entry.second);
    return atoms;
  }

  /// A constraint cannot give a variable in which it is flat at the start values, as x^2 + y^2 = 1 is in y at y = 0.
  /// Without such entries, the start values go to the variables that the constraints do leave open.
  void leave_out_flat_directions() {
    std::vector<std::pair<std::size_t, int>> entries;
    std::vector<Expr> slopes;
    const std::size_t written_count = dynamic_.written.equations.size();
    for (std::size_t row = 0; row < written_count + dynamic_.differentiated.size(); ++row) {
      if (row < written_count && dynamic_.orders.of_equation[row] == 0) continue;
      const Expr residual = system().equations[row].residual();
      std::vector<Expr> atoms;
      for (const int column : incidence_[row]) atoms.push_back(system().unknowns[column].atom);
      for (const Partial& partial : jacobian({&residual, 1}, atoms)) {
        entries.emplace_back(row, incidence_[row][partial.column]);
        slopes.push_back(partial.slope);
      }
    }
    if (std::ranges::all_of(slopes, &Expr::is_constant)) return;
    const std::vector<double> values = values_at_the_start(model_, slopes);
    Incidence steep = incidence_;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] == 0) std::erase(steep[entries[k].first], entries[k].second);
    }
    Matching matching = maximum_matching(steep, static_cast<int>(system().unknowns.size()));
    if (std::ranges::count(matching.column_of_row, unmatched) > std::ranges::count(matching_.column_of_row, unmatched))
      return;
    incidence_ = std::move(steep);
    matching_ = std::move(matching);
  }

  /// Adds the equation if it decides something that is still open.
  bool offer(const Equation& equation) {
    std::vector<int>& columns = incidence_.emplace_back();
    for (const Expr atom : atoms_in(equation.residual())) {
      if (const auto found = number_of_.find(atom); found != number_of_.end()) columns.push_back(found->second);
    }
    matching_.column_of_row.push_back(unmatched);
    const auto columns_of = [this](int row) -> const std::vector<int>& { return incidence_[row]; };
    const bool is_needed = path_.match(static_cast<int>(incidence_.size()) - 1, columns_of, matching_);
    if (is_needed) {
      system().equations.push_back(equation);
    } else {
      incidence_.pop_back();
      matching_.column_of_row.pop_back();
    }
    return is_needed;
  }

  void require(const Equation& equation) {
    if (!offer(equation)) initial_.surplus.push_back(equation);
  }

  FlatModel& model_;
  const DynamicSystem& dynamic_;
  Rewriter at_start_;
  InitialSystem initial_;
  ExprMap<int> number_of_;
  Incidence incidence_;
  Matching matching_;
  AugmentingPath path_;
};

}  // namespace

Rewriter initial_rewriter(const FlatModel& model, const DynamicSystem& dynamic) {
  ExprMap<Expr> meanings{{initial(), 1.0}, {terminal(), 0.0}};
  for (const Expr sample : dynamic.events.samples) meanings.emplace(sample, 0.0);
  for (const Memory& memory : dynamic.events.memories) {
    // A condition that is remembered as true has no edge.
    if (memory.atom[0].op() == Op::edge) {
      meanings.emplace(memory.atom, 1.0);
    } else if (!is_pre_of_discrete(model, memory.atom)) {
      meanings.emplace(memory.atom, memory.source);
    }
  }
  for (const HeldDelay& each : dynamic.events.delays) meanings.emplace(each.held, substitution(meanings)(each.source));
  return Rewriter([meanings = std::move(meanings)](Expr node) {
    const auto found = meanings.find(node);
    return found != meanings.end() ? found->second : is_atom(node) ? node : Expr();
  });
}

std::vector<int> exact_starts(const FlatModel& model, const InitialSystem& initial) {
  const auto is_fixed = [&](Expr atom) { return atom.op() == Op::symbol && model.role_of(atom) < Role::parameter; };
  std::vector<int> symbols;
  for (const auto& [left, right, origin, source] : initial.system.equations) {
    const bool is_start =
        origin >= initial.first_start_origin && left.op() == Op::symbol && is_unknown(model.role_of(left));
    if (is_start && std::ranges::all_of(atoms_in(right), is_fixed)) symbols.push_back(left.index());
  }
  std::ranges::sort(symbols);
  return symbols;
}

EquationSystem with_relations_free(const FlatModel& model, const DynamicSystem& dynamic, EquationSystem system) {
  const ExprMap<Expr> relations = released_switches(dynamic.events);
  Rewriter release = substitution(relations);
  Rewriter at_start = initial_rewriter(model, dynamic);
  rewrite_sides(system.equations, [&](Expr side) { return at_start(release(side)); });
  return system;
}

InitialSystem initial_system(FlatModel& model, const DynamicSystem& dynamic) {
  const std::size_t origin_count = model.origins.size();
  InitialSystem initial = InitialSystemBuilder(model, dynamic).build(true);
  if (initial.system.equations.size() >= initial.system.unknowns.size()) return initial;
  // A direction may seem flat only because a factor, such as a mass, has no start value.
  model.origins.resize(origin_count);
  return InitialSystemBuilder(model, dynamic).build(false);
}

}  // namespace settle
