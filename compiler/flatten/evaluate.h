#pragma once
// From an expression's syntax to its Value. Types and sizes are checked on the way; a Fault says what is wrong.
#include <functional>
#include <optional>

#include "compiler/flatten/world.h"

namespace settle::flattening {

/// The current value of a loop's index.
struct Iteration {
  std::string_view name;
  Value value;
  const Iteration* outer;
};

/// A variable that an algorithm assigns, with what it holds now.
struct Assigned {
  Component* component;
  Value value;
};

using Store = std::vector<Assigned>;

/// Where an expression stands.
struct Context {
  Scope* scope = nullptr;
  Effects* effects = nullptr;
  Expr guard = 1;  ///< holds whenever the expression is evaluated at run time
  const Iteration* iterations = nullptr;
  const Store* store = nullptr;
  int end = -1;  ///< the size of the dimension that it is a subscript of
  bool makes_events = true;
  bool in_function = false;
  bool in_recursion = false;
  bool in_when = false;
  bool is_momentary = false;  ///< in a when-clause, or in a function that is called from one
  bool in_message = false;
  bool is_initial = false;

  [[nodiscard]] World& world() const { return scope->world(); }
  [[nodiscard]] Symbols& symbols() const { return world().symbols; }
  /// The same place, reached only if `condition` holds too.
  [[nodiscard]] Context under(Expr condition) const;
};

/// For the bindings, attributes and sizes written in `scope`.
[[nodiscard]] Context declaration_context(Scope& scope);

[[nodiscard]] Value evaluate(const ast::Expression& expression, const Context& context);

/// A scalar of that type, which messages call `what`.
[[nodiscard]] Value evaluate_scalar(const ast::Expression& expression, const Context& context, ElementType type,
                                    std::string_view what);
[[nodiscard]] Expr evaluate_condition(const ast::Expression& expression, const Context& context);

/// These make the parameters that they need structural.
[[nodiscard]] int evaluate_whole_number(const ast::Expression& expression, const Context& context,
                                        std::string_view what);
[[nodiscard]] std::string text_of(Expr string, const Context& context, ast::Span span);

/// The first, step and last of a range; the step is 1 if none is written.
[[nodiscard]] std::vector<Value> range_parts(const ast::Expression& range, const Context& context);
[[nodiscard]] Value range_value(std::span<const Value> parts, const Context& context, ast::Span span);

/// What a loop or a reduction repeats, from which a range that is not written follows.
struct LoopBody {
  std::span<const ast::Clause> clauses = {};
  const ast::Expression* expression = nullptr;
};

/// The vector that an index runs through.
[[nodiscard]] Value iteration_range(const ast::Iterator& iterator, LoopBody body, const Context& context);

/// Visits each combination of the indices; the last varies fastest.
void for_each_iteration(std::span<const ast::Iterator> iterators, LoopBody body, const Context& context,
                        const std::function<void(const Context&)>& visit);

/// `{body for iterators}`.
[[nodiscard]] Value comprehension(const ast::Expression& body, std::span<const ast::Iterator> iterators,
                                  const Context& context);

/// Elaborates `both` branches of a condition that is open until run time. If it is constant, or if a branch makes no
/// sense and the parameters decide the condition, then only the `one` that is taken.
void branch_on(Expr condition, const Context& context, ast::Span span, const std::function<void()>& both,
               const std::function<void(bool)>& one);

/// True at the instants when a when-clause with this condition fires.
[[nodiscard]] Expr evaluate_trigger(const ast::Expression& condition, const Context& context);

/// Requires `condition` whenever the context is reached.
void add_assertion(const Context& context, Expr condition, std::string message, ast::Span span,
                   Severity severity = Severity::error);
void add_assertion(const Context& context, Assertion assertion);

}  // namespace settle::flattening
