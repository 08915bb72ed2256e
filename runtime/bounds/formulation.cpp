#include "runtime/bounds/formulation.h"

#include <algorithm>
#include <utility>

#include "runtime/expression/tape.h"
#include "runtime/model/aliases.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Of an expression with no atoms.
Interval enclosure_of(Expr constant) {
  const Tape tape({}, std::span(&constant, 1));
  std::vector<Interval> slots = tape.make_slots<Interval>();
  tape.run_fixed(slots);
  return slots[tape.outputs()[0]];
}

class Formulator {
 public:
  Formulator(const FlatModel& model, const Settings& settings) : model_(model), settings_(settings) {}

  Formulation run(const EquationSystem& system) {
    const ReducedSystem reduced = eliminate_aliases(model_, system);
    for (const Unknown& unknown : reduced.system.unknowns) add_unknown(unknown);
    add_ranged_symbols();
    for (const Equation& equation : reduced.system.equations) {
      place_ = model_.origins[equation.origin].place;
      result_.problem.residuals.push_back(in_columns(equation.residual()));
    }
    for (const Alias& alias : reduced.aliases) report(alias.unknown.atom, alias.value);
    for (const Expr given : symbols_where(model_, is_given)) {
      const bool is_real_input = model_.role_of(given) == Role::input && is_real(given);
      if (is_real_input || is_uncertain(given)) report(given, given);
    }
    // A limit may bring in new columns, which have limits of their own.
    while (!limits_.empty()) {
      for (const Limits& limits : std::exchange(limits_, {})) apply(limits);
    }
    std::ranges::sort(result_.quantities, {}, [](const Quantity& quantity) { return quantity.symbol.index(); });
    return std::move(result_);
  }

 private:
  struct Limits {
    int column;
    Expr low;
    Expr high;
    Place place;
  };

  [[nodiscard]] bool is_real(Expr symbol) const { return model_.declaration_of(symbol).type == Type::real; }

  [[nodiscard]] bool is_uncertain(Expr given) const {
    const auto is_open = [](Expr node) { return node.op() == Op::symbol || node.op() == Op::between; };
    return std::ranges::any_of(post_order(std::span(&givens_.at(given), 1), is_open), is_open);
  }

  int add_column(Expr meaning, bool is_free) {
    result_.problem.columns.push_back({.is_free = is_free});
    result_.meanings.push_back(meaning);
    return result_.problem.column_count() - 1;
  }

  int add_limited_column(Expr meaning, bool is_free, Expr low, Expr high) {
    const int column = add_column(meaning, is_free);
    columns_[meaning] = column;
    limits_.push_back({column, low, high, place_});
    return column;
  }

  /// A column that an equation of its own gives.
  int add_defined_column(Expr meaning, Expr value) {
    const int column = add_column(meaning, false);
    result_.problem.residuals.push_back(symbol(column) - value);
    return column;
  }

  void add_unknown(const Unknown& unknown) {
    place_ = model_.declaration_of(unknown.atom).place;
    if (unknown.discrete) {
      throw InputError(place_, concat("bounds on the discrete variable '", name_of(model_, unknown.atom),
                                      "', which depends on itself, are not supported"));
    }
    result_.quantities.push_back({unknown.atom, add_limited_column(unknown.atom, false, unknown.min, unknown.max)});
  }

  void add_ranged_symbols() {
    std::vector<Expr> ranged;
    for (const Expr given : symbols_where(model_, is_given)) {
      const Variable& variable = model_.variable_of(given);
      place_ = model_.declaration_of(given).place;
      if (const Setting* setting = setting_of(settings_, given)) {
        if (setting->low == setting->high) continue;
        add_limited_column(given, true, setting->low, setting->high);
      } else {
        const bool has_range = variable.min.exists() || variable.max.exists();
        if (model_.role_of(given) != Role::input || !is_real(given) || !has_range) continue;
        add_limited_column(given, true, variable.min, variable.max);
      }
      ranged.push_back(given);
    }
    givens_ = given_in_terms_of(model_, settings_, ranged);
  }

  /// Nothing for a node that is only rebuilt.
  Expr column_for(Expr node) {
    if (const auto known = columns_.find(node); known != columns_.end()) return symbol(known->second);
    switch (node.op()) {
      case Op::between: return symbol(add_limited_column(node, true, node[1], node[2]));
      case Op::increasing:
      case Op::decreasing:
        throw InputError(place_, "bounds with Settle.increasing or Settle.decreasing are not supported");
      case Op::loop:
      case Op::loop_result:
        throw InputError(place_, "bounds on a while loop that runs a varying number of times are not supported",
                         "write the condition that the loop iterates towards as an equation");
      default: return {};
    }
  }

  Expr in_columns(Expr expression) { return to_columns_(resolve_givens_(expression)); }

  void report(Expr reported, Expr meaning) {
    place_ = model_.declaration_of(reported).place;
    const Expr value = in_columns(meaning);
    if (value.op() == Op::symbol) {
      result_.quantities.push_back({reported, value.index()});
    } else if (value.op() == Op::negate && value[0].op() == Op::symbol) {
      result_.quantities.push_back({reported, value[0].index(), -1});
    } else {
      result_.quantities.push_back({reported, add_defined_column(meaning, value)});
    }
  }

  /// Says that `side` times the column is at least `side` times the limit.
  void apply_limit(int column, Expr limit, double side) {
    if (!limit.exists()) return;
    const Expr value = in_columns(limit);
    if (!atoms_in(value).empty()) {
      const int slack = add_defined_column(side * (result_.meanings[column] - limit), side * (symbol(column) - value));
      return apply_limit(slack, 0.0, 1);
    }
    const End end{column, side};
    Column& limited = result_.problem.columns[column];
    narrow(limited.domain, end.values_for(Interval::at_least(end.least_in(enclosure_of(value)))));
    narrow(limited.declared, end.values_for(Interval::at_least(side * evaluate(value, Point()))));
  }

  void apply(const Limits& limits) {
    place_ = limits.place;
    apply_limit(limits.column, limits.low, 1);
    apply_limit(limits.column, limits.high, -1);
    const Column& column = result_.problem.columns[limits.column];
    if (column.is_free && column.declared.is_empty()) {
      throw InputError(place_, "this range is empty: its low end must be a number that is not above its high end");
    }
  }

  const FlatModel& model_;
  const Settings& settings_;
  Formulation result_;
  Place place_;  ///< of what is being translated
  ExprMap<Expr> givens_;
  ExprMap<int> columns_;
  std::vector<Limits> limits_;
  Rewriter resolve_givens_ = substitution(givens_);
  Rewriter to_columns_{[this](Expr node) { return column_for(node); }};
};

}  // namespace

const Setting* setting_of(const Settings& settings, Expr symbol) {
  const auto found = std::ranges::find(settings.rbegin(), settings.rend(), symbol, &Setting::symbol);
  return found == settings.rend() ? nullptr : &*found;
}

Formulation formulate(const FlatModel& model, const EquationSystem& system, const Settings& settings) {
  return Formulator(model, settings).run(system);
}

}  // namespace settle
