#include "compiler/flatten/builtins.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::flattening {

std::vector<const ast::Expression*> Call::match(const std::vector<std::string>& inputs, std::size_t required) const {
  if (!syntax.iterators.empty())
    fail(span(), concat(in_quotes(name()), " is not a reduction"), "put the argument in braces");
  std::vector<const ast::Expression*> arguments(inputs.size());
  for (std::size_t k = 0; k < syntax.operands.size(); ++k) {
    const ast::Expression& operand = syntax.operands[k];
    const bool is_named = operand.kind == ast::Expression::Kind::named_argument;
    const std::size_t position = is_named ? std::ranges::find(inputs, operand.text) - inputs.begin() : k;
    if (position >= inputs.size() && is_named) {
      fail_unknown(operand.span, concat(in_quotes(name()), " has no input ", in_quotes(operand.text)), operand.text,
                   inputs);
    }
    if (position >= inputs.size())
      fail(operand.span, concat(in_quotes(name()), " has only ", counted(inputs.size(), "input")));
    if (arguments[position] != nullptr)
      fail(operand.span, concat("the input ", in_quotes(inputs[position]), " is given twice"));
    arguments[position] = is_named ? operand.operands.data() : &operand;
  }
  for (std::size_t k = 0; k < required; ++k) {
    if (arguments[k] == nullptr) fail_for_missing(inputs[k]);
  }
  return arguments;
}

std::vector<Value> Call::values(std::size_t least, std::size_t most) const {
  const std::size_t count = syntax.operands.size();
  if (count < least || count > most || !syntax.iterators.empty()) {
    const std::string_view bound = least == most ? "" : count < least ? "at least " : "at most ";
    fail(span(), concat(in_quotes(name()), " takes ", bound, counted(count < least ? least : most, "argument")));
  }
  std::vector<Value> result;
  for (const ast::Expression& operand : syntax.operands) {
    if (operand.kind == ast::Expression::Kind::named_argument)
      fail(operand.span, concat(in_quotes(name()), " takes no named arguments"));
    result.push_back(evaluate(operand, context));
  }
  return result;
}

void Call::fail_for_missing(std::string_view input) const {
  fail(span(), concat("this call of ", in_quotes(name()), " gives no value for ", in_quotes(input)));
}

}  // namespace settle::flattening
