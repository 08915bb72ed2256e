#include "runtime/expression/notation.h"

namespace settle {

Notation notation_of(Op op) {
  const auto function = [](std::string_view name) { return Notation{name, name}; };
  switch (op) {
    case Op::add: return {"+", "+", Precedence::sum};
    case Op::subtract: return {"-", "-", Precedence::sum};
    case Op::multiply: return {"*", "*", Precedence::product};
    case Op::divide: return {"/", "/", Precedence::product};
    case Op::negate: return {"-", "-", Precedence::prefix};
    case Op::less: return {"<", "<", Precedence::relation};
    case Op::less_equal: return {"<=", "<=", Precedence::relation};
    case Op::logical_and: return {"&&", "and", Precedence::conjunction};
    case Op::logical_or: return {"||", "or", Precedence::disjunction};
    case Op::logical_not: return {"!", "not", Precedence::prefix};
    case Op::equal: return {"equal", "=="};
    case Op::power: return {"pow", "^"};
    case Op::time: return {"model_time", "time"};
    case Op::between: return {"between", "Settle.between"};
    case Op::increasing: return {"increasing", "Settle.increasing"};
    case Op::decreasing: return {"decreasing", "Settle.decreasing"};
    case Op::constant: return function("constant");
    case Op::symbol: return function("symbol");
    case Op::local: return function("local");
    case Op::initial: return function("initial");
    case Op::terminal: return function("terminal");
    case Op::der: return function("der");
    case Op::pre: return function("pre");
    case Op::edge: return function("edge");
    case Op::sample: return function("sample");
    case Op::delay: return function("delay");
    case Op::event: return function("event");
    case Op::homotopy: return function("homotopy");
    case Op::enclosed: return function("enclosed");
    case Op::loop: return function("loop");
    case Op::loop_result: return function("loop_result");
    case Op::foreign: return function("foreign");
    case Op::call: return function("call");
    case Op::sum: return function("sum");
    case Op::square: return function("square");
    case Op::sqrt: return function("sqrt");
    case Op::exp: return function("exp");
    case Op::log: return function("log");
    case Op::log10: return function("log10");
    case Op::sin: return function("sin");
    case Op::cos: return function("cos");
    case Op::tan: return function("tan");
    case Op::asin: return function("asin");
    case Op::acos: return function("acos");
    case Op::atan: return function("atan");
    case Op::atan2: return function("atan2");
    case Op::sinh: return function("sinh");
    case Op::cosh: return function("cosh");
    case Op::tanh: return function("tanh");
    case Op::abs: return function("abs");
    case Op::sign: return function("sign");
    case Op::floor: return function("floor");
    case Op::ceil: return function("ceil");
    case Op::min: return function("min");
    case Op::max: return function("max");
    case Op::select: return function("select");
  }
  return {};
}

std::optional<Op> elementary_operation(std::string_view name) {
  for (const Op op : {Op::sqrt, Op::exp, Op::log, Op::log10, Op::sin, Op::cos, Op::tan, Op::asin, Op::acos, Op::atan,
                      Op::sinh, Op::cosh, Op::tanh, Op::floor, Op::ceil}) {
    if (notation_of(op).name == name) return op;
  }
  return std::nullopt;
}

bool reads_better_reversed(Expr relation) {
  if (relation.op() != Op::less && relation.op() != Op::less_equal) return false;
  const auto rank = [](Expr side) { return side.is_constant() ? 0 : side.arguments().empty() ? 2 : 1; };
  return rank(relation[0]) < rank(relation[1]);
}

}  // namespace settle
