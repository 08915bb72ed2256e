#pragma once
// A String may have gaps for what is known only at run time. It can be passed on and joined to others, and a message
// shows the source of each gap, as in "u is {u}". Nothing else may read it.
#include <string>

#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// The text that stands for the expression at `span`.
[[nodiscard]] std::string gap_for(const World& world, ast::Span span);

/// Might the String, or any String within the value, have a gap?
[[nodiscard]] bool has_gap(const World& world, Expr string);
[[nodiscard]] bool has_gap(const World& world, const Value& value);

void reject_gap(const World& world, Expr string, ast::Span span);

/// Like `text_of`, for a part of another String.
[[nodiscard]] std::string text_with_gaps(Expr string, const Context& context, ast::Span span);

/// As a message shows it.
[[nodiscard]] std::string shown(std::string text);

}  // namespace settle::flattening
