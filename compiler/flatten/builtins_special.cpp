// Derivatives, events, conversions, and the calls that stand as statements.
#include <algorithm>
#include <array>
#include <map>

#include "compiler/flatten/builtins.h"
#include "compiler/flatten/cardinality.h"
#include "compiler/flatten/discreteness.h"
#include "compiler/flatten/gaps.h"
#include "compiler/flatten/number_format.h"
#include "compiler/flatten/operators.h"
#include "compiler/flatten/overloading.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/streams.h"
#include "runtime/expression/differentiate.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

void reject_in_function(const Call& call) {
  if (call.context.in_function) fail(call.span(), concat("a function cannot use ", call.name(), "()"));
}

Value variable_argument(const Call& call, const ast::Expression& argument) {
  reject_in_function(call);
  if (argument.kind != ast::Expression::Kind::reference)
    fail(argument.span, concat(call.name(), "() needs a variable"));
  return read_variable(argument, call.context);
}

Value derivative_of(const Call& call) {
  reject_in_function(call);
  const ast::Expression& argument = *call.match({"expr"}, 1)[0];
  Value value = argument.kind == ast::Expression::Kind::reference ? read_variable(argument, call.context)
                                                                  : evaluate(argument, call.context);
  if (value.type.kind != Kind::real && !(value.type.is_numeric() && value.variability <= Variability::parameter)) {
    fail(argument.span, concat("der() needs a Real, but this is ", describe(value)));
  }
  if (argument.kind == ast::Expression::Kind::reference) reject_derivative_of_discrete(value, argument, call.context);
  value.type.kind = Kind::real;
  if (!find_all(scalars_of(value), Op::delay).empty()) unsupported(call.span(), "der() of a delay()");
  const auto varies = [&](Expr variable) {
    return call.context.symbols()[variable.index()].component->variability == Variability::continuous;
  };
  return map_scalars(std::move(value),
                     [&](Expr x) { return x.op() == Op::symbol && varies(x) ? der(x) : time_derivative(x, varies); });
}

Value before_event(Value value, const Call& call) {
  Symbols& symbols = call.context.symbols();
  value.variability = std::min(value.variability, Variability::discrete);
  return map_scalars(std::move(value), [&](Expr x) {
    if (x.op() == Op::time) fail(call.span(), concat(call.name(), "() needs a variable"));
    return Rewriter([&](Expr node) { return symbols.is_variable(node) ? pre(node) : Expr(); })(x);
  });
}

Value previous_value(const Call& call) { return before_event(variable_argument(call, *call.match({"y"}, 1)[0]), call); }

Value changed(const Call& call) {
  const ast::Expression& argument = *call.match({"v"}, 1)[0];
  const Value now = variable_argument(call, argument);
  const bool is_edge = call.name() == "edge";
  if (is_edge || now.type.kind == Kind::record)
    require_fit(now, {Kind::boolean}, now.sizes, argument.span, "the argument");
  Value result = elementwise(before_event(now, call), now, call.span(), [&](Expr before, Expr after) {
    return is_edge ? after && !before : !equal(after, before);
  });
  result.type = {Kind::boolean};
  result.variability = Variability::discrete;
  return result;
}

Value phase(const Call& call) {
  reject_in_function(call);
  static_cast<void>(call.values(0, 0));
  return scalar_value({Kind::boolean}, call.name() == "initial" ? initial() : terminal(), Variability::discrete);
}

Value sampled(const Call& call) {
  reject_in_function(call);
  if (call.syntax.operands.size() == 1) unsupported(call.span(), "clocks");
  std::vector<Expr> times;
  const auto arguments = call.match({"start", "interval"}, 2);
  // The second may be a clock, which is refused as such.
  std::ignore = evaluate(*arguments[1], call.context);
  for (const ast::Expression* argument : arguments) {
    const Value value = evaluate_scalar(*argument, call.context, {Kind::real}, "a time");
    if (value.variability > Variability::parameter)
      fail(argument->span, "the times of sample() must follow from parameters");
    times.push_back(value.scalar());
  }
  return scalar_value({Kind::boolean}, sample(times[0], times[1]), Variability::discrete);
}

Value delayed(const Call& call) {
  reject_in_function(call);
  const auto arguments = call.match({"expr", "delayTime", "delayMax"}, 2);
  Value value = evaluate(*arguments[0], call.context);
  require_numeric(value, arguments[0]->span);
  const Value time = evaluate_scalar(*arguments[1], call.context, {Kind::real}, "the delay time");
  const ast::Expression& limit = *arguments[arguments[2] != nullptr ? 2 : 1];
  const Value longest = evaluate_scalar(limit, call.context, {Kind::real}, "the longest delay time");
  if (longest.variability > Variability::parameter) {
    fail(limit.span, "the longest time of a delay() must follow from parameters",
         arguments[2] != nullptr ? "" : "give it as a third argument");
  }
  value.type.kind = Kind::real;
  if (value.variability <= Variability::parameter) return value;
  // Without a delay the equations are solved in another order, so a time of zero is part of the model's shape.
  Symbols& symbols = call.context.symbols();
  if (const Expr is_none = equal(time.scalar(), 0); symbols.can_fix(is_none) && symbols.value_for_now(is_none) != 0) {
    std::ignore = symbols.fix(is_none, call.span(), "the delay time");
    return value;
  }
  value.variability = Variability::continuous;
  return map_scalars(std::move(value), [&](Expr x) { return delay(x, time.scalar(), longest.scalar()); });
}

Value without_events(const ast::Expression& argument, const Call& call) {
  Context quiet = call.context;
  quiet.makes_events = false;
  return evaluate(argument, quiet);
}

Value no_event(const Call& call) { return without_events(*call.match({"expr"}, 1)[0], call); }

Value smooth(const Call& call) {
  const auto arguments = call.match({"p", "expr"}, 2);
  static_cast<void>(evaluate_scalar(*arguments[0], call.context, {Kind::integer}, "the order of smoothness"));
  // Its events stay: at a kink they keep a loop with hysteresis on its branch.
  Value value = evaluate(*arguments[1], call.context);
  if (value.type.kind != Kind::record) require_numeric(value, arguments[1]->span);
  return value;
}

Value homotopy_of(const Call& call) {
  std::vector<Value> values;
  for (const ast::Expression* argument : call.match({"actual", "simplified"}, 2)) {
    require_numeric(values.emplace_back(evaluate(*argument, call.context)), argument->span);
  }
  Value result = elementwise(values[0], values[1], call.span(), homotopy);
  result.type.kind = Kind::real;
  return result;
}

Value position_of_literal(const Call& call) {
  Value value = call.only_value();
  if (value.type.kind != Kind::enumeration) {
    fail(call.span(), concat("Integer() needs an enumeration, but this is ", describe(value)),
         "integer() rounds a Real down");
  }
  value.type = {Kind::integer};
  return value;
}

std::string spelling(ElementType type, double number, int digits) {
  switch (type.kind) {
    case Kind::real: return rounded_digits(number, std::clamp(digits, 1, 17));
    case Kind::boolean: return number != 0 ? "true" : "false";
    case Kind::enumeration: return type.definition->literals.at(static_cast<std::size_t>(number) - 1).name;
    default: return std::to_string(static_cast<long long>(number));
  }
}

/// Of a Boolean or an enumeration that is known only at run time: a choice among the spellings of all its values.
Value spelling_at_run_time(const Value& value, World& world) {
  const bool is_boolean = value.type.kind == Kind::boolean;
  const int first = is_boolean ? 0 : 1;
  const int last = is_boolean ? 1 : static_cast<int>(value.type.definition->literals.size());
  Expr text = 0;
  for (int k = first; k <= last; ++k) {
    const Expr spelt = world.string_value(spelling(value.type, k, 0)).scalar();
    text = k == first ? spelt : select(equal(value.scalar(), k), spelt, text);
  }
  return scalar_value({Kind::string}, text, value.variability);
}

Value string_of(const Call& call) {
  const Context& context = call.context;
  if (call.syntax.operands.empty()) call.fail_for_missing("x");
  const Value value = evaluate(call.syntax.operands[0], context);
  if (std::optional<Value> text = overloaded_string(value, call)) return std::move(*text);
  const auto arguments = call.match({"x", "minimumLength", "leftJustified", "significantDigits", "format"}, 1);
  if (value.rank() > 0 || value.type.kind == Kind::string || value.type.kind == Kind::record) {
    fail(call.span(), concat("String() cannot convert ", describe(value)));
  }
  if (context.in_message && (!value.scalar().is_constant() || arguments[4] != nullptr)) {
    return context.world().string_value(gap_for(context.world(), arguments[0]->span));
  }
  if (arguments[4] != nullptr) require_numeric(value, arguments[0]->span);
  if (!context.symbols().can_fix(value.scalar())) {
    if (!value.type.is_numeric() && arguments[1] == nullptr) return spelling_at_run_time(value, context.world());
    return context.world().string_value(gap_for(context.world(), arguments[0]->span));
  }
  const auto option = [&](std::size_t k, Kind kind, int otherwise) {
    if (arguments[k] == nullptr) return otherwise;
    const Expr given = evaluate_scalar(*arguments[k], context, {kind}, "this option").scalar();
    return static_cast<int>(
        std::clamp<double>(context.symbols().fix(given, call.span(), "an option").value(), 0, most_scalars));
  };
  const double number = context.symbols().fix(value.scalar(), call.span(), "this String").value();
  const auto as_formatted = [&](const ast::Expression& format) {
    const Expr given = evaluate_scalar(format, context, {Kind::string}, "a format").scalar();
    return formatted_number(number, text_of(given, context, format.span), format.span);
  };
  const std::string text =
      arguments[4] != nullptr ? as_formatted(*arguments[4]) : spelling(value.type, number, option(3, Kind::integer, 6));
  const std::string padding(std::max(0, option(1, Kind::integer, 0) - static_cast<int>(text.size())), ' ');
  Value result = context.world().string_value(option(2, Kind::boolean, 1) != 0 ? text + padding : padding + text);
  result.variability = value.variability;
  return result;
}

Value instance_name(const Call& call) {
  static_cast<void>(call.values(0, 0));
  std::string name =
      concat(call.context.world().top->scope.definition().name, '.', call.context.scope->instance->prefix);
  name.pop_back();
  return call.context.world().string_value(name);
}

void run_assert(const Call& call) {
  const Context& context = call.context;
  const auto arguments = call.match({"condition", "message", "level"}, 2);
  const Expr condition = evaluate_condition(*arguments[0], context);
  Severity severity = Severity::error;
  if (arguments[2] != nullptr) {
    const Value level = evaluate(*arguments[2], context);
    if (level.type.kind != Kind::enumeration || level.rank() > 0 || level.type.definition->name != "AssertionLevel") {
      fail(arguments[2]->span, concat("the level must be an AssertionLevel, but this is ", describe(level)));
    }
    const double position = context.symbols().fix(level.scalar(), arguments[2]->span, "the level").value();
    if (spelling(level.type, position, 0) == "warning") severity = Severity::warning;
  }
  add_assertion(context, condition, evaluate_message(*arguments[1], context), call.span(), severity);
}

void run_reinit(const Call& call) {
  const Context& context = call.context;
  if (!context.in_when) fail(call.span(), "reinit() can stand only in a when-clause");
  const auto arguments = call.match({"x", "expr"}, 2);
  const Value state = variable_argument(call, *arguments[0]);
  const int origin = context.world().origin_of(call.span());
  zip_scalars(state, evaluate(*arguments[1], context), call.span(), [&](Kind, Expr variable, Expr value) {
    if (!context.symbols().is_variable(variable) ||
        context.symbols()[variable.index()].component->variability != Variability::continuous) {
      fail(arguments[0]->span, "reinit() needs a continuous Real variable");
    }
    context.effects->reinits.push_back({context.guard, variable, value, origin});
  });
}

void run_terminate(const Call& call) {
  const Context& context = call.context;
  context.effects->terminations.push_back({context.guard, evaluate_message(*call.match({"message"}, 1)[0], context),
                                           context.world().origin_of(call.span())});
}

}  // namespace

std::optional<Value> call_special_builtin(const Call& call) {
  static const std::map<std::string_view, Value (*)(const Call&)> table = {
      {"der", derivative_of},
      {"pre", previous_value},
      {"edge", changed},
      {"change", changed},
      {"initial", phase},
      {"terminal", phase},
      {"sample", sampled},
      {"delay", delayed},
      {"noEvent", no_event},
      {"smooth", smooth},
      {"homotopy", homotopy_of},
      {"Integer", position_of_literal},
      {"String", string_of},
      {"getInstanceName", instance_name},
      {"inStream", in_stream},
      {"actualStream", actual_stream},
      {"cardinality", cardinality},
      {"pure", [](const Call& pure) { return pure.only_value(); }},
  };
  static constexpr std::array unimplemented = {
      "spatialDistribution", "Clock",       "previous",     "hold",       "subSample", "superSample",
      "shiftSample",         "backSample",  "noClock",      "interval",   "firstTick", "transition",
      "initialState",        "activeState", "ticksInState", "timeInState"};
  if (std::ranges::count(unimplemented, call.name()) > 0) unsupported(call.span(), concat(call.name(), "()"));
  const auto found = table.find(call.name());
  return found == table.end() ? std::nullopt : std::optional(found->second(call));
}

bool run_builtin_statement(const Call& call) {
  const std::string& name = call.name();
  const auto run = name == "assert"      ? run_assert
                   : name == "reinit"    ? run_reinit
                   : name == "terminate" ? run_terminate
                                         : nullptr;
  if (run != nullptr) run(call);
  return run != nullptr;
}

std::string evaluate_message(const ast::Expression& message, const Context& context) {
  Effects ignored;
  Context inner = context;
  inner.in_message = true;
  inner.effects = &ignored;
  try {
    return text_of(evaluate_scalar(message, inner, {Kind::string}, "a message").scalar(), inner, message.span);
  } catch (const Fault& fault) {
    if (fault.reach != Fault::Reach::these_values) throw;
    return context.world().one_line(message.span);
  }
}

}  // namespace settle::flattening
