#include "runtime/bounds/plain_operations.h"

#include "runtime/expression/domains.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

bool is_fixed(Expr expression) { return expression.is_constant() || atoms_in(expression).empty(); }

Expr replaced(Expr expression, Expr part, Expr by) {
  return Rewriter([&](Expr node) { return node == part ? by : Expr(); })(expression);
}

bool is_function_of(Expr expression, Expr x) {
  const auto is_x = [&](Expr node) { return node == x; };
  return std::ranges::all_of(post_order({&expression, 1}, is_x),
                             [&](Expr node) { return is_x(node) || !is_atom(node); });
}

/// `below` where x < border and else `above`, if the two are the same at the border.
Expr joined_at(Expr choice, Expr x, Expr border, Expr below, Expr above) {
  if (is_fixed(x)) return {};
  const Expr at_border = replaced(below, x, border);
  const Expr from_above = replaced(above, x, border);
  if (at_border != from_above && !enclose(at_border - from_above).is(0)) return {};
  // As one curve, the slope is that of either branch. As a sum of two kinks, it could also be 0, or both together.
  // A circuit may take a product apart, and the branches would then be no functions of it.
  const bool is_curve =
      is_fixed(border) && is_function_of(below, x) && is_function_of(above, x) && x.op() != Op::multiply;
  if (is_curve && !is_fixed(below) && !is_fixed(above)) return choice;
  return replaced(below, x, min(x, border)) + replaced(above, x, max(x, border)) - at_border;
}

Expr as_kink(Expr choice) {
  const Expr condition = choice[0];
  if (!is_order(condition.op())) return {};
  const Expr kink = joined_at(choice, condition[0], condition[1], choice[1], choice[2]);
  return kink.exists() ? kink : joined_at(choice, condition[1], condition[0], choice[2], choice[1]);
}

/// sqrt(max(x, 0)) is not regular even where x is negative, as in a check valve that is shut. A signed root is.
Expr root_of(Expr argument) {
  if (argument.op() != Op::max || !(argument[0].is(0) || argument[1].is(0))) return sqrt(argument);
  const Expr x = argument[argument[0].is(0) ? 1 : 0];
  return max(sign(x) * sqrt(abs(x)), 0.0);
}

/// A factor of a product or of a numerator that passes the test, and the rest. Neither exists if there is none.
std::pair<Expr, Expr> split_off(Expr product, const ExprTest& test, int depth = 5) {
  if (!product.is_constant() && test(product)) return {product, 1.0};
  if (depth == 0 || (product.op() != Op::multiply && product.op() != Op::divide)) return {};
  for (int k = 0; k < (product.op() == Op::multiply ? 2 : 1); ++k) {
    const auto [factor, rest] = split_off(product[k], test, depth - 1);
    if (factor.exists()) return {factor, apply(product.op(), {rest, product[1 - k]})};
  }
  return {};
}

/// (abs(x)/r)^p as abs(x)^p*(1/r)^p, so that a factor sign(x) can join the first.
Expr power_of(Expr base, const std::function<Expr(Expr)>& raise) {
  const auto [magnitude, rest] = split_off(base, [](Expr factor) { return factor.op() == Op::abs; });
  return magnitude.exists() && magnitude != base ? raise(magnitude) * raise(rest) : raise(base);
}

/// Puts a power of abs(x) beside its factor x or sign(x). Together they are regular at 0, and a circuit makes one step
/// of them.
Expr with_signed_power(Expr product) {
  const auto is_root_or_power = [](Expr factor) {
    return (factor.op() == Op::sqrt || factor.op() == Op::power) && factor[0].op() == Op::abs;
  };
  if (const auto [power, rest] = split_off(product, is_root_or_power); power.exists()) {
    const Expr x = power[0][0];
    const auto [odd, others] =
        split_off(rest, [&](Expr each) { return each == x || (each.op() == Op::sign && each[0] == x); });
    if (odd.exists()) return odd * power * others;
  }
  if (const auto [jump, rest] = split_off(product, [](Expr factor) { return factor.op() == Op::sign; });
      jump.exists()) {
    const Expr x = jump[0];
    const auto [even, others] = split_off(rest, [&](Expr factor) { return factor == square(x); });
    if (even.exists()) return x * abs(x) * others;
  }
  return product;
}

Expr with_one_variable(Expr node) {
  const Op op = node.op();
  if (op == Op::sqrt) return power_of(node[0], root_of);
  if (op == Op::multiply) return with_signed_power(node);
  if (op == Op::logical_not) return 1 - node[0];
  if (node.arguments().size() != 2) return node;
  const Expr a = node[0];
  const Expr b = node[1];
  if (op == Op::logical_and) return a * b;
  if (op == Op::logical_or) return a + b - a * b;
  if (op == Op::power) return is_fixed(b) ? power_of(a, [&](Expr base) { return pow(base, b); }) : exp(b * log(a));
  const bool is_extreme = op == Op::min || op == Op::max;
  if (!(is_extreme || is_comparison(op) || op == Op::atan2) || is_fixed(a) || is_fixed(b)) return node;
  if (op == Op::atan2) return 2 * atan(a / (sqrt(square(a) + square(b)) + b));
  const Expr of_difference = apply(op, {a - b, 0.0});
  return is_extreme ? b + of_difference : of_difference;
}

class SelectRemover {
 public:
  SelectRemover(BoundsProblem& problem, Solution& point) : problem_(problem), point_(point) {}

  Expr operator()(Expr node) {
    if (node.op() != Op::select) return node;
    const Expr condition = node[0];
    if (is_fixed(condition) && enclose(condition).is_point()) return node[enclose(condition).is(0) ? 2 : 1];
    if (const Expr kink = as_kink(node); kink.exists()) return kink;
    if (has_value_nearby(node[1]) && has_value_nearby(node[2])) return condition * node[1] + (1 - condition) * node[2];
    const bool holds = may_hold(enclose(condition, [&](Expr column) { return Interval(point_[column.index()]); }));
    const Interval same = (holds ? 1 : 0) + Interval::around_zero(0.5);
    problem_.residuals.push_back(symbol(problem_.column_count()) - condition);
    problem_.columns.push_back({same, same});
    point_.push_back(same.middle());
    return node[holds ? 1 : 2];
  }

 private:
  [[nodiscard]] bool has_value_nearby(Expr branch) const {
    const auto nearby = [&](Expr column) {
      constexpr double distance = 1e-9;
      return point_[column.index()] + Interval::around_zero(distance * (abs(point_[column.index()]) + distance));
    };
    return enclose(branch, nearby).is_bounded() && enclose(domain_of({&branch, 1}), nearby).is(1);
  }

  BoundsProblem& problem_;
  Solution& point_;
};

}  // namespace

void use_plain_operations(BoundsProblem& problem, Solution& point) {
  const auto enter_all = [](Expr) { return Expr(); };
  Rewriter without_selects(enter_all, SelectRemover(problem, point));
  for (int row = 0, rows = problem.row_count(); row < rows; ++row) {
    const Expr residual = without_selects(problem.residuals[row]);
    problem.residuals[row] = residual;
  }
  Rewriter plain(enter_all, with_one_variable);
  for (Expr& residual : problem.residuals) residual = plain(residual);
}

}  // namespace settle
