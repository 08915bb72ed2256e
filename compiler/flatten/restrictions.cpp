#include "compiler/flatten/restrictions.h"

#include <algorithm>
#include <set>

#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using ast::Causality;
using ast::Restriction;

std::string_view in_words(Restriction restriction) {
  switch (restriction) {
    case Restriction::model: return "a model";
    case Restriction::record: return "a record";
    case Restriction::block: return "a block";
    case Restriction::connector: return "a connector";
    case Restriction::type: return "a type";
    case Restriction::package: return "a package";
    case Restriction::function: return "a function";
    case Restriction::operator_class: return "an operator";
    default: return "a class";
  }
}

bool is_model_or_block(Restriction restriction) {
  return restriction == Restriction::model || restriction == Restriction::block;
}

void check_name(const std::string& name, ast::Span span) {
  if (name == "Real" || name == "Integer" || name == "Boolean" || name == "String")
    fail(span, concat(in_quotes(name), " is a built-in type, so nothing else can have that name"));
}

void check_names(const ast::Class& definition) {
  check_name(definition.name, definition.name_span);
  for (const ast::Component& component : definition.components) check_name(component.name, component.name_span);
  if (definition.restriction != Restriction::package) {
    for (const ast::Class& member : definition.classes) check_name(member.name, member.name_span);
  }
  std::set<std::string_view> literals;
  for (const ast::EnumerationLiteral& literal : definition.literals) {
    if (definition.form == ast::Class::Form::enumeration && !literals.insert(literal.name).second)
      fail(literal.span, concat("the literal ", in_quotes(literal.name), " is declared twice"));
  }
  for (const ast::Import& clause : definition.imports) {
    if (clause.alias.empty()) continue;
    const ast::Import& first = *std::ranges::find(definition.imports, clause.alias, &ast::Import::alias);
    if (first.name.parts != clause.name.parts) {
      fail_with_note(clause.span, concat("two things are imported as ", in_quotes(clause.alias)), first.span,
                     "this is the other import");
    }
  }
}

/// Records and connectors only hold values.
void check_plain_data(const ast::Class& definition) {
  const std::string_view kind = in_words(definition.restriction);
  for (const ast::Section& section : definition.sections) {
    if (!section.clauses.empty())
      fail(section.span, concat(kind, " cannot have ", section.is_algorithm ? "an algorithm" : "equations"));
  }
  for (const ast::Component& member : definition.components) {
    const auto forbid = [&](bool is_so, std::string_view what) {
      if (is_so) fail(member.name_span, concat("a member of ", kind, " cannot be ", what));
    };
    forbid(member.prefixes.is_protected, "protected");
    forbid(member.prefixes.inner || member.prefixes.outer, "inner or outer");
    if (definition.restriction == Restriction::connector) continue;
    forbid(member.causality != Causality::none, "an input or an output");
    forbid(member.connection != ast::Connection::potential, "a flow or a stream");
  }
}

void check_operator(const ast::Class& definition) {
  if (!definition.components.empty()) fail(definition.components[0].name_span, "an operator can hold only functions");
  for (const ast::Class& member : definition.classes) {
    if (member.restriction != Restriction::function) fail(member.name_span, "an operator can hold only functions");
  }
}

/// An operator record is known by its name, so it cannot be inherited under another.
bool defines_operator_record(const ast::Class& definition) {
  return definition.is_operator && definition.restriction == Restriction::record &&
         definition.form != ast::Class::Form::alias;
}

bool may_extend(Restriction derived, Restriction base) {
  if (derived == base || derived == Restriction::general_class || base == Restriction::general_class) return true;
  switch (derived) {
    case Restriction::connector: return base == Restriction::type || base == Restriction::record;
    case Restriction::block: return base == Restriction::record;
    case Restriction::model: return base == Restriction::record || base == Restriction::block;
    default: return false;
  }
}

/// Libraries mix such classes freely into any kind.
bool is_only_an_icon(const ast::Class& definition) {
  return definition.components.empty() && definition.sections.empty() && definition.extends.empty();
}

void check_prefixes(const Component& component) {
  const ast::Component& declared = *component.declaration;
  const ResolvedClass& type = *component.type;
  const auto forbid = [&](bool is_so, std::string_view reason) {
    if (is_so) fail(component.span(), concat(in_quotes(component.name()), reason));
  };
  const bool is_causal = declared.causality != Causality::none || type.causality != Causality::none;
  const bool is_flow = declared.connection == ast::Connection::flow;
  forbid(
      is_model_or_block(type.restriction) && (is_causal || is_flow || declared.variability != Variability::continuous),
      " is a model or a block, so it cannot be a constant, a parameter, discrete, an input, an output or a flow");
  forbid(type.restriction == Restriction::connector && !type.is_primitive() &&
             declared.variability <= Variability::parameter,
         " is a connector, so it cannot be a constant or a parameter");
  forbid(component.is_flow && type.is_primitive() && type.type.kind != Kind::real, " is a flow, so it must be Real");
  if (const Component* parent = component.owner->component) {
    forbid(is_flow && parent->is_flow, " is declared a flow, and so is the component around it");
    forbid(is_causal && parent->causality != Causality::none,
           " is declared an input or an output, and so is the component around it");
  }
}

[[noreturn]] void fail_as_type(const Component& component, std::string_view it_is) {
  const ast::Name& name = component.declaration->type;
  fail(name.span, concat(in_quotes(name.parts.back()), " is ", it_is, ", so it cannot be the type of ",
                         in_quotes(component.flat_name())));
}

}  // namespace

void check_class(const ast::Class& definition) {
  check_names(definition);
  if (definition.restriction == Restriction::operator_class) check_operator(definition);
  if (definition.restriction == Restriction::record || definition.restriction == Restriction::connector)
    check_plain_data(definition);
}

void check_base(const ast::Class& derived, const ResolvedClass& base, ast::Span span) {
  if (defines_operator_record(*base.core->definition) && derived.restriction == Restriction::record) {
    base.core->enclosing->world().warn(span,
                                       concat("the operators of ", in_quotes(base.core->definition->name),
                                              " do not apply to ", in_quotes(derived.name)),
                                       "an operator record keeps its operators only in a short definition");
  }
  if (!may_extend(derived.restriction, base.restriction) && !is_only_an_icon(*base.core->definition))
    fail(span, concat(in_words(derived.restriction), " cannot extend ", in_words(base.restriction)));
  if (base.causality != Causality::none && (derived.extends.size() > 1 || !derived.components.empty()))
    fail(span, "a class that extends an input or an output can have nothing else in it");
}

void check_component(Component& component) {
  const ResolvedClass& type = type_of(component);
  if (type.restriction == Restriction::package || type.restriction == Restriction::function)
    fail_as_type(component, in_words(type.restriction));
  if (type.is_partial && !type.is_primitive()) fail_as_type(component, "partial");
  check_prefixes(component);
}

void check_function_variable(Component& component) {
  const Restriction restriction = type_of(component).restriction;
  if (is_model_or_block(restriction) || restriction == Restriction::package ||
      (restriction == Restriction::function && component.causality != Causality::input)) {
    fail_as_type(component, in_words(restriction));
  }
  if (!component.is_protected && component.causality == Causality::none &&
      component.variability > Variability::parameter) {
    fail(component.span(), concat(in_quotes(component.name()), " is public, so it must be an input or an output"),
         "declare a function's own variables after 'protected'");
  }
}

}  // namespace settle::flattening
