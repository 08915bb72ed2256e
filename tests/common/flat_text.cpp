#include "tests/common/flat_text.h"

#include <algorithm>

#include "runtime/expression/tape.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"

namespace settle {

FlatText::FlatText(const std::string& source, const Overrides& overrides, const std::string& name) {
  Library library;
  library.add_source("M.mo", source);
  flattened_ = flatten(library, name, overrides, Calls::inlined);
}

Texts FlatText::names() const {
  Texts result;
  for (const Variable& each : model().variables) result.push_back(each.name);
  return result;
}

Expr FlatText::symbol_of(const std::string& name) const {
  const auto found = std::ranges::find(model().variables, name, &Variable::name);
  if (found == model().variables.end()) throw std::runtime_error("no variable " + name);
  return symbol(static_cast<int>(found - model().variables.begin()));
}

Texts FlatText::equations() const {
  Texts result;
  for (const Equation& equation : model().equations)
    result.push_back(concat(text(equation.left), " = ", text(equation.right)));
  return result;
}

Point FlatText::solve(const Texts& settings) const {
  Point point = given_values(model(), parse_settings(model(), settings));
  for (std::size_t pass = 0; pass < 3; ++pass) {
    for (const Equation& equation : model().equations) {
      if (equation.left.op() == Op::symbol) point.set(equation.left, evaluate(equation.right, point));
    }
  }
  return point;
}

double FlatText::value(const std::string& name, const Texts& settings) const {
  return solve(settings)[symbol_of(name)];
}

std::vector<double> FlatText::values(const std::string& array) const {
  const Point point = solve();
  std::vector<double> result;
  for (const std::string& name : names()) {
    if (name.starts_with(array + '[')) result.push_back(point[symbol_of(name)]);
  }
  return result;
}

Texts FlatText::violated(const Texts& settings) const {
  const Point point = solve(settings);
  Texts messages;
  for (const Assertion& assertion : model().assertions) {
    if (evaluate(assertion.condition, point) != 1) messages.push_back(assertion.message);
  }
  return messages;
}

Texts errors_of(const std::string& source) {
  Texts errors;
  try {
    const FlatText flat(source);
  } catch (const InputError& error) {
    for (const Diagnostic& each : error.diagnostics()) {
      errors.push_back(concat(each.place.line, ':', each.place.column, ": ", each.message,
                              each.help.empty() ? "" : " | ", each.help));
    }
  }
  return errors;
}

}  // namespace settle
