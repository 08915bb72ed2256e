#include "compiler/flatten/gaps.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// No text in UTF-8 has this byte.
constexpr char gap_mark = '\xff';

}  // namespace

std::string gap_for(const World& world, ast::Span span) { return concat(gap_mark, '{', world.one_line(span), '}'); }

bool has_gap(const World& world, Expr string) {
  const auto choices_in = [](Expr node) {
    return node.arguments().subspan(node.op() == Op::select ? 1 : node.arguments().size());
  };
  return std::ranges::any_of(post_order_by({&string, 1}, choices_in), [&](Expr choice) {
    return choice.is_constant() && world.string_at(choice).find(gap_mark) != std::string::npos;
  });
}

bool has_gap(const World& world, const Value& value) {
  return std::ranges::any_of(value.elements, [&](const Element& element) {
    if (!element.record) return value.type.kind == Kind::string && has_gap(world, element.scalar);
    return std::ranges::any_of(element.record->fields, [&](const Field& field) { return has_gap(world, field.value); });
  });
}

void reject_gap(const World& world, Expr string, ast::Span span) {
  if (has_gap(world, string)) unsupported(span, "a String that is known only at run time");
}

std::string text_with_gaps(Expr string, const Context& context, ast::Span span) {
  const World& world = context.world();
  if (!string.is_constant() && (context.in_message || !context.symbols().can_fix(string))) return gap_for(world, span);
  return world.string_at(context.symbols().fix(string, span, "this String"));
}

std::string shown(std::string text) {
  std::erase(text, gap_mark);
  return text;
}

}  // namespace settle::flattening
