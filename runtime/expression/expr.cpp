#include "runtime/expression/expr.h"

#include "runtime/expression/graph.h"

namespace settle {
namespace {

Expr leaf(Op op, double number = 0) { return Graph::current().intern(op, {}, number, op == Op::constant ? 1 : 0); }

}  // namespace

// There is one zero: adding it turns -0 into 0.
Expr::Expr(double value) : Expr(leaf(Op::constant, value + 0.0)) {}

Expr Apply::operator()(Op op, std::initializer_list<Expr> arguments) const {
  return apply(op, std::span<const Expr>(arguments.begin(), arguments.size()));
}

Expr symbol(int index) { return leaf(Op::symbol, index); }
Expr local(int index) { return leaf(Op::local, index); }
Expr model_time() { return leaf(Op::time); }
Expr initial() { return leaf(Op::initial); }
Expr terminal() { return leaf(Op::terminal); }
Expr der(Expr x) { return apply(Op::der, {x}); }
Expr pre(Expr x) { return apply(Op::pre, {x}); }
Expr edge(Expr condition) { return apply(Op::edge, {condition}); }
Expr sample(Expr start, Expr interval) { return apply(Op::sample, {start, interval}); }
Expr event(Expr relation) { return apply(Op::event, {relation}); }
Expr delay(Expr value, Expr delay_time, Expr longest) { return apply(Op::delay, {value, delay_time, longest}); }
Expr homotopy(Expr actual, Expr simplified) { return apply(Op::homotopy, {actual, simplified}); }
Expr enclosed(Expr value, Expr low, Expr high) { return apply(Op::enclosed, {value, low, high}); }
Expr between(Expr nominal, Expr low, Expr high, Expr serial) {
  return apply(Op::between, {nominal, low, high, serial});
}
Expr increasing(Expr nominal, Expr low, Expr high, Expr x, Expr serial) {
  return apply(Op::increasing, {nominal, low, high, x, serial});
}
Expr decreasing(Expr nominal, Expr low, Expr high, Expr x, Expr serial) {
  return apply(Op::decreasing, {nominal, low, high, x, serial});
}

Expr operator+(Expr a, Expr b) { return apply(Op::add, {a, b}); }
Expr operator-(Expr a, Expr b) { return apply(Op::subtract, {a, b}); }
Expr operator*(Expr a, Expr b) { return apply(Op::multiply, {a, b}); }
Expr operator/(Expr a, Expr b) { return apply(Op::divide, {a, b}); }
Expr operator-(Expr a) { return apply(Op::negate, {a}); }
Expr sum(std::span<const Expr> terms) { return apply(Op::sum, terms); }
Expr pow(Expr base, Expr exponent) { return apply(Op::power, {base, exponent}); }
Expr square(Expr x) { return apply(Op::square, {x}); }
Expr sqrt(Expr x) { return apply(Op::sqrt, {x}); }
Expr exp(Expr x) { return apply(Op::exp, {x}); }
Expr log(Expr x) { return apply(Op::log, {x}); }
Expr log10(Expr x) { return apply(Op::log10, {x}); }
Expr sin(Expr x) { return apply(Op::sin, {x}); }
Expr cos(Expr x) { return apply(Op::cos, {x}); }
Expr tan(Expr x) { return apply(Op::tan, {x}); }
Expr asin(Expr x) { return apply(Op::asin, {x}); }
Expr acos(Expr x) { return apply(Op::acos, {x}); }
Expr atan(Expr x) { return apply(Op::atan, {x}); }
Expr sinh(Expr x) { return apply(Op::sinh, {x}); }
Expr cosh(Expr x) { return apply(Op::cosh, {x}); }
Expr tanh(Expr x) { return apply(Op::tanh, {x}); }
Expr abs(Expr x) { return apply(Op::abs, {x}); }
Expr sign(Expr x) { return apply(Op::sign, {x}); }
Expr floor(Expr x) { return apply(Op::floor, {x}); }
Expr ceil(Expr x) { return apply(Op::ceil, {x}); }
Expr atan2(Expr y, Expr x) { return apply(Op::atan2, {y, x}); }
Expr min(Expr a, Expr b) { return apply(Op::min, {a, b}); }
Expr max(Expr a, Expr b) { return apply(Op::max, {a, b}); }

Expr operator<(Expr a, Expr b) { return apply(Op::less, {a, b}); }
Expr operator<=(Expr a, Expr b) { return apply(Op::less_equal, {a, b}); }
Expr operator>(Expr a, Expr b) { return apply(Op::less, {b, a}); }
Expr operator>=(Expr a, Expr b) { return apply(Op::less_equal, {b, a}); }
Expr equal(Expr a, Expr b) { return apply(Op::equal, {a, b}); }
Expr operator&&(Expr a, Expr b) { return apply(Op::logical_and, {a, b}); }
Expr operator||(Expr a, Expr b) { return apply(Op::logical_or, {a, b}); }
Expr operator!(Expr a) { return apply(Op::logical_not, {a}); }
Expr select(Expr condition, Expr then, Expr otherwise) { return apply(Op::select, {condition, then, otherwise}); }

}  // namespace settle
