#include "compiler/signs/signed_graph.h"

#include <algorithm>
#include <utility>

#include "compiler/signs/slope_prover.h"
#include "runtime/model/coefficient_field.h"
#include "runtime/support/cheapest_matching.h"
#include "runtime/support/text.h"

namespace settle::signs {
namespace {

constexpr int most_variables = 3000;

/// The balances at rest in exact arithmetic, with a column for each variable and then for each disturbance. Unlike
/// the signs, they remember that a flow has the same size in both of its balances.
using ExactRows = std::vector<std::map<int, exact::Coefficient>>;

/// Leaves row k with variable k and the disturbances alone. False if the balances are singular.
bool eliminate(ExactRows& rows, exact::CoefficientField& field) {
  const auto clear = [&](int column, int from, int to) {
    const exact::Coefficient scale = field.negate(field.invert(rows[column].at(column)));
    for (int row = from; row < to; ++row) {
      if (!rows[row].contains(column)) continue;
      const exact::Coefficient factor = field.multiply(rows[row].at(column), scale);
      for (const auto& [other, value] : rows[column]) {
        exact::Coefficient& target = rows[row][other];
        target = field.add(target, field.multiply(factor, value));
        if (target.residue == 0) rows[row].erase(other);
      }
    }
  };
  const int size = static_cast<int>(rows.size());
  for (int column = 0; column < size; ++column) {
    const auto length = [&](const auto& row) { return row.contains(column) ? row.size() : SIZE_MAX; };
    std::swap(rows[column], *std::ranges::min_element(rows.begin() + column, rows.end(), {}, length));
    if (!rows[column].contains(column)) return false;
    clear(column, column + 1, size);
  }
  for (int column = size - 1; column > 0; --column) clear(column, 0, column);
  return true;
}

void refuse_what_has_no_slopes(const FlatModel& model) {
  require_exact_shape(model);
  for (const Variable& variable : model.variables) {
    const Declaration& declaration = model.declaration_of(variable);
    const bool is_held = declaration.role == Role::discrete || declaration.role == Role::initial_parameter;
    if (is_held && declaration.type == Type::real) {
      throw InputError(declaration.place, concat("'", variable.name, "' is set by events or by initial equations, ",
                                                 "which is not supported by signs"));
    }
  }
  for (const Equation& equation : model.equations) {
    for (const Expr atom : atoms_in(equation.residual())) {
      if (atom.op() != Op::der || atom[0].op() != Op::der) continue;
      throw InputError(model.origins[equation.origin].place, "a second derivative is not supported by signs",
                       "give the first derivative a variable of its own");
    }
  }
}

/// In der(x) = flow/C, the flow is zero at rest, so C has no effect. The slopes of C*der(x) - flow show that.
Equation balance_of(const Equation& equation, SlopeProver& prover) {
  Expr rate = equation.left;
  Expr flow = equation.right;
  const auto is_scale = [&](int k) {
    return prover.signs_of(flow[k]).is_strict() && prover.signs_of(flow[1 - k]).may_be_zero();
  };
  while (prover.signs_of(rate) == zero && (flow.op() == Op::divide || flow.op() == Op::multiply)) {
    const int scale = is_scale(1) ? 1 : 0;
    if (!is_scale(scale) || (flow.op() == Op::divide && scale == 0)) break;
    rate = flow.op() == Op::divide ? rate * flow[scale] : rate / flow[scale];
    flow = flow[1 - scale];
  }
  return {rate, flow};
}

/// A controller's error is zero where its integral rests, so its gain has no effect.
ExprMap<Interval> with_zeros_at_rest(ExprMap<Interval> ranges, const FlatModel& model, SlopeProver& prover) {
  ExprMap<std::vector<Expr>> equals;
  std::vector<Expr> pending;
  for (const Equation& equation : model.equations) {
    equals[equation.left].push_back(equation.right);
    equals[equation.right].push_back(equation.left);
    for (const Equation& way : {equation, Equation{equation.right, equation.left}}) {
      if (prover.signs_of(way.left) == zero) pending.push_back(balance_of(way, prover).right);
    }
  }
  while (!pending.empty()) {
    const Expr node = pending.back();
    pending.pop_back();
    ranges[node] = 0;
    const std::vector<Expr> others = std::exchange(equals[node], {});
    pending.insert(pending.end(), others.begin(), others.end());
  }
  return ranges;
}

class GraphBuilder {
 public:
  GraphBuilder(const FlatModel& model, const Settings& settings, std::span<const Expr> disturbed,
               const ExprMap<Interval>& ranges)
      : model_(model),
        declared_prover_(model, settings, {}),
        prover_(model, settings, ranges),
        resting_prover_(model, settings, with_zeros_at_rest(ranges, model, declared_prover_)) {
    std::vector<Expr> columns = symbols_where(model, [](Role role) { return role == Role::continuous; });
    graph_.names = names_of(model, columns);
    columns.insert(columns.end(), disturbed.begin(), disturbed.end());
    for (int k = 0; k < std::ssize(columns); ++k) column_of_[columns[k]] = k;
    graph_.disturbances.reserve(disturbed.size());
    const std::size_t size = graph_.names.size();
    for (const Expr cause : disturbed) {
      graph_.disturbances.push_back({name_of(model, cause), std::vector(size, zero), std::vector(size, false),
                                     std::vector(size, false), std::vector<Expr>(size)});
    }
  }

  SignedGraph build() && {
    for (const Equation& equation : model_.equations) {
      if (equation.left.op() != Op::symbol || model_.role_of(equation.left) != Role::discrete)
        add(balance_of(equation, declared_prover_).residual());
    }
    place_rows();
    find_cancellations();
    return std::move(graph_);
  }

 private:
  void add(Expr residual) {
    std::map<int, Slope>& row = rows_.emplace_back();
    auto& exact_row = exact_rows_.emplace_back();
    auto& moving_row = moving_rows_.emplace_back();
    for (const Expr atom : prover_.atoms_behind(residual)) {
      const bool is_rate = atom.op() == Op::der;
      const auto found = column_of_.find(is_rate ? atom[0] : atom);
      if (found == column_of_.end()) continue;
      const int column = found->second;
      const Expr formula = prover_.slope(residual, atom);
      const Signs signs = prover_.signs_of(formula);
      const exact::Coefficient value = field_.of(formula);
      if (signs == zero || value.residue == 0) continue;
      if (is_rate && column >= graph_.size()) {
        throw InputError(model_.declaration_of(atom[0]).place, "disturbing a differentiated input is not supported");
      }
      const bool is_formula = prover_.is_formula(formula);
      if (column >= graph_.size() && is_formula && resting_prover_.signs_of(formula) == zero) continue;
      Slope& slope = row.try_emplace(column, Slope{column}).first->second;
      (is_rate ? slope.by_rate : slope.by_value) = signs;
      if (is_formula) (is_rate ? slope.rate_formula : slope.value_formula) = formula;
      if (!is_rate) exact_row[column] = value;
      moving_row[column] = field_.add(moving_row[column], is_rate ? field_.multiply(frequency_, value) : value);
    }
  }

  [[nodiscard]] Matching match() const {
    Incidence columns(rows_.size());
    std::vector<std::vector<double>> costs(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      for (const auto& [column, slope] : rows_[row]) {
        if (column >= graph_.size()) continue;
        columns[row].push_back(column);
        costs[row].push_back(1 - slope.order());
      }
    }
    if (!maximum_matching(columns, graph_.size()).is_perfect()) {
      throw InputError(model_.place, "at a steady state, the equations' slopes do not determine every variable",
                       "see what settle check says, and look for a coefficient that is zero");
    }
    return cheapest_matching(columns, costs);
  }

  void place_rows() {
    const Matching matching = match();
    graph_.equations.resize(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const int place = matching.column_of_row[row];
      for (const auto& [column, slope] : rows_[row]) {
        if (column < graph_.size()) {
          graph_.equations[place].push_back(slope);
        } else {
          Disturbance& disturbance = graph_.disturbances[column - graph_.size()];
          disturbance.slopes[place] = slope.by_value;
          disturbance.formulas[place] = slope.value_formula;
        }
      }
    }
  }

  /// False if the rows are singular.
  bool mark_zeros(ExactRows& rows, std::vector<bool> Disturbance::* marks) {
    if (!eliminate(rows, field_)) return false;
    for (int k = 0; k < std::ssize(graph_.disturbances); ++k) {
      for (int variable = 0; variable < graph_.size(); ++variable)
        (graph_.disturbances[k].*marks)[variable] = !rows[variable].contains(graph_.size() + k);
    }
    return true;
  }

  void find_cancellations() {
    if (graph_.size() > most_variables) {
      graph_.doubt = concat("the model has more than ", most_variables, " variables");
      return;
    }
    mark_zeros(moving_rows_, &Disturbance::unmoved);
    if (!mark_zeros(exact_rows_, &Disturbance::cancelled))
      graph_.doubt = "the steady state is not isolated: a total is conserved, or an integrator has no feedback";
  }

  const FlatModel& model_;
  SlopeProver declared_prover_;  ///< shapes the balances, so that the slopes have the same formulas for any ranges
  SlopeProver prover_;
  /// For the slopes by disturbances alone: by variables, such zeros would leave a dead-end pipe without an equation.
  SlopeProver resting_prover_;
  exact::CoefficientField field_{false};
  exact::Coefficient frequency_ = field_.of(local(0));  ///< Laplace's s, which is related to no slope
  ExprMap<int> column_of_;
  std::vector<std::map<int, Slope>> rows_;
  ExactRows exact_rows_;
  ExactRows moving_rows_;  ///< their Laplace transforms
  SignedGraph graph_;
};

}  // namespace

const Slope& SignedGraph::own(int variable) const {
  return *std::ranges::lower_bound(equations[variable], variable, {}, &Slope::column);
}

SignedGraph signed_graph(const FlatModel& model, const Settings& settings, std::span<const Expr> disturbed,
                         const ExprMap<Interval>& ranges) {
  refuse_what_has_no_slopes(model);
  return GraphBuilder(model, settings, disturbed, ranges).build();
}

}  // namespace settle::signs
