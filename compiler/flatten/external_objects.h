#pragma once
// An external object has no symbols. Its value is a record that holds its number in the World's list.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

class Table;

struct ExternalObject {
  /// One of the standard library's, which Settle turns into formulas; null for any other object.
  std::shared_ptr<const Table> table = {};
  /// How a call of C code names it.
  foreign::CArgument argument = {};
};

[[nodiscard]] bool is_external_object(const ast::Class& definition);
[[nodiscard]] bool is_external_object(const ResolvedClass& type);

/// The function `constructor` or `destructor` of such a class.
[[nodiscard]] ClassEntry& function_of_object(ClassEntry& object_class, const std::string& name);

/// What is called under the name of a class, which may be null.
[[nodiscard]] ClassEntry* constructor_or_itself(ClassEntry* called);

[[nodiscard]] Value object_value(World& world, ElementType type, ExternalObject object);
[[nodiscard]] const ExternalObject& object_in(const Value& value, World& world, ast::Span span);

}  // namespace settle::flattening
