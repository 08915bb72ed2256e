#include "runtime/dynamics/steady_motion.h"

#include <algorithm>
#include <map>

#include "runtime/expression/differentiate.h"
#include "runtime/model/linear_laws.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// der(position) = speed.
struct Kinematics {
  Expr position;
  Expr speed;
  std::size_t equation;
};

bool is_angle(const FlatModel& model, Expr variable) {
  const std::string& unit = model.declaration_of(variable).unit;
  return unit == "rad" || unit == "deg" || unit == "rev";
}

/// The best reference comes last: one whose start is fixed, and then the first declared.
std::vector<Kinematics> possible_references(const FlatModel& model, std::span<const Equation> equations) {
  std::vector<Kinematics> found;
  ExprSet seen;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    auto [rate, speed] = std::pair(equations[k].left, equations[k].right);
    if (speed.op() == Op::der) std::swap(rate, speed);
    if (rate.op() != Op::der || rate[0].op() != Op::symbol || speed.op() != Op::symbol) continue;
    if (seen.insert(rate[0]).second) found.push_back({rate[0], speed, k});
  }
  if (found.empty()) return {};
  const std::vector<Expr> sides = sides_of(model.equations);
  const std::vector<Expr> rates = find_all(sides, Op::der);
  const ExprSet is_rate(rates.begin(), rates.end());
  std::erase_if(found, [&](const Kinematics& each) {
    const std::string& unit = model.declaration_of(each.position).unit;
    const bool may_be_a_position = unit.empty() || unit == "m" || unit == "mm" || unit == "km";
    return !is_angle(model, each.position) && !(may_be_a_position && is_rate.contains(der(each.speed)));
  });
  std::ranges::sort(found, {}, [&](const Kinematics& each) {
    return std::pair(model.declaration_of(each.position).fixed, -each.position.index());
  });
  return found;
}

/// The linear forms in the continuous variables that a shift must leave alone: the linear part of each equation, and of
/// each argument of a nonlinear term. Each variable gets its coefficients in them.
class ShiftConditions {
 public:
  ShiftConditions(const FlatModel& model, std::span<const Equation> equations) : model_(model) {
    for (const Equation& equation : equations) require_unchanged(equation.residual());
    while (!waiting_.empty()) {
      const Expr form = waiting_.back();
      waiting_.pop_back();
      mark_ = spare_symbol(model_, form_count_++);
      visits_ = 0;
      add_terms(form, 1.0);
    }
  }

  /// By the variable's number, its coefficients, each times a spare symbol that stands for its form.
  std::map<int, std::vector<Expr>> columns;

  [[nodiscard]] std::size_t form_count() const { return form_count_; }

 private:
  void require_unchanged(Expr form) {
    if (!is_fixed(form) && seen_.insert(form).second) waiting_.push_back(form);
  }

  bool is_fixed(Expr node) {
    if (node.is_constant()) return true;
    if (is_atom(node)) return node.op() == Op::symbol && model_.role_of(node) <= Role::parameter;
    if (const auto known = is_fixed_.find(node); known != is_fixed_.end()) return known->second;
    const bool fixed =
        node.op() != Op::local && std::ranges::all_of(node.arguments(), [&](Expr x) { return is_fixed(x); });
    return is_fixed_[node] = fixed;
  }

  void add_terms(Expr node, Expr scale) {
    if (is_fixed(node) || node.op() == Op::der) return;
    // Shared parts are visited each time. To ask that one is unchanged by itself is never wrong, but may hide a shift.
    constexpr int most_visits_in_a_form = 10'000;
    if (++visits_ > most_visits_in_a_form && !is_atom(node)) return require_unchanged(node);
    switch (node.op()) {
      case Op::symbol:
        if (model_.role_of(node) == Role::continuous) columns[node.index()].push_back(scale * mark_);
        return;
      case Op::add:
      case Op::sum:
        for (const Expr term : node.arguments()) add_terms(term, scale);
        return;
      case Op::subtract: add_terms(node[0], scale); return add_terms(node[1], -scale);
      case Op::negate: return add_terms(node[0], -scale);
      case Op::multiply:
        if (is_fixed(node[0])) return add_terms(node[1], scale * node[0]);
        if (is_fixed(node[1])) return add_terms(node[0], scale * node[1]);
        break;
      case Op::divide:
        if (is_fixed(node[1])) return add_terms(node[0], scale / node[1]);
        break;
      default:
        if (is_comparison(node.op())) return require_unchanged(node[0] - node[1]);
    }
    for (const Expr argument : node.arguments()) require_unchanged(argument);
  }

  const FlatModel& model_;
  std::vector<Expr> waiting_;
  ExprSet seen_;
  ExprMap<bool> is_fixed_;
  std::size_t form_count_ = 0;
  Expr mark_;
  int visits_ = 0;
};

}  // namespace

SteadyMotion allow_steady_motion(const FlatModel& model, std::vector<Equation>& equations) {
  const std::vector<Kinematics> references = possible_references(model, equations);
  if (references.empty()) return {};
  ShiftConditions conditions(model, equations);

  // A shift is a combination of the columns that vanishes, as a conservation law is one of balances. So each column
  // poses as the balance of a spare state. A law is scaled by its last state, and the references come last.
  std::vector<Expr> variables;
  ExprSet is_reference;
  for (const Kinematics& each : references) is_reference.insert(each.position);
  for (const auto& column : conditions.columns) {
    if (!is_reference.contains(symbol(column.first))) variables.push_back(symbol(column.first));
  }
  const std::size_t first_reference = variables.size();
  for (const Kinematics& each : references) variables.push_back(each.position);
  const int first_state = spare_symbol(model, conditions.form_count()).index();
  std::vector<Equation> balances;
  for (const Expr variable : variables) {
    const std::vector<Expr>& terms = conditions.columns[variable.index()];
    balances.push_back(
        {der(symbol(first_state + static_cast<int>(balances.size()))), terms.empty() ? 0.0 : sum(terms)});
  }
  const auto is_parameter = [&](Expr atom) {
    return atom.op() == Op::symbol && std::cmp_less(atom.index(), model.variables.size());
  };

  SteadyMotion motion;
  for (const LinearLaw& shift : find_linear_laws(balances, is_parameter)) {
    if (shift.redundant_equation < first_reference) continue;
    const auto& [position, speed, equation] = references[shift.redundant_equation - first_reference];
    motion.references.push_back(position);
    equations[equation] = {position, default_start(model, position), equations[equation].origin};
    for (std::size_t k = 0; k < shift.states.size(); ++k) {
      Expr& rate = motion.rates.try_emplace(der(variables[shift.states[k].index() - first_state]), 0.0).first->second;
      rate = rate + shift.coefficients[k] * speed;
    }
  }
  return motion;
}

std::optional<Diagnostic> warning_about_motion(const FlatModel& model, const SteadyMotion& motion) {
  std::vector<Expr> positions = motion.references;
  std::erase_if(positions, [&](Expr each) { return is_angle(model, each); });
  if (positions.empty()) return std::nullopt;
  std::vector<std::string> names = names_of(model, positions);
  for (std::string& name : names) name = concat("'", name, "'");
  return Diagnostic{.place = model.declaration_of(positions[0]).place,
                    .message = concat("nothing holds ", list_in_words(names),
                                      " in place, so a steady state may move at a constant speed"),
                    .help = "positions are given for the moment when it is at its start value",
                    .severity = Severity::warning};
}

}  // namespace settle
