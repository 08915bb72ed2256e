#include "compiler/qp/hidden_invariants.h"

#include "compiler/qp/invariants.h"
#include "compiler/qp/motion_form.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"
#include "runtime/model/conservation.h"
#include "runtime/support/text.h"

namespace settle::qp {
namespace {

/// Up to here the search takes milliseconds, so it needs no reason.
constexpr std::size_t most_states_searched_in_any_case = 100;

/// None if there is a der of a der.
std::vector<Expr> states_in(const FlatModel& model) {
  const std::vector<Expr> sides = sides_of(model.equations);
  std::vector<Expr> states;
  for (const Expr rate : find_all(sides, Op::der)) states.push_back(rate[0]);
  if (!std::ranges::all_of(states, [](Expr state) { return state.op() == Op::symbol; })) return {};
  std::ranges::sort(states, {}, &Expr::index);
  return states;
}

/// Are its equations at rest structurally singular, or is it closed, so that it conserves a linear total?
bool shows_signs_of_conservation(const FlatModel& model) {
  EquationSystem resting{.unknowns = {}, .equations = model.equations};
  for (const Expr unknown : symbols_where(model, is_unknown)) resting.unknowns.push_back({unknown});
  return !maximum_matching(incidence_of(resting), static_cast<int>(resting.unknowns.size())).is_perfect() ||
         !conserved_totals(model).empty();
}

/// Then whatever leaves its steady state open is a linear law.
bool is_linear_in_its_states(const MotionForm& form) {
  const auto is_linear = [](const auto& term) {
    const Monomial variables = factors_where(term.first, [](int index) { return index >= 0; });
    return variables.empty() || (variables.size() == 1 && variables[0].second == 1);
  };
  return std::ranges::all_of(std::span(form.ode.rows).first(form.state_count),
                             [&](const Row& row) { return std::ranges::all_of(row.right.terms(), is_linear); });
}

bool has_negative_exponent(const Monomial::value_type& factor) { return factor.first >= 0 && factor.second < 0; }

/// Decides which of a form's invariants are of use, and which states they determine.
class InvariantJudge {
 public:
  explicit InvariantJudge(const MotionForm& form) : form_(form), ode_(form.ode) {
    for (int row = 0; std::cmp_less(row, form.state_count); ++row) row_of_.emplace(ode_.rows[row].definition, row);
  }

  [[nodiscard]] std::optional<ConservedQuantity> judge(const Polynomial& invariant) const {
    const Expr formula = ode_.formula_of(invariant);
    std::vector<Expr> states = atoms_in(formula);
    std::erase_if(states, [&](Expr atom) { return !row_of_.contains(atom); });
    std::ranges::sort(states, {}, &Expr::index);
    if (is_linear(invariant)) return std::nullopt;
    const Polynomial denominator = denominator_of(invariant);
    ConservedQuantity quantity{ode_.formula_of(invariant * denominator), ode_.formula_of(denominator), states, {}};
    if (is_kept_by_signs(invariant)) {
      if (can_stop_moving(states.back())) quantity.pivots = states;
    } else if (form_.is_smooth(formula)) {
      std::ranges::copy_if(states, std::back_inserter(quantity.pivots),
                           [&](Expr state) { return has_firm_slope(invariant, formula, state); });
    }
    return quantity.pivots.empty() ? std::nullopt : std::optional(std::move(quantity));
  }

 private:
  [[nodiscard]] bool is_state(int row) const { return row >= 0 && std::cmp_less(row, form_.state_count); }

  /// `find_linear_laws` has those, in models of any size.
  [[nodiscard]] bool is_linear(const Polynomial& invariant) const {
    return std::ranges::all_of(invariant.collected(), [&](const auto& term) {
      const Monomial& monomial = term.first;
      return monomial.size() == 1 && is_state(monomial[0].first) && monomial[0].second == 1;
    });
  }

  /// If just one term has one. A common denominator of several would make every term long.
  [[nodiscard]] static Polynomial denominator_of(const Polynomial& invariant) {
    Monomial denominator;
    for (const auto& term : invariant.collected()) {
      if (std::ranges::none_of(term.first, has_negative_exponent)) continue;
      if (!denominator.empty()) return Polynomial(1);
      for (const auto& factor : term.first) {
        if (has_negative_exponent(factor)) denominator.emplace_back(factor.first, -factor.second);
      }
    }
    return Polynomial(1, denominator);
  }

  /// A product of whole powers needs no min, if none of its states can pass through zero.
  [[nodiscard]] bool is_kept_by_signs(const Polynomial& invariant) const {
    return invariant.is_term() && std::ranges::all_of(invariant.terms().begin()->first, [&](const auto& factor) {
             return is_state(factor.first) && factor.second.get_den() == 1 && form_.keeps_its_sign(factor.first);
           });
  }

  /// Not if it grows or decays at a fixed rate: then it rests at zero, which needs no invariant.
  [[nodiscard]] bool can_stop_moving(Expr state) const { return !ode_.growth(row_of_.at(state)).slopes().empty(); }

  /// A slope may also be a divisor of the state's rate, as the volume is of a concentration's.
  [[nodiscard]] bool has_firm_slope(const Polynomial& invariant, Expr formula, Expr state) const {
    const auto is_never_zero = [&](Expr term) {
      const Interval range = form_.range_of(term);
      return range.low() > 0 || range.high() < 0;
    };
    const auto holds_state = [&](Expr term) { return has_node({&term, 1}, [&](Expr node) { return node == state; }); };
    const int row = row_of_.at(state);
    std::vector<Monomial> terms;
    for (const auto& term : invariant.collected()) {
      if (holds_state(ode_.formula_of(Polynomial(1, term.first)))) terms.push_back(term.first);
    }
    if (terms.size() != 1) return is_never_zero(derivative(formula, state));
    const auto divides_rate = [&](int other) {
      return std::ranges::any_of(ode_.rows[row].right.terms(), [&](const auto& term) {
        return std::ranges::any_of(term.first,
                                   [&](const auto& each) { return each.first == other && each.second < 0; });
      });
    };
    const auto is_own = [&](const auto& factor) { return holds_state(ode_.rows[factor.first].definition); };
    return std::ranges::count_if(terms[0], is_own) == 1 && std::ranges::all_of(terms[0], [&](const auto& factor) {
             const Row& own = ode_.rows[factor.first];
             if (!is_own(factor)) return divides_rate(factor.first) || is_never_zero(own.definition);
             const bool is_monotone = own.definition == log(state) || is_never_zero(derivative(own.definition, state));
             return is_monotone && (factor.second == 1 || is_never_zero(own.definition));
           });
  }

  const MotionForm& form_;
  const System& ode_;
  ExprMap<int> row_of_;
};

/// The search scales the first term to 1, which puts its parameters below all the others.
Polynomial without_common_divisor(const Polynomial& invariant) {
  std::map<Monomial, std::size_t> uses;
  for (const auto& term : invariant.terms()) {
    for (const auto& [index, exponent] : term.first) {
      if (index < 0 && exponent < 0) ++uses[{{index, -exponent}}];
    }
  }
  Polynomial result = invariant;
  for (const auto& [divisor, count] : uses) {
    if (2 * count > invariant.terms().size()) result = result * Polynomial(1, divisor);
  }
  return result;
}

/// With whole exponents, if it is a monomial: y/x^(1/2) has no value where x is negative, but y^2/x has.
Polynomial with_whole_exponents(const Polynomial& invariant) {
  if (!invariant.is_term()) return invariant;
  const Monomial& monomial = invariant.terms().begin()->first;
  mpz_class multiple = 1;
  for (const auto& factor : monomial) multiple = lcm(multiple, factor.second.get_den());
  constexpr int highest_multiple = 6;
  return multiple > highest_multiple ? invariant : Polynomial(1, times({}, monomial, multiple));
}

std::vector<ConservedQuantity> hidden_invariants_of(const FlatModel& model) try {
  const std::vector<Expr> states = states_in(model);
  if (states.size() < 2) return {};
  if (states.size() > most_states_searched_in_any_case && !shows_signs_of_conservation(model)) return {};
  const std::optional<MotionForm> form = motion_form(model, states);
  if (!form || is_linear_in_its_states(*form)) return {};
  const InvariantJudge judge(*form);
  Rewriter reveal([&](Expr node) {
    const auto hidden = form->hidden_terms.find(node);
    return hidden == form->hidden_terms.end() ? Expr() : hidden->second;
  });
  const auto revealed = [&](Expr formula) {
    // A hidden term may hold others.
    for (Expr before; formula != before;) formula = reveal(before = formula);
    return formula;
  };
  std::vector<ConservedQuantity> quantities;
  for (const Invariant& invariant : find_invariants(form->ode, SearchEffort::quick).found) {
    if (std::optional<ConservedQuantity> quantity =
            judge.judge(with_whole_exponents(without_common_divisor(invariant.sum)))) {
      for (Expr* part : {&quantity->numerator, &quantity->denominator}) *part = revealed(*part);
      quantities.push_back(std::move(*quantity));
    }
  }
  return quantities;
} catch (const LimitError&) {
  return {};
} catch (const InputError&) {
  return {};  // A term has no value, which the verb will report in its place.
}

}  // namespace

void add_hidden_invariants(FlatModel& model) {
  model.hidden_invariants = hidden_invariants_of(model);
  for (ConservedQuantity& each : model.hidden_invariants) {
    each.origin = static_cast<int>(model.origins.size());
    model.origins.push_back(
        {model.place, concat("the hidden invariant ", to_modelica(model, each.numerator / each.denominator),
                             " keeps its start value")});
  }
}

}  // namespace settle::qp
