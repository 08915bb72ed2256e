#include "compiler/qp/motion_form.h"

#include <cmath>
#include <limits>
#include <random>

#include "compiler/qp/embedding.h"
#include "runtime/expression/formulas.h"
#include "runtime/model/explicit_form.h"

namespace settle::qp {
namespace {

/// A formula with more, once it is multiplied out, stays whole.
constexpr double most_terms_of_a_formula = 400;

/// In the states, the discrete variables, the unknowns of loops and what is given.
std::optional<std::vector<Expr>> explicit_rates(const FlatModel& model, std::span<const Expr> states) try {
  const ExprSet is_state(states.begin(), states.end());
  EquationSystem system;
  for (const Expr variable : symbols_where(model, [](Role role) { return role == Role::continuous; }))
    system.unknowns.push_back({is_state.contains(variable) ? der(variable) : variable});
  std::ranges::copy_if(model.equations, std::back_inserter(system.equations), [&](const Equation& equation) {
    return equation.left.op() != Op::symbol || model.role_of(equation.left) != Role::discrete;
  });
  const ExplicitForm form = make_explicit(model, system);
  Rewriter solved = substitution(form.formulas);
  std::vector<Expr> rates;
  for (const Expr state : states) rates.push_back(solved(der(state)));
  return rates;
} catch (const InputError&) {
  return std::nullopt;
}

/// Rewrites formulas so that `Embedding` takes them: a spare symbol stands for each term that it would refuse, that is
/// too large, or that it could only split if its variables were positive.
class TermHider {
 public:
  TermHider(const FlatModel& model, ExprMap<Expr>& hidden_terms) : model_(model), hidden_terms_(hidden_terms) {}

  Expr operator()(Expr formula) { return rewrite_(formula); }

  /// Is it made of parameters alone?
  bool is_fixed(Expr formula) {
    if (const auto known = is_fixed_.find(formula); known != is_fixed_.end()) return known->second;
    const auto hidden = hidden_terms_.find(formula);
    const bool fixed = hidden != hidden_terms_.end() ? is_fixed(hidden->second)
                       : is_atom(formula)
                           ? formula.op() == Op::symbol && model_.role_of(formula) <= Role::parameter
                           : std::ranges::all_of(formula.arguments(), [&](Expr x) { return is_fixed(x); });
    return is_fixed_[formula] = fixed;
  }

 private:
  Expr hide(Expr term) {
    const auto [entry, is_new] = symbols_.try_emplace(term, spare_symbol(model_, symbols_.size()));
    if (is_new) hidden_terms_.emplace(entry->second, term);
    return entry->second;
  }

  Expr replace(Expr node) {
    switch (node.op()) {
      case Op::constant: return std::isfinite(node.value()) ? node : hide(node);
      case Op::symbol: {
        // Any other parameter can be set, whatever its value is made from.
        const Expr value = model_.role_of(node) == Role::constant ? model_.variable_of(node).value : Expr();
        return value.exists() ? rewrite_(value) : node;
      }
      case Op::homotopy: return rewrite_(node[0]);
      case Op::select:
        if (is_fixed(node)) return hide(node);
        return kept_small(rewrite_(node[2]) + hide(node[0]) * (rewrite_(node[1]) - rewrite_(node[2])));
      // So that max(q, 0) - max(-q, 0) cancels q.
      case Op::max: return rewrite_((node[0] + node[1] + abs(node[0] - node[1])) / 2);
      case Op::min: return rewrite_((node[0] + node[1] - abs(node[0] - node[1])) / 2);
      default: return can_be_embedded(node.op()) ? Expr() : hide(node);
    }
  }

  [[nodiscard]] static bool is_whole_power(Expr node) {
    constexpr double highest = 64;
    return node[1].op() == Op::constant && node[1].value() == std::round(node[1].value()) &&
           std::abs(node[1].value()) <= highest;
  }

  Expr finish(Expr node) {
    const Op op = node.op();
    if (op <= Op::square || (op == Op::power && is_whole_power(node))) return kept_small(node);
    if (is_fixed(node)) return hide(node);
    if (op != Op::sqrt && op != Op::power) return kept_small(node);
    // The root of x*y is not the product of two roots if both are negative.
    const Op base = node[0].op();
    const bool stays_whole = base == Op::symbol || base == Op::add || base == Op::subtract || base == Op::sum;
    return stays_whole && (op == Op::sqrt || node[1].op() == Op::constant) ? node : hide(node);
  }

  Expr kept_small(Expr node) { return count_terms(node) > most_terms_of_a_formula ? hide(node) : node; }

  double count_terms(Expr node) {
    if (const auto known = term_counts_.find(node); known != term_counts_.end()) return known->second;
    double count = 0;
    switch (node.op()) {
      case Op::add:
      case Op::subtract:
      case Op::sum:
      case Op::negate:
        for (const Expr term : node.arguments()) count += count_terms(term);
        break;
      case Op::multiply: count = count_terms(node[0]) * count_terms(node[1]); break;
      // A quotient in the divisor brings its own divisor up.
      case Op::divide: count = count_terms(node[0]) * (node[1].op() == Op::divide ? count_terms(node[1][1]) : 1); break;
      case Op::square: count = std::pow(count_terms(node[0]), 2); break;
      case Op::power: count = is_whole_power(node) ? std::pow(count_terms(node[0]), node[1].value()) : 1; break;
      default: count = 1;
    }
    return term_counts_[node] = std::max(count, 1.0);
  }

  const FlatModel& model_;
  ExprMap<Expr>& hidden_terms_;
  ExprMap<Expr> symbols_;
  ExprMap<bool> is_fixed_;
  ExprMap<double> term_counts_;
  Rewriter rewrite_{[this](Expr node) { return replace(node); }, [this](Expr node) { return finish(node); }};
};

Interval literal_limits(const Variable& variable) {
  const auto limit = [](Expr value, double none) {
    return value.exists() && value.is_constant() ? value.value() : none;
  };
  return Interval::enclosing(limit(variable.min, -Interval::infinity), limit(variable.max, Interval::infinity));
}

/// Gives a differential equation to each new variable that is a smooth function of the states alone.
void differentiate_new_variables(MotionForm& form, const Embedding& embedding, std::size_t first) {
  std::vector<Row>& rows = form.ode.rows;
  for (std::size_t k = first; k < rows.size(); ++k) {
    const Gradient gradient = embedding.gradient_of(Polynomial::factor(static_cast<int>(k)));
    const bool is_sum = !rows[k].is_differential;
    // A sum adds nothing to its terms, unless it can be a divisor.
    rows[k].is_differential = !gradient.empty() && std::cmp_less(gradient.rbegin()->first, form.state_count) &&
                              form.is_smooth(is_sum ? 1 / rows[k].definition : rows[k].definition);
    rows[k].left = rows[k].right = {};
    if (!rows[k].is_differential) continue;
    for (const auto& [state, slope] : gradient) rows[k].right += slope * rows[state].right;
  }
}

}  // namespace

bool MotionForm::keeps_its_sign(int row) const {
  return std::ranges::all_of(ode.rows[row].right.terms(), [row](const auto& term) {
    return std::ranges::any_of(term.first,
                               [row](const auto& factor) { return factor.first == row && factor.second >= 1; });
  });
}

Interval MotionForm::range_of(Expr formula) const {
  return enclose(formula, [this](Expr atom) {
    const auto found = ranges.find(atom);
    return found == ranges.end() ? Interval::whole() : found->second;
  });
}

bool MotionForm::is_smooth(Expr formula) const {
  const auto is_singular = [this](Expr node) {
    const bool is_power = node.op() == Op::power;
    const bool is_whole = is_power && node[1].is_constant() && node[1].value() == std::round(node[1].value());
    const bool divides = node.op() == Op::divide || (is_whole && node[1].value() < 0);
    if (!divides && (is_power ? is_whole : node.op() != Op::sqrt && node.op() != Op::log)) return false;
    const Expr argument = node[node.op() == Op::divide ? 1 : 0];
    if (!has_node({&argument, 1}, [this](Expr part) { return ranges.contains(part); })) return false;
    const Interval range = range_of(argument);
    return !(range.low() > 0 || (divides && range.high() < 0));
  };
  return !has_node({&formula, 1}, is_singular);
}

std::optional<MotionForm> motion_form(const FlatModel& model, std::span<const Expr> states) {
  std::optional<std::vector<Expr>> rates = explicit_rates(model, states);
  if (!rates) return std::nullopt;
  MotionForm form{.ode = {.model = &model, .names_its_variables = false}, .state_count = states.size()};
  System& ode = form.ode;
  for (const Expr state : states) {
    ode.rows.push_back({.name = {}, .definition = state, .is_differential = true});
    form.ranges.emplace(state, literal_limits(model.variable_of(state)));
  }
  TermHider hider(model, form.hidden_terms);
  std::ranges::transform(*rates, rates->begin(), std::ref(hider));
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the answer must repeat
  for (const Expr atom : atoms_in(*rates)) {
    if (hider.is_fixed(atom)) {
      ode.parameter_values.emplace(atom, 1 + static_cast<double>(random() % 65536) / 65536);
    } else if (!form.ranges.contains(atom)) {
      ode.rows.push_back({.name = {}, .definition = atom});
    }
  }

  const std::size_t first_new = ode.rows.size();
  Embedding embedding(ode);
  for (int k = 0; k < std::ssize(states); ++k) {
    Polynomial rate = embedding.convert((*rates)[k], model.place);
    ode.rows[k].right = std::move(rate);
    Interval& range = form.ranges.at(states[k]);
    // So small that no product of a few such numbers rounds to zero.
    constexpr double just_above_zero = 1e-30;
    if (range.low() == 0 && form.keeps_its_sign(k)) range = intersection(range, Interval::at_least(just_above_zero));
    if (range.low() > 0) std::ignore = embedding.convert(log(states[k]), model.place);
  }
  differentiate_new_variables(form, embedding, first_new);
  return form;
}

}  // namespace settle::qp
