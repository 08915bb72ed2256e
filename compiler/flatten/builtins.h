#pragma once
// The functions and operators that the language itself defines.
#include <initializer_list>

#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// A call as written, and where it stands.
struct Call {
  const ast::Expression& syntax;
  const Context& context;

  [[nodiscard]] const std::string& name() const { return syntax.path.back().name; }
  [[nodiscard]] ast::Span span() const { return syntax.span; }

  /// The argument for each of the `inputs`, by position or by name, or null. The first `required` must be there.
  [[nodiscard]] std::vector<const ast::Expression*> match(const std::vector<std::string>& inputs,
                                                          std::size_t required) const;

  /// The values of from `least` to `most` positional arguments.
  [[nodiscard]] std::vector<Value> values(std::size_t least, std::size_t most) const;
  [[nodiscard]] Value only_value() const { return std::move(values(1, 1)[0]); }

  [[noreturn]] void fail_for_missing(std::string_view input) const;
};

/// Each gives nothing if the name is not one of its own.
[[nodiscard]] std::optional<Value> call_math_builtin(const Call& call);
[[nodiscard]] std::optional<Value> call_array_builtin(const Call& call);
[[nodiscard]] std::optional<Value> call_special_builtin(const Call& call);

/// assert, reinit and terminate. False if it is none of them.
[[nodiscard]] bool run_builtin_statement(const Call& call);

/// The text of a message. What is known only at run time appears as its source, in braces.
[[nodiscard]] std::string evaluate_message(const ast::Expression& message, const Context& context);

}  // namespace settle::flattening
