#include "runtime/envelope/automaton.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/expression/differentiate.h"

namespace settle::inequalities {
namespace {

class AutomatonBuilder {
 public:
  explicit AutomatonBuilder(const UncertainModel& model) : model_(model) {
    for (std::size_t k = 0; k < model.states.size(); ++k) {
      carried_.push_back({model.states[k], model.first_states[k], model.next_states[k], true});
    }
    carried_.insert(carried_.end(), model.carried.begin(), model.carried.end());
    std::ranges::stable_partition(carried_, &Carried::is_real);
    lay_out_columns();
  }

  Automaton build() && {
    std::vector<Expr> next;
    next.reserve(carried_.size());
    for (const Carried& each : carried_) next.push_back(in_time_(each.next));
    std::array<std::vector<Expr>, 3> recalled;
    for (const Recalled& each : model_.recalled) {
      recalled[1].push_back(in_time_(each.before));
      recalled[2].push_back(in_time_(each.next));
    }
    adds_triggers_ = false;
    rates_ = translated(model_.rates);
    const std::vector<Expr> outputs = translated(model_.outputs());
    const std::vector<Expr> conditions = translated(model_.event_conditions);
    const std::vector<Expr> residuals = translated(model_.residuals_in_a_pass());

    std::vector<int> first_unknowns;
    first_unknowns.reserve(model_.first_implicit.unknowns.size());
    for (const Expr unknown : model_.first_implicit.unknowns) first_unknowns.push_back(add_column(unknown).index());
    std::vector<Expr> first;
    std::vector<Expr> first_residuals;
    first.reserve(carried_.size());
    for (const Carried& each : carried_) first.push_back(at_start_(each.first));
    for (const Recalled& each : model_.recalled) recalled[0].push_back(at_start_(each.first));
    first_residuals.reserve(model_.first_implicit.residuals.size());
    for (const Expr residual : model_.first_implicit.residuals) first_residuals.push_back(at_start_(residual));

    std::vector<Expr> keeps;
    std::vector<Expr> rests;
    for (int column = 0; column < columns_.real_count; ++column) {
      const auto is_itself = [&](Expr node) { return node == symbol(column); };
      keeps.push_back(leads_to(next[column], is_itself));
      rests.push_back(leads_to(next[column], [&](Expr node) { return is_itself(node) || !moves(node); }));
      if (column < columns_.state_count && !is_itself(next[column])) jumping_.insert(symbol(column));
    }
    return {columns_,
            make_triggers(),
            make_loop(first_unknowns, model_.first_implicit, first_residuals),
            make_loop(unknowns_, model_.implicit, residuals),
            circuit(first),
            circuit(rates_),
            circuit(outputs),
            circuit(next),
            circuit(keeps),
            circuit(rests),
            circuit(conditions),
            circuit(recalled[0]),
            circuit(recalled[1]),
            circuit(recalled[2]),
            rates_};
  }

 private:
  struct Found {
    Expr column;
    Expr argument;
    bool is_floor;
  };

  Expr add_column(Expr atom = {}, Interval domain = Interval::whole()) {
    const Expr column = symbol(static_cast<int>(columns_.domain.size()));
    columns_.domain.push_back(domain);
    columns_.nominal.push_back(domain);
    if (atom.exists()) column_of_[atom] = column;
    return column;
  }

  Expr add_free_column(Expr atom = {}, Interval domain = Interval::whole()) {
    const Expr column = add_column(atom, domain);
    columns_.free.push_back(column.index());
    free_.insert(column);
    return column;
  }

  void mark_discrete(Expr column) {
    columns_.discrete.push_back(column.index());
    whole_numbers_.insert(column);
    jumping_.insert(column);
  }

  void lay_out_columns() {
    columns_.state_count = static_cast<int>(model_.states.size());
    columns_.real_count = static_cast<int>(std::ranges::count(carried_, true, &Carried::is_real));
    columns_.carried_count = static_cast<int>(carried_.size());
    for (const Carried& each : carried_) {
      const Expr column = add_column(each.atom);
      if (!each.is_real) mark_discrete(column);
      if (column.index() >= columns_.state_count) jumping_.insert(column);
    }
    for (const Uncertainty& number : model_.numbers) {
      add_column(number.atom, number.range);
      columns_.nominal.back() = number.nominal;
      if (number.is_discrete) discrete_atoms_.insert(number.atom);
    }
    for (const Uncertainty& input : model_.inputs) {
      const Expr column = add_free_column(input.atom, input.range);
      if (!input.is_discrete) continue;
      discrete_atoms_.insert(input.atom);
      jumping_.insert(column);
    }
    for (const Expr unknown : model_.implicit.unknowns) unknowns_.push_back(add_free_column(unknown).index());
    for (const Recalled& each : model_.recalled) {
      const Expr column = add_column(each.atom);
      columns_.recalled.push_back(column.index());
      free_.insert(column);
    }
    columns_.time = add_column(model_time()).index();
    columns_.slack = add_column().index();
  }

  Expr column_for(Expr node) {
    if (node.is_constant()) return node;
    if (!is_atom(node)) return {};
    if (!column_of_.contains(node)) jumping_.insert(add_free_column(node));
    const Expr column = column_of_.at(node);
    return adds_triggers_ && discrete_atoms_.contains(node) ? trigger_for(column, true) : column;
  }

  /// Any value from one edge to the other. Unlike a select, this stays true when ranges are passed backwards.
  Expr without_band(Expr node) {
    if (node.op() != Op::increasing && node.op() != Op::decreasing) return node;
    const Expr place = add_free_column();
    jumping_.insert(place);
    return max(min(node[1], node[2]), min(max(node[1], node[2]), place));
  }

  Expr trigger_for(Expr argument, bool is_floor) {
    for (const Found& each : found_) {
      if (each.argument == argument && each.is_floor == is_floor) return each.column;
    }
    found_.push_back({add_column(), argument, is_floor});
    mark_discrete(found_.back().column);
    return found_.back().column;
  }

  [[nodiscard]] bool is_fixed_by_mode(Expr formula) const {
    return !has_node({&formula, 1}, [&](Expr node) {
      if (node.op() == Op::symbol) return !whole_numbers_.contains(node);
      return node.op() == Op::divide || (node.is_constant() && node.value() != std::floor(node.value()));
    });
  }

  Expr without_jump(Expr node) {
    if (!adds_triggers_ || !is_jump(node.op()) || is_fixed_by_mode(node)) return without_band(node);
    const auto at_least = [&](Expr a, Expr b) { return trigger_for(a - b, false); };
    switch (node.op()) {
      case Op::less: return !at_least(node[0], node[1]);
      case Op::less_equal: return at_least(node[1], node[0]);
      case Op::floor: return trigger_for(node[0], true);
      case Op::ceil: return -trigger_for(-node[0], true);
      case Op::equal:
      case Op::sign: {
        const Expr other = node.op() == Op::equal ? node[1] : Expr(0.0);
        const Expr not_below = at_least(node[0], other);
        const Expr not_above = at_least(other, node[0]);
        return node.op() == Op::equal ? not_below && not_above : not_below - not_above;
      }
      default: return node;
    }
  }

  std::vector<Expr> translated(std::vector<Expr> formulas) {
    for (Expr& formula : formulas) formula = in_time_(formula);
    return formulas;
  }

  [[nodiscard]] bool moves(Expr formula) const {
    return has_node({&formula, 1}, [&](Expr node) {
      return node.op() == Op::symbol &&
             (node.index() < columns_.state_count || node.index() == columns_.time || free_.contains(node));
    });
  }

  [[nodiscard]] BoundsProblem problem(std::vector<Expr> rows) const {
    return {.columns = std::vector<Column>(columns_.domain.size()), .residuals = std::move(rows)};
  }
  [[nodiscard]] Circuit circuit(std::vector<Expr> rows) const { return Circuit(problem(std::move(rows))); }

  [[nodiscard]] Expr rate_of(Expr argument) const {
    return directional_derivative(argument, [&](Expr node) -> Expr {
      if (node.op() != Op::symbol) return {};
      return node.index() < columns_.state_count ? rates_[node.index()]
                                                 : Expr(node.index() == columns_.time ? 1.0 : 0.0);
    });
  }

  [[nodiscard]] std::vector<Trigger> make_triggers() const {
    std::vector<Trigger> triggers;
    for (const Found& each : found_) {
      const bool may_jump =
          has_node({&each.argument, 1}, [&](Expr node) { return free_.contains(node) || node.op() == Op::atan2; });
      triggers.push_back({each.column.index(), each.is_floor, may_jump,
                          circuit({each.argument - symbol(columns_.slack)}),
                          circuit({may_jump ? Expr(0.0) : rate_of(each.argument)})});
    }
    return triggers;
  }

  [[nodiscard]] Loop make_loop(const std::vector<int>& unknowns, const ImplicitPart& part,
                               const std::vector<Expr>& residuals) const {
    const bool jumps = has_node(residuals, [&](Expr node) { return is_jump(node.op()) || jumping_.contains(node); });
    Box rooms(part.unknowns.size());
    std::ranges::transform(part.unknowns, rooms.begin(), [&](Expr unknown) { return room_for(unknown, model_); });
    return {unknowns, part.guesses, !jumps, problem(residuals), circuit(residuals), rooms};
  }

  const UncertainModel& model_;
  std::vector<Carried> carried_;  ///< the states too, in the order of the columns
  Columns columns_;
  ExprMap<Expr> column_of_;
  ExprSet discrete_atoms_;
  ExprSet whole_numbers_;
  ExprSet free_;
  ExprSet jumping_;
  std::vector<int> unknowns_;
  std::vector<Found> found_;
  std::vector<Expr> rates_;
  /// While events are translated. Other formulas share the triggers of the parts that they have in common with those.
  bool adds_triggers_ = true;
  Rewriter in_time_{[this](Expr node) { return column_for(node); }, [this](Expr node) { return without_jump(node); }};
  Rewriter at_start_{[this](Expr node) { return column_for(node); }, [this](Expr node) { return without_band(node); }};
};

}  // namespace

bool holds_column(const Circuit& circuit, int column) {
  return std::ranges::any_of(circuit.rows(),
                             [&](const Circuit::Row& row) { return std::ranges::count(row.columns, column) > 0; });
}

Interval room_for(Expr unknown, const UncertainModel& model) {
  Interval room = Interval::whole();
  const auto claim = std::ranges::find(model.claims, unknown, &Claim::variable);
  if (claim == model.claims.end()) return room;
  for (const Expr limit : find_all({&claim->condition, 1}, Op::less_equal)) {
    const bool is_min = limit[1] == unknown;
    if (!limit[is_min ? 0 : 1].is_constant() || limit[is_min ? 1 : 0] != unknown) continue;
    const double end = limit[is_min ? 0 : 1].value();
    const double margin = 0.01 * std::abs(end) + 1e-6;
    narrow(room, is_min ? Interval::at_least(end - margin) : Interval::at_most(end + margin));
  }
  return room;
}

bool Automaton::uses_time() const {
  const auto holds_time = [&](const Circuit* circuit) { return holds_column(*circuit, columns.time); };
  return std::ranges::any_of(
             std::array{&rates, &loop.residuals, &outputs, &next, &event_conditions, &recalled_before, &recalled_next},
             holds_time) ||
         std::ranges::any_of(triggers, [&](const Trigger& each) { return holds_time(&each.gap); });
}

Automaton make_automaton(const UncertainModel& model) { return AutomatonBuilder(model).build(); }

}  // namespace settle::inequalities
