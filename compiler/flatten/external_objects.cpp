#include "compiler/flatten/external_objects.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::flattening {

bool is_external_object(const ast::Class& definition) {
  return definition.restriction == ast::Restriction::general_class &&
         std::ranges::any_of(definition.extends, [](const ast::Extends& clause) {
           return clause.base.parts.size() == 1 && clause.base.parts[0] == "ExternalObject";
         });
}

bool is_external_object(const ResolvedClass& type) {
  return !type.is_primitive() && is_external_object(*type.core->definition);
}

ClassEntry& function_of_object(ClassEntry& object_class, const std::string& name) {
  ClassEntry* function = find_member(package_of(object_class).scope, name).entry;
  if (function == nullptr || !resolve(*function).core->definition->external) {
    fail(object_class.definition->name_span,
         concat("the class of an external object needs an external function ", in_quotes(name)));
  }
  return *function;
}

ClassEntry* constructor_or_itself(ClassEntry* called) {
  if (called == nullptr || !is_external_object(resolve(*called))) return called;
  return &function_of_object(*called, "constructor");
}

Value object_value(World& world, ElementType type, ExternalObject object) {
  Record record{{{"number", integer_value(static_cast<double>(world.external_objects.size()))}}};
  world.external_objects.push_back(std::make_shared<ExternalObject>(std::move(object)));
  return {type, Variability::constant, {}, {{{}, std::make_shared<const Record>(std::move(record))}}};
}

const ExternalObject& object_in(const Value& value, World& world, ast::Span span) {
  if (value.rank() > 0) unsupported(span, "an array of external objects as an argument");
  if (value.type.kind != Kind::record || !is_external_object(*value.type.definition))
    fail(span, concat("an external object is needed here, but this is ", describe(value)));
  const Expr number = world.symbols.fix(value.elements[0].record->fields[0].value.scalar(), span, "this object");
  return *world.external_objects[static_cast<std::size_t>(number.value())];
}

}  // namespace settle::flattening
