#include "runtime/bounds/formulation.h"

#include <algorithm>
#include <utility>

#include "runtime/expression/formulas.h"
#include "runtime/expression/tape.h"
#include "runtime/model/aliases.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// A network hands one uncertain number down to thousands of components.
constexpr int most_followers = 20;

/// Over the domains of the columns in it.
Interval enclosure_of(Expr expression, std::span<const Column> columns = {}) {
  return enclose(expression, [&](Expr column) { return columns[column.index()].domain; });
}

class Formulator {
 public:
  Formulator(const FlatModel& model, const Settings& settings) : model_(model), settings_(settings) {}

  Formulation run(const EquationSystem& system, std::span<const GivenLimit> given_limits,
                  std::span<const Assertion> assertions) {
    const ReducedSystem reduced = eliminate_aliases(model_, system);
    for (const Unknown& unknown : reduced.system.unknowns) add_unknown(unknown);
    add_ranged_symbols();
    for (const Equation& equation : reduced.system.equations) {
      place_ = model_.origins[equation.origin].place;
      result_.problem.residuals.push_back(in_columns(equation.residual()));
    }
    for (const Alias& alias : reduced.aliases) report_alias(alias);
    for (const Expr given : symbols_where(model_, is_given)) {
      const bool is_real_input = model_.role_of(given) == Role::input && is_real(given);
      if (is_real_input || is_uncertain(given)) report(given, given);
    }
    add_assertions(assertions, reduced.aliases);
    order_uses_of_bands();
    apply_pending_limits();
    for (BandUse& band : result_.bands) band.reach = enclosure_of(band.x, result_.problem.columns);
    for (const GivenLimit& limit : given_limits) apply_given(limit);
    std::ranges::sort(result_.quantities, {}, [](const Quantity& quantity) {
      return std::pair(quantity.symbol.op() == Op::der, symbol_under(quantity.symbol).index());
    });
    for (const Quantity& quantity : result_.quantities) {
      if (is_given(model_.role_of(symbol_under(quantity.symbol)))) result_.causes.push_back(quantity);
    }
    const auto follows = [&](const Quantity& cause) { return only_follows(cause.symbol); };
    if (std::ranges::count_if(result_.causes, follows) > most_followers) std::erase_if(result_.causes, follows);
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

  /// Is its value a formula in other parameters?
  [[nodiscard]] bool only_follows(Expr given) const {
    const Expr value = model_.variable_of(given).value;
    return value.exists() && !columns_.contains(given) && find_all({&value, 1}, Op::between).empty();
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
    place_ = model_.declaration_of(symbol_under(unknown.atom)).place;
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
      case Op::der: throw InputError(place_, concat("bounds on '", name_of(model_, node), "' are not supported"));
      case Op::loop_result: throw cannot_prove(node[0], place_);
      default: return {};
    }
  }

  /// `node` is already in columns.
  Expr without_band(Expr node) {
    if (node.op() != Op::increasing && node.op() != Op::decreasing) return node;
    const double serial = node[4].value();
    for (const BandUse& band : result_.bands) {
      if (band.serial == serial && band.x == node[3] && band.low == node[1] && band.high == node[2]) return band.value;
    }
    const int position = add_column(0.5, true);
    limits_.push_back({position, 0.0, 1.0, place_});
    const Expr value = between_edges(symbol(position), node[1], node[2]);
    const double direction = node.op() == Op::increasing ? 1 : -1;
    result_.bands.push_back({node[3], value, node[1], node[2], direction, serial, position, place_});
    result_.bands.back().nominal = node[0];
    return value;
  }

  /// Two uses of one function rise or fall together. A use in a branch may have no value, so it is left out.
  void order_uses_of_bands() {
    const std::vector<BandUse>& bands = result_.bands;
    if (bands.size() < 2) return;
    const std::vector<Expr> nodes =
        post_order(result_.problem.residuals, [](Expr node) { return node.op() == Op::select; });
    const ExprSet needed(nodes.begin(), nodes.end());
    for (std::size_t k = 0; k < bands.size(); ++k) {
      const BandUse& a = bands[k];
      for (const BandUse& b : std::span(bands).first(k)) {
        if (a.serial != b.serial || !needed.contains(a.value) || !needed.contains(b.value)) continue;
        result_.conditions.push_back(add_defined_column(0.0, (a.x - b.x) * (a.value - b.value)));
        apply_limit(result_.conditions.back(), 0.0, a.direction);
      }
    }
  }

  Expr in_columns(Expr expression) { return to_columns_(resolve_givens_(expression)); }

  Quantity quantity_for(Expr atom, Expr meaning) {
    place_ = model_.declaration_of(symbol_under(atom)).place;
    const Expr value = in_columns(meaning);
    if (value.op() == Op::symbol) return {atom, value.index()};
    if (value.op() == Op::negate && value[0].op() == Op::symbol) return {atom, value[0].index(), -1};
    return {atom, add_defined_column(meaning, value)};
  }

  void report(Expr atom, Expr meaning) { result_.quantities.push_back(quantity_for(atom, meaning)); }

  /// Only a continuous alias has passed its min and max on.
  void report_alias(const Alias& alias) {
    const Unknown& unknown = alias.unknown;
    if (!unknown.discrete) return report(unknown.atom, alias.value);
    place_ = model_.origins[alias.origin].place;
    const int column = add_defined_column(alias.value, in_columns(alias.value));
    limits_.push_back({column, unknown.min, unknown.max, place_});
    result_.quantities.push_back({unknown.atom, column});
  }

  void add_assertions(std::span<const Assertion> assertions, std::span<const Alias> aliases) {
    if (assertions.empty()) return;
    ExprMap<Expr> values;
    for (const Alias& alias : aliases) values[alias.unknown.atom] = alias.value;
    Rewriter without_aliases = substitution(values);
    const auto is_opaque = [&](Expr node) {
      return node.op() == Op::loop_result || (node.op() == Op::der && !columns_.contains(node));
    };
    for (const Assertion& assertion : assertions) {
      place_ = model_.origins[assertion.origin].place;
      const Expr condition = resolve_givens_(without_aliases(assertion.condition));
      result_.assertions.push_back(has_node({&condition, 1}, is_opaque) ? Expr() : to_columns_(condition));
    }
  }

  void apply_given(const GivenLimit& limit) {
    const auto known = std::ranges::find(result_.quantities, limit.atom, &Quantity::symbol);
    const Quantity quantity = known != result_.quantities.end() ? *known : quantity_for(limit.atom, limit.atom);
    apply_pending_limits();
    const End end{quantity.column, limit.side * quantity.sign};
    const bool is_whole = !is_real(symbol_under(limit.atom));
    double least = limit.side * limit.value;
    if (is_whole) least = limit.is_strict ? floor(least) + 1 : ceil(least);
    const double surely = enclosure_of(least).low();
    if (limit.is_strict && !is_whole) {
      result_.strict_limits.emplace_back(end, surely);
      // A witness solves the equations only to about 1e-11, so one that is nearer might really lie on the limit.
      least += 1e-9 * (least != 0 ? abs(least) : scale_of(limit.atom));
    }
    Column& column = result_.problem.columns[end.column];
    narrow(column.domain, end.values_for(Interval::at_least(surely)));
    if (narrow(column.declared, end.values_for(Interval::at_least(least)))) return;
    column.declared = column.domain;
    result_.limits_leave_room = false;
  }

  double scale_of(Expr atom) {
    const Expr nominal = model_.variable_of(symbol_under(atom)).nominal;
    const double scale = nominal.exists() ? abs(evaluate(resolve_givens_(nominal), Point())) : 1;
    return scale > 0 ? scale : 1;
  }

  /// A limit may bring in new columns, which have limits of their own.
  void apply_pending_limits() {
    while (!limits_.empty()) {
      for (const Limits& limits : std::exchange(limits_, {})) apply(limits);
    }
  }

  /// Says that `side` times the column is at least `side` times the limit.
  void apply_limit(int column, Expr limit, double side) {
    if (!limit.exists()) return;
    const Expr value = in_columns(limit);
    if (!atoms_in(value).empty()) {
      const int slack = add_defined_column(side * (result_.meanings[column] - limit), side * (symbol(column) - value));
      if (result_.problem.columns[column].is_free) result_.conditions.push_back(slack);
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
  Rewriter to_columns_{[this](Expr node) { return column_for(node); },
                       [this](Expr node) { return without_band(node); }};
};

}  // namespace

bool Formulation::rules_out(const Box& box) const {
  return std::ranges::any_of(strict_limits, [&](const auto& limit) {
    return -End{limit.first.column, -limit.first.sign}.least_in(box) <= limit.second;
  });
}

bool Formulation::is_witness(std::span<const double> solution) const {
  return limits_leave_room && lies_on_monotone_functions(bands, solution);
}

Formulation formulate(const FlatModel& model, const EquationSystem& system, const Settings& settings,
                      std::span<const GivenLimit> given_limits, std::span<const Assertion> assertions) {
  return Formulator(model, settings).run(system, given_limits, assertions);
}

}  // namespace settle
