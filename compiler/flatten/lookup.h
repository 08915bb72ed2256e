#pragma once
// Modelica's rules for names: own and inherited members, imports, enclosing classes, and inner for outer.
#include "compiler/flatten/instance.h"

namespace settle::flattening {

struct Found {
  Member member;
  bool is_local = false;  ///< a member of the scope's own instance, so it need not be a constant
  const ast::EnumerationLiteral* literal = nullptr;  ///< if that is what was imported; `member` is then its enumeration
};

/// What the first part of a name means in `scope`, if anything.
[[nodiscard]] Found try_lookup(Scope& scope, const std::string& name, bool global);

/// These fail, with a suggestion, if the name means nothing.
[[nodiscard]] Found lookup(Scope& scope, const std::string& name, bool global, ast::Span span);
[[nodiscard]] ClassEntry& lookup_class(Scope& scope, const ast::Name& name);

/// For an extends clause, which does not see what the class inherits.
[[nodiscard]] ClassEntry& lookup_base(Scope& scope, const ast::Name& name);

/// What `name` means after a dot. Fails if there is no such public member.
[[nodiscard]] Member public_member(Instance& instance, const std::string& name, ast::Span span);

/// The inner element that an outer one stands for; any other member stands for itself.
[[nodiscard]] Member through_outer(Member member);

}  // namespace settle::flattening
