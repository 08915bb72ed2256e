#pragma once
// How the flattener fails, and the limits beyond which it refuses a model.
#include <cstddef>
#include <exception>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "compiler/syntax/ast.h"

namespace settle::flattening {

/// Of one array; also of the model's variables and of its equations.
inline constexpr std::size_t most_scalars = 2'000'000;
inline constexpr std::size_t most_components = 500'000;
/// All work together. A step is one expression evaluated, one loop pass, or one term of a matrix product.
inline constexpr std::size_t most_steps = 20'000'000;
/// Allowed on top for each equation made, so that only work that leads nowhere meets the limit.
inline constexpr std::size_t steps_per_equation = 64;
inline constexpr std::size_t steps_per_call = 30;
inline constexpr std::size_t steps_per_base_class = 20;
inline constexpr std::size_t array_elements_per_step = 8;
/// Expressions, statements, calls, components and base classes that lie within one another.
inline constexpr int most_nesting = 1500;
inline constexpr int most_call_depth = 200;
inline constexpr std::size_t most_errors = 12;

/// An error in the model. It becomes a Diagnostic when it is reported.
struct Fault : std::exception {
  enum class Reach {
    always,
    these_values,  ///< no fault if it lies in a branch that the parameters rule out
    fatal,         ///< looking for more errors would take too long
  };

  Fault(ast::Span where, std::string text, std::string advice = {}, Reach how_far = Reach::always)
      : span(where), message(std::move(text)), help(std::move(advice)), reach(how_far) {}
  [[nodiscard]] const char* what() const noexcept override { return message.c_str(); }

  ast::Span span;
  std::string message;
  std::string help;
  Reach reach;
  std::vector<std::pair<ast::Span, std::string>> notes;
};

[[noreturn]] void fail(ast::Span span, std::string message, std::string help = {});
[[noreturn]] void fail_with_note(ast::Span span, std::string message, ast::Span other, std::string note);
[[noreturn]] void fail_for_these_values(ast::Span span, std::string message, std::string help = {});
[[noreturn]] void unsupported(ast::Span span, std::string_view construct);
/// "WHAT exceeds the limit of LIMIT UNIT".
[[noreturn]] void exceed(ast::Span span, std::string_view what, std::size_t limit, std::string_view unit);
/// Suggests the candidate that is closest to `name`.
[[noreturn]] void fail_unknown(ast::Span span, std::string message, std::string_view name,
                               const std::vector<std::string>& candidates);

/// 'name'; a quoted name is left as it is.
[[nodiscard]] std::string in_quotes(std::string_view name);

/// Stands in each function that recurses as deeply as the model says, so that the stack cannot overflow.
class Nesting {
 public:
  explicit Nesting(ast::Span span);
  ~Nesting();
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
};

/// Sets a variable for as long as it lives, such as the flag of a lazy calculation that must not need itself.
template <class Type>
class Temporarily {
 public:
  Temporarily(Type& variable, Type value) : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
  ~Temporarily() { variable_ = std::move(before_); }
  Temporarily(const Temporarily&) = delete;
  Temporarily& operator=(const Temporarily&) = delete;

 private:
  Type& variable_;
  Type before_;
};

}  // namespace settle::flattening
