#include "runtime/bounds/lifting.h"

#include <map>
#include <set>
#include <stdexcept>

#include "runtime/bounds/slopes.h"

namespace settle {
namespace {

constexpr int no_slot = -1;
/// Shared products could otherwise unfold into very many factors.
constexpr std::size_t most_factors = 16;
/// A sum of so many curves of one variable is multiplied out, so that other sums of them share the products.
constexpr std::size_t most_terms_multiplied_out = 4;
/// Two columns whose ratio is nearer to 1 than this count as alike.
constexpr double likeness = 0.25;

struct Factor {
  int slot;
  bool divides;

  friend auto operator<=>(const Factor&, const Factor&) = default;
};

LinearRow only(int node) { return {{{node, 1.0}}, 0.0}; }

void add_multiple(LinearRow& sum, Interval weight, const LinearRow& row) {
  for (const Term& term : row.terms) sum.terms.push_back({term.column, chain_product(weight, term.coefficient)});
  sum.offset += weight * row.offset;
}

/// Each node once, and none with the coefficient 0.
LinearRow collected(LinearRow row) {
  std::ranges::stable_sort(row.terms, {}, &Term::column);
  std::vector<Term> terms;
  for (const Term& term : row.terms) {
    if (terms.empty() || terms.back().column != term.column) terms.push_back({term.column, 0.0});
    terms.back().coefficient += term.coefficient;
  }
  std::erase_if(terms, [](const Term& term) { return term.coefficient.is(0); });
  return {std::move(terms), row.offset};
}

class CircuitLifter {
 public:
  CircuitLifter(const Circuit& circuit, Solution& point)
      : circuit_(circuit),
        point_(point),
        constants_(circuit.make_slots()),
        step_of_(constants_.size(), no_slot),
        base_of_(constants_.size(), no_slot) {
    for (int column = 0; column < circuit.column_count(); ++column) base_of_[column] = column;
    for (int number = 0; number < std::ssize(circuit.steps()); ++number) {
      const Gate& step = circuit.steps()[number];
      step_of_[step.result] = number;
      base_of_[step.result] = base_for(step);
      if (step.op == Op::square && is_multiple_of_base(step.arguments[0])) squared_.insert(base_of_[step.result]);
    }
  }

  LiftedSystem run(std::vector<int> parameters) {
    for (const Circuit::Row& row : circuit_.rows()) {
      LinearRow residual = expand(row.output);
      rows_.push_back(std::move(residual));
    }
    return {std::move(gates_), std::move(parameters), std::move(rows_)};
  }

 private:
  [[nodiscard]] const Gate& step_at(int slot) const { return circuit_.steps()[step_of_[slot]]; }
  [[nodiscard]] bool varies(int slot) const { return base_of_[slot] != no_slot; }

  [[nodiscard]] bool is_signed_root(const Gate& step) const {
    return step.keeps_sign && constants_[step.arguments[1]].high() < 1;
  }

  /// The earliest slot of which the result is a function.
  [[nodiscard]] int base_for(const Gate& step) const {
    int base = no_slot;
    for (int k = 0; k < step.arity(); ++k) {
      const int own = base_of_[step.arguments[k]];
      if (own != no_slot && base != no_slot && own != base) return step.result;
      if (own != no_slot) base = own;
    }
    return is_signed_root(step) ? step.result : base;
  }

  /// Its coefficients, if the step is linear.
  [[nodiscard]] std::optional<Triple> linear_part(const Gate& step) const {
    const auto [a, b, c] = step.arguments;
    switch (step.op) {
      case Op::add: return Triple{1.0, 1.0};
      case Op::subtract: return Triple{1.0, -1.0};
      case Op::negate: return Triple{-1.0};
      case Op::multiply:
        if (varies(a) && varies(b)) return std::nullopt;
        return varies(a) ? Triple{constants_[b], 0.0} : Triple{0.0, constants_[a]};
      case Op::divide: return varies(b) ? std::nullopt : std::optional(Triple{1 / constants_[b], 0.0});
      default: return std::nullopt;
    }
  }

  [[nodiscard]] bool is_multiple_of_base(int slot) const {
    while (slot != base_of_[slot]) {
      const Gate& step = step_at(slot);
      if (step.op == Op::add || step.op == Op::subtract || !linear_part(step)) return false;
      slot = step.arguments[varies(step.arguments[0]) ? 0 : 1];
    }
    return true;
  }

  /// The slot as a sum of nodes. The slot `last` is not taken apart.
  LinearRow expand(int root, int last = no_slot) {
    LinearRow sum;
    std::map<int, Interval> pending;  // by step, so that each has its whole weight when its turn comes
    const auto add = [&](int slot, Interval weight) {
      if (!varies(slot)) {
        sum.offset += weight * constants_[slot];
      } else if (slot == last || step_of_[slot] == no_slot) {
        sum.terms.push_back({node_of(slot), weight});
      } else {
        pending[step_of_[slot]] += weight;
      }
    };
    for (add(root, 1.0); !pending.empty();) {
      const auto [number, weight] = *pending.rbegin();
      pending.erase(number);
      const Gate& step = circuit_.steps()[number];
      if (const std::optional<Triple> parts = linear_part(step)) {
        for (int k = 0; k < step.arity(); ++k) add(step.arguments[k], chain_product(weight, (*parts)[k]));
      } else {
        add_multiple(sum, weight, nonlinear(step));
      }
    }
    return collected(std::move(sum));
  }

  int node_of(int slot) {
    if (step_of_[slot] == no_slot) return slot;
    if (const auto known = nodes_.find(slot); known != nodes_.end()) return known->second;
    const int node = node_for(expand(slot));
    return nodes_[slot] = node;
  }

  int new_node(double value) {
    point_.push_back(value);
    return static_cast<int>(point_.size()) - 1;
  }

  [[nodiscard]] double value_at_point(const LinearRow& sum) const {
    double value = sum.offset.middle();
    for (const auto& [node, coefficient] : sum.terms) value += coefficient.middle() * point_[node];
    return value;
  }

  int node_for(LinearRow sum) {
    if (sum.terms.size() == 1 && sum.terms[0].coefficient.is(1) && sum.offset.is(0)) return sum.terms[0].column;
    const int node = new_node(value_at_point(sum));
    sum.terms.push_back({node, -1.0});
    rows_.push_back(std::move(sum));
    return node;
  }

  int add_curve(int argument, ScalarCurve curve) {
    const int node = new_node(curve(point_[argument]));
    gates_.push_back({node, {argument, argument}, std::move(curve)});
    return node;
  }

  const LinearRow& nonlinear(const Gate& step) {
    if (const auto known = sums_.find(step.result); known != sums_.end()) return known->second;
    const int base = base_of_[step.result];
    LinearRow sum;
    if (is_signed_root(step)) {
      sum = only(inverted_root(step));
    } else if (step.op == Op::multiply || step.op == Op::divide) {
      sum = product_for(step);
    } else if (step.op == Op::square && is_multiple_of_base(step.arguments[0])) {
      for (const auto& [node, coefficient] : expand(step.arguments[0], base).terms) {
        sum.terms.push_back({product_of(node, node), square(coefficient)});
      }
    } else {
      sum = only(curve_for(base == step.result ? shared_base(step) : base, {{step.result, false}}));
    }
    return sums_[step.result] = std::move(sum);
  }

  /// A continuous `select` is a function of what its condition compares with a constant.
  [[nodiscard]] int shared_base(const Gate& step) const {
    const Gate& comparison = step_at(step.arguments[0]);
    return comparison.arguments[varies(comparison.arguments[0]) ? 0 : 1];
  }

  /// y = sign(x)*sqrt(abs(x)) has no bounded slope at 0, but x = y*abs(y) has.
  int inverted_root(const Gate& step) {
    LinearRow argument = expand(step.arguments[0]);
    const Interval exponent = constants_[step.arguments[1]];
    const int root = new_node(signed_power(value_at_point(argument), exponent).middle());
    const std::array<Interval, 3> slots{0.0, 1 / exponent, 0.0};
    argument.terms.push_back({add_curve(root, ScalarCurve({{Op::power, 2, {0, 1, 0}, true}}, slots)), -1.0});
    rows_.push_back(std::move(argument));
    return root;
  }

  /// The product of `factors`, which are functions of `base`.
  int curve_for(int base, const std::vector<Factor>& factors) {
    if (const auto known = curves_.find(factors); known != curves_.end()) return known->second;
    std::set<int> needed;
    std::vector<int> pending;
    pending.reserve(factors.size());
    for (const Factor& factor : factors) pending.push_back(factor.slot);
    while (!pending.empty()) {
      const int slot = pending.back();
      pending.pop_back();
      if (slot == base || !varies(slot)) continue;
      if (step_of_[slot] == no_slot) throw std::logic_error("a curve has more than one variable");
      if (!needed.insert(step_of_[slot]).second) continue;
      pending.insert(pending.end(), step_at(slot).arguments.begin(),
                     step_at(slot).arguments.begin() + step_at(slot).arity());
    }
    std::map<int, int> own_slots{{base, 0}};
    std::vector<Interval> slots{0.0, 1.0};
    const auto own = [&](int slot) {
      const auto [entry, is_new] = own_slots.try_emplace(slot, static_cast<int>(slots.size()));
      if (is_new) slots.push_back(constants_[slot]);
      return entry->second;
    };
    std::vector<Gate> steps;
    for (const int number : needed) {
      Gate step = circuit_.steps()[number];
      for (int k = 0; k < 3; ++k) step.arguments[k] = k < step.arity() ? own(step.arguments[k]) : step.arguments[0];
      step.result = own(step.result);
      steps.push_back(step);
    }
    int product = 1;
    for (const auto& [slot, divides] : factors) {
      if (product == 1 && !divides) {
        product = own(slot);
        continue;
      }
      const std::array arguments{product, own(slot), product};
      product = static_cast<int>(slots.size());
      slots.emplace_back(0.0);
      steps.push_back({divides ? Op::divide : Op::multiply, product, arguments});
    }
    const int node = add_curve(node_of(base), ScalarCurve(std::move(steps), slots));
    return curves_[factors] = node;
  }

  /// A quotient in a divisor stays whole, as its own divisor must not be zero.
  void collect_factors(const Gate& step, bool divides, std::size_t room, std::vector<Factor>& factors) const {
    for (int k = 0; k < 2; ++k) {
      const Factor factor{step.arguments[k], divides != (step.op == Op::divide && k == 1)};
      const Gate* inner = step_of_[factor.slot] != no_slot && room > 2 ? &step_at(factor.slot) : nullptr;
      if (inner != nullptr && (inner->op == Op::multiply || (inner->op == Op::divide && !factor.divides))) {
        collect_factors(*inner, factor.divides, room - 1 - std::min(room - 1, factors.size()), factors);
      } else {
        factors.push_back(factor);
      }
    }
  }

  /// The factors that are functions of one variable make one curve.
  LinearRow product_for(const Gate& step) {
    std::vector<Factor> factors;
    collect_factors(step, false, most_factors, factors);
    LinearRow product{{}, 1.0};
    Interval scale = 1.0;
    while (!factors.empty()) {
      const int base = base_of_[factors.front().slot];
      const auto rest =
          std::ranges::stable_partition(factors, [&](Factor each) { return base_of_[each.slot] == base; });
      const std::vector<Factor> group(factors.begin(), rest.begin());
      factors.erase(factors.begin(), rest.begin());
      if (base == no_slot) {
        for (const auto& [slot, divides] : group) scale = divides ? scale / constants_[slot] : scale * constants_[slot];
      } else {
        const bool is_plain = group.size() == 1 && !group[0].divides;
        product = multiplied(product, is_plain ? expand(group[0].slot, base) : only(curve_for(base, group)));
      }
    }
    LinearRow result;
    add_multiple(result, scale, product);
    return result;
  }

  LinearRow multiplied(LinearRow first, LinearRow second) {
    if (first.terms.size() > 1 && !second.terms.empty()) first = only(node_for(std::move(first)));
    if (second.terms.size() > most_terms_multiplied_out) second = only(node_for(std::move(second)));
    LinearRow sum;
    add_multiple(sum, first.offset, second);
    add_multiple(sum, second.offset, {first.terms, 0.0});
    for (const Term& a : first.terms) {
      for (const Term& b : second.terms) {
        sum.terms.push_back({product_of(a.column, b.column), a.coefficient * b.coefficient});
      }
    }
    return collected(std::move(sum));
  }

  [[nodiscard]] bool are_alike_and_squared(int a, int b) const {
    return b < circuit_.column_count() && squared_.contains(a) && squared_.contains(b) &&
           abs(point_[a] - point_[b]) < likeness * abs(point_[a]);
  }

  /// Across a short line, a^2 - a*b is a small difference of large terms, whose errors would add up. So a*b is written
  /// as (a^2 + b^2 - (a - b)^2)/2, which shares the large terms.
  int product_of(int a, int b) {
    if (a > b) std::swap(a, b);
    if (const auto known = products_.find({a, b}); known != products_.end()) return known->second;
    int node = 0;
    if (a == b) {
      node = add_curve(a, ScalarCurve({{Op::square, 1, {0, 0, 0}}}, std::array<Interval, 2>{}));
    } else if (are_alike_and_squared(a, b)) {
      const int difference = node_for({{{a, 1.0}, {b, -1.0}}, 0.0});
      node = node_for(
          {{{product_of(a, a), 0.5}, {product_of(b, b), 0.5}, {product_of(difference, difference), -0.5}}, 0.0});
    } else {
      node = new_node(point_[a] * point_[b]);
      gates_.push_back({node, {a, b}});
    }
    return products_[{a, b}] = node;
  }

  const Circuit& circuit_;
  Solution& point_;
  std::vector<Interval> constants_;  ///< by slot
  std::vector<int> step_of_;
  std::vector<int> base_of_;  ///< no slot for a constant
  std::set<int> squared_;     ///< the bases whose squares are in the circuit
  std::map<int, int> nodes_;  ///< by slot
  std::map<int, LinearRow> sums_;
  std::map<std::vector<Factor>, int> curves_;
  std::map<std::pair<int, int>, int> products_;
  std::vector<Nonlinearity> gates_;
  LinearRows rows_;
};

}  // namespace

LiftedSystem lift(const Circuit& circuit, std::vector<int> parameters, Solution& point) {
  return CircuitLifter(circuit, point).run(std::move(parameters));
}

}  // namespace settle
