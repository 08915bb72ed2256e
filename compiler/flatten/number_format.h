#pragma once
#include <string>

#include "compiler/syntax/ast.h"

namespace settle::flattening {

/// `String(number, format = "8.3f")`: one conversion of C's printf, without its `%`. Fails for any other text.
[[nodiscard]] std::string formatted_number(double number, const std::string& format, ast::Span span);

}  // namespace settle::flattening
