// Functions of numbers. Each also applies to the elements of arrays.
#include <algorithm>
#include <cmath>

#include "compiler/flatten/builtins.h"
#include "compiler/flatten/operators.h"
#include "runtime/expression/notation.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Makes the jumps of a rounding or a relation into events, or leaves them as they are.
using Mark = Expr (*)(Expr);

Expr unmarked(Expr jump) { return jump; }

Mark mark_for(Variability variability, const Context& context) {
  return variability == Variability::continuous && context.makes_events ? event : unmarked;
}

Expr truncated(Expr x, Mark mark) { return select(mark(x < 0), mark(ceil(x)), mark(floor(x))); }
Expr quotient(Expr x, Expr y, Mark mark) { return truncated(x / y, mark); }
Expr modulo(Expr x, Expr y, Mark mark) { return x - mark(floor(x / y)) * y; }
Expr remainder_of(Expr x, Expr y, Mark mark) { return x - quotient(x, y, mark) * y; }

/// Fails for the likes of sqrt(-1), where they are sure to be evaluated.
Expr within_domain(Op op, Expr x, const Call& call) {
  const Expr result = apply(op, {x});
  const bool has_limits = op == Op::sqrt || op == Op::log || op == Op::log10 || op == Op::asin || op == Op::acos;
  if (has_limits && result.is_constant() && !std::isfinite(result.value()) && call.context.guard.is(1))
    fail_for_these_values(call.span(), concat(call.name(), "() has no value at ", rounded_digits(x.value())));
  return result;
}

/// Of a function that is constant between the events that it makes.
Value stepwise(Value value, const Context& context) {
  if (context.makes_events || context.in_when) value.variability = std::min(value.variability, Variability::discrete);
  return value;
}

Value of_one(const Call& call, Op op, std::optional<Kind> kind) {
  Value value = call.only_value();
  require_numeric(value, call.syntax.operands[0].span);
  if (kind) value.type.kind = *kind;
  if (op != Op::floor && op != Op::ceil)
    return map_scalars(std::move(value), [&](Expr x) { return within_domain(op, x, call); });
  const Mark mark = mark_for(value.variability, call.context);
  return stepwise(map_scalars(std::move(value), [&](Expr x) { return mark(apply(op, {x})); }), call.context);
}

Value of_two(const Call& call, Expr (*function)(Expr, Expr, Mark)) {
  std::vector<Value> values = call.values(2, 2);
  for (std::size_t k = 0; k < 2; ++k) require_numeric(values[k], call.syntax.operands[k].span);
  const Mark mark = mark_for(std::max(values[0].variability, values[1].variability), call.context);
  return elementwise(std::move(values[0]), values[1], call.span(),
                     [&](Expr x, Expr y) { return function(x, y, mark); });
}

Value semi_linear(const Call& call) {
  const std::vector<Value> values = call.values(3, 3);
  for (std::size_t k = 0; k < 3; ++k) require_numeric(values[k], call.syntax.operands[k].span);
  const auto half = [&](const Value& slope, Expr (*part)(Expr, Expr)) {
    return elementwise(values[0], slope, call.span(), [&](Expr x, Expr factor) { return factor * part(x, 0); });
  };
  Value result = elementwise(half(values[1], max), half(values[2], min), call.span(), std::plus<>());
  result.type.kind = Kind::real;
  for (std::size_t k = 0; k < result.elements.size(); ++k) {
    const auto part = [&](const Value& value) { return value.elements[value.rank() > 0 ? k : 0].scalar; };
    call.context.world().semi_linears[result.elements[k].scalar] = {part(values[0]), part(values[1]), part(values[2])};
  }
  return result;
}

}  // namespace

std::optional<Value> call_math_builtin(const Call& call) {
  const std::string& name = call.name();
  if (const std::optional<Op> op = elementary_operation(name)) return of_one(call, *op, Kind::real);
  if (name == "abs") return of_one(call, Op::abs, std::nullopt);
  if (name == "sign") return of_one(call, Op::sign, Kind::integer);
  if (name == "integer") return of_one(call, Op::floor, Kind::integer);
  if (name == "div") return stepwise(of_two(call, quotient), call.context);
  if (name == "mod") return of_two(call, modulo);
  if (name == "rem") return of_two(call, remainder_of);
  if (name == "semiLinear") return semi_linear(call);
  if (name != "atan2") return std::nullopt;
  Value angle = of_two(call, [](Expr y, Expr x, Mark) { return atan2(y, x); });
  angle.type.kind = Kind::real;
  return angle;
}

}  // namespace settle::flattening
