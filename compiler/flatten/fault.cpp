#include "compiler/flatten/fault.h"

#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

thread_local int nesting_depth = 0;

}  // namespace

void fail(ast::Span span, std::string message, std::string help) {
  throw Fault(span, std::move(message), std::move(help));
}

void fail_with_note(ast::Span span, std::string message, ast::Span other, std::string note) {
  Fault fault(span, std::move(message));
  fault.notes.emplace_back(other, std::move(note));
  throw Fault(std::move(fault));
}

void fail_for_these_values(ast::Span span, std::string message, std::string help) {
  throw Fault(span, std::move(message), std::move(help), Fault::Reach::these_values);
}

void unsupported(ast::Span span, std::string_view construct) {
  fail_for_these_values(span, concat("not supported: ", construct));
}

void exceed(ast::Span span, std::string_view what, std::size_t limit, std::string_view unit) {
  throw Fault(span, concat(what, " exceeds the limit of ", limit, ' ', unit), {}, Fault::Reach::fatal);
}

void fail_unknown(ast::Span span, std::string message, std::string_view name,
                  const std::vector<std::string>& candidates) {
  const auto closest = closest_name(name, candidates);
  fail(span, std::move(message), closest && *closest != name ? concat("did you mean ", in_quotes(*closest), '?') : "");
}

std::string in_quotes(std::string_view name) {
  return name.starts_with('\'') ? std::string(name) : concat('\'', name, '\'');
}

Nesting::Nesting(ast::Span span) {
  if (nesting_depth == most_nesting) exceed(span, "the nesting here", most_nesting, "levels");
  ++nesting_depth;
}

Nesting::~Nesting() { --nesting_depth; }

}  // namespace settle::flattening
