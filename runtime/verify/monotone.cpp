#include "runtime/verify/monotone.h"

#include <algorithm>
#include <map>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"

namespace settle::verifying {
namespace {

constexpr std::size_t most_terms = 256;

/// From the sorted numbers of a term's factors to its coefficient.
using Polynomial = std::map<std::vector<int>, Interval>;

Polynomial plus_multiple(Polynomial a, const Polynomial& b, double factor) {
  for (const auto& [factors, coefficient] : b) a[factors] += factor * coefficient;
  return a;
}

Polynomial product(const Polynomial& a, const Polynomial& b) {
  if (a.size() * b.size() > most_terms) return {};
  Polynomial result;
  for (const auto& [left, left_coefficient] : a) {
    for (const auto& [right, right_coefficient] : b) {
      std::vector<int> factors(left.size() + right.size());
      std::ranges::merge(left, right, factors.begin());
      result[factors] += left_coefficient * right_coefficient;
    }
  }
  return result;
}

/// Empty for any other operation, and if it grows too long.
Polynomial combined(Expr node, const ExprMap<Polynomial>& parts) {
  const auto part = [&](std::size_t k) -> const Polynomial& { return parts.at(node[k]); };
  switch (node.op()) {
    case Op::constant: return {{std::vector<int>(), enclose(node)}};
    case Op::add: return plus_multiple(part(0), part(1), 1);
    case Op::subtract: return plus_multiple(part(0), part(1), -1);
    case Op::negate: return plus_multiple({}, part(0), -1);
    case Op::multiply: return product(part(0), part(1));
    case Op::square: return product(part(0), part(0));
    case Op::divide: {
      const double divisor = node[1].op() == Op::constant ? node[1].value() : 0;
      if (divisor == 0) return {};
      return product(part(0), {{std::vector<int>(), Interval(1.0) / enclose(node[1])}});
    }
    default: return {};
  }
}

bool is_never_positive(Expr formula, const UncertainModel& model) {
  ExprMap<Polynomial> parts;
  std::vector<Interval> ranges;  // of the factors
  for (const Expr node : post_order({&formula, 1})) {
    Polynomial part = combined(node, parts);
    if (part.empty()) {
      part[{static_cast<int>(ranges.size())}] = 1.0;
      const bool is_number = std::ranges::count(model.numbers, node, &Uncertainty::atom) > 0;
      ranges.push_back(is_number ? model.range_of(node) : Interval::whole());
    }
    parts.emplace(node, std::move(part));
  }
  for (const auto& [factors, coefficient] : parts.at(formula)) {
    Interval term = coefficient;
    for (std::size_t k = 0; k < factors.size() && !coefficient.is(0); ++k) {
      const bool is_paired = k + 1 < factors.size() && factors[k] == factors[k + 1];
      term *= is_paired ? square(ranges[factors[k]]) : ranges[factors[k]];
      if (is_paired) ++k;
    }
    if (!(term.high() <= 0)) return false;
  }
  return true;
}

bool is_candidate(Expr value, const UncertainModel& model) {
  constexpr std::array smooth{Op::add, Op::subtract, Op::negate, Op::multiply, Op::square};
  if (is_atom(value) || value.is_constant()) return false;
  return std::ranges::all_of(post_order({&value, 1}), [&](Expr node) {
    // A state that `reinit` can change has another next value.
    const auto state = std::ranges::find(model.states, node);
    if (state != model.states.end()) return model.next_states[state - model.states.begin()] == node;
    return node.is_constant() || std::ranges::count(smooth, node.op()) > 0 ||
           (node.op() == Op::divide && node[1].is_constant()) ||
           std::ranges::count(model.numbers, node, &Uncertainty::atom) > 0;
  });
}

/// Is the formula a straight line in `state`, with a slope that depends on the numbers alone?
bool is_line_in(Expr state, Expr formula, const UncertainModel& model) {
  if (!is_linear_in(formula, state)) return false;
  const Expr slope = derivative(formula, state);
  return !slope.is(0) && std::ranges::all_of(atoms_in(slope), [&](Expr atom) {
    return std::ranges::count(model.numbers, atom, &Uncertainty::atom) > 0;
  });
}

bool is_never_zero(Expr formula, const UncertainModel& model) {
  const Interval range = enclose(formula, [&](Expr atom) { return model.range_of(atom); });
  return range.is_bounded() && !range.contains(0.0);
}

}  // namespace

std::vector<Quantity> sums_with_lags(const UncertainModel& model) {
  constexpr std::size_t most = 8;
  const auto follows = [&](std::size_t state, std::size_t lag) {
    return model.next_states[state] == model.states[state] && is_line_in(model.states[lag], model.rates[state], model);
  };
  std::vector<Quantity> found;
  for (std::size_t lag = 0; lag < model.states.size(); ++lag) {
    if (!follows(lag, lag)) continue;
    const Expr decay = derivative(model.rates[lag], model.states[lag]);
    if (!is_never_zero(decay, model)) continue;
    const ExprMap<Expr> without_lag{{model.states[lag], 0.0}};
    for (std::size_t sum = 0; sum < model.states.size() && found.size() < most; ++sum) {
      if (sum == lag || !follows(sum, lag)) continue;
      const Expr weight = -derivative(model.rates[sum], model.states[lag]) / decay;
      found.push_back({model.states[sum] + weight * model.states[lag],
                       substitution(without_lag)(model.rates[sum] + weight * model.rates[lag])});
    }
  }
  return found;
}

std::vector<Expr> never_rising(const UncertainModel& model) {
  constexpr std::size_t most_states_to_pair = 6;
  std::vector<Expr> candidates = model.values;
  for (std::size_t k = 0; k < model.states.size() && model.states.size() <= most_states_to_pair; ++k) {
    for (const Expr other : std::span(model.states).first(k)) {
      candidates.insert(candidates.end(), {other + model.states[k], other - model.states[k]});
    }
  }
  std::vector<Expr> found;
  for (const Expr value : candidates) {
    if (!is_candidate(value, model)) continue;
    const Expr rate = directional_derivative(value, [&](Expr node) {
      const auto state = std::ranges::find(model.states, node);
      return state == model.states.end() ? Expr() : model.rates[state - model.states.begin()];
    });
    if (is_never_positive(rate, model)) found.push_back(value);
    if (is_never_positive(-rate, model)) found.push_back(-value);
  }
  return found;
}

}  // namespace settle::verifying
