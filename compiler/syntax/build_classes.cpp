#include <utility>

#include "compiler/syntax/quoted_name.h"
#include "compiler/syntax/tree_builder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// The type of a token that may be absent.
std::size_t type_of(const antlr4::Token* token) { return token ? token->getType() : antlr4::Token::INVALID_TYPE; }

ast::Restriction restriction_of(const antlr4::Token* word) {
  switch (type_of(word)) {
    case Grammar::CLASS: return ast::Restriction::general_class;
    case Grammar::MODEL: return ast::Restriction::model;
    case Grammar::RECORD: return ast::Restriction::record;
    case Grammar::BLOCK: return ast::Restriction::block;
    case Grammar::CONNECTOR: return ast::Restriction::connector;
    case Grammar::TYPE: return ast::Restriction::type;
    case Grammar::PACKAGE: return ast::Restriction::package;
    case Grammar::FUNCTION: return ast::Restriction::function;
    default: return ast::Restriction::operator_class;
  }
}

ast::Causality causality_of(const antlr4::Token* word) {
  if (word == nullptr) return ast::Causality::none;
  return type_of(word) == Grammar::INPUT ? ast::Causality::input : ast::Causality::output;
}

ast::Connection connection_of(const antlr4::Token* word) {
  if (word == nullptr) return ast::Connection::potential;
  return type_of(word) == Grammar::FLOW ? ast::Connection::flow : ast::Connection::stream;
}

ast::Variability variability_of(const antlr4::Token* word) {
  switch (type_of(word)) {
    case Grammar::CONSTANT: return ast::Variability::constant;
    case Grammar::PARAMETER: return ast::Variability::parameter;
    case Grammar::DISCRETE: return ast::Variability::discrete;
    default: return ast::Variability::continuous;
  }
}

}  // namespace

ast::StoredDefinition TreeBuilder::stored_definition(const Grammar::StoredDefinitionContext& context) {
  ast::StoredDefinition file;
  if (context.within) {
    file.within = context.package_name ? name(*context.package_name) : ast::Name{tokens_.span(context.within)};
  }
  for (const auto* stored : context.classes) {
    file.classes.push_back(class_definition(*stored->definition));
    file.classes.back().prefixes.is_final = stored->is_final != nullptr;
  }
  return file;
}

ast::Class TreeBuilder::class_definition(const Grammar::ClassDefinitionContext& context) {
  const Grammar::RestrictionContext& kind = *context.kind;
  auto elements = elements_of_composition_.extract(context.contents);
  ast::Class definition = elements ? std::move(elements.mapped()) : ast::Class();
  definition.span = span(context);
  definition.name_span = tokens_.span(context.identifier);
  definition.name = text(context.identifier);
  definition.restriction = restriction_of(kind.word);
  definition.encapsulated = context.encapsulated != nullptr;
  definition.partial = context.partial != nullptr;
  definition.expandable = kind.expandable != nullptr;
  definition.is_operator = kind.is_operator != nullptr && kind.word != nullptr;
  definition.is_impure = kind.purity != nullptr && kind.purity->getType() == Grammar::IMPURE;
  if (context.short_form) {
    add_short_form(*context.short_form, definition);
    return definition;
  }
  if (context.extension) {
    definition.form = ast::Class::Form::extension;
    definition.modification = modification(context.changes);
  }
  definition.description.text = caption(*context.caption);
  add_composition(*context.contents, definition);
  return definition;
}

void TreeBuilder::add_short_form(const Grammar::ShortClassContext& context, ast::Class& definition) {
  using Form = ast::Class::Form;
  if (context.enumeration) {
    definition.form = context.open ? Form::open_enumeration : Form::enumeration;
  } else {
    definition.form = context.inputs.empty() ? Form::alias : Form::derivative;
    definition.base = name(*context.base);
  }
  definition.causality = causality_of(context.causality);
  definition.sizes = subscripts(context.sizes);
  definition.modification = modification(context.changes);
  for (const auto* literal : context.literals) {
    definition.literals.push_back(
        {tokens_.span(literal->identifier), text(literal->identifier), caption(*literal->about->caption)});
  }
  // The inputs of `der(f, inputs)` are a list of names too.
  for (const auto* input : context.inputs) definition.literals.push_back({tokens_.span(input), text(input), {}});
  definition.description = description(context.about);
}

void TreeBuilder::add_composition(const Grammar::CompositionContext& context, ast::Class& definition) {
  for (const auto* part : context.sections) {
    definition.sections.push_back(section(*part));
    for (const auto* annotation : part->annotations) add_annotation(annotation, definition.description.annotation);
  }
  if (context.foreign) {
    definition.external = std::make_unique<ast::External>(external(*context.foreign));
    add_annotation(context.foreign->class_annotation, definition.description.annotation);
  }
  if (text(context.identifier) != definition.name) {
    const Source& source = tokens_.source();
    errors_.add({source.place(tokens_.span(context.identifier)),
                 concat("expected 'end ", definition.name, "', but found 'end ", text(context.identifier), "'"),
                 {{source.place(definition.name_span), "the class begins here"}}});
  }
}

void TreeBuilder::add_to_class(const Grammar::ElementContext& context) {
  const auto* group = dynamic_cast<const Grammar::ElementGroupContext*>(context.parent);
  const bool is_protected = group != nullptr && type_of(group->visibility) == Grammar::PROTECTED;
  ast::Class& definition = elements_of_composition_[group ? group->parent : context.parent];
  if (context.imported) {
    add_imports(*context.imported, definition);
  } else if (context.extended) {
    definition.extends.push_back({.span = span(*context.extended),
                                  .is_protected = is_protected,
                                  .base = name(*context.extended->base),
                                  .modification = modification(context.extended->changes, true),
                                  .position = definition.components.size()});
  } else if (context.definition) {
    definition.classes.push_back(class_definition(*context.definition));
    definition.classes.back().prefixes = prefixes(context, is_protected);
  } else if (context.components) {
    for (const auto* declaration : context.components->declarations) {
      definition.components.push_back(component(*context.components->type, *declaration));
      definition.components.back().prefixes = prefixes(context, is_protected);
    }
  } else {
    add_annotation(context.class_annotation, definition.description.annotation);
  }
}

void TreeBuilder::add_imports(const Grammar::ImportClauseContext& context, ast::Class& definition) {
  ast::Import import{span(context), name(*context.path)};
  if (context.chosen == nullptr) {
    if (context.everything == nullptr) import.alias = context.alias ? text(context.alias) : import.name.parts.back();
    definition.imports.push_back(std::move(import));
    return;
  }
  for (const auto* identifier : context.chosen->identifiers) {
    ast::Import& chosen = definition.imports.emplace_back(import);
    chosen.alias = text(identifier);
    chosen.name.parts.push_back(chosen.alias);
  }
}

void TreeBuilder::add_annotation(const Grammar::AnnotationContext* context, ast::Modification& annotation) {
  if (context == nullptr) return;
  const bool was_in_annotation = std::exchange(in_annotation_, true);
  for (const auto* entry : context->changes->arguments) annotation.arguments.push_back(argument(*entry));
  in_annotation_ = was_in_annotation;
}

ast::Prefixes TreeBuilder::prefixes(const Grammar::ElementContext& context, bool is_protected) {
  ast::Prefixes result{.is_protected = is_protected,
                       .redeclare = context.redeclare != nullptr,
                       .is_final = context.is_final != nullptr,
                       .inner = context.inner != nullptr,
                       .outer = context.outer != nullptr,
                       .replaceable = context.replaceable != nullptr,
                       .constraint = constraint(context.limit)};
  if (result.constraint) result.constraint->description = description(context.about);
  return result;
}

ast::External TreeBuilder::external(const Grammar::ExternalClauseContext& context) {
  ast::External result{.span = span(context.start, context.call ? context.call->stop : context.start)};
  if (context.language) result.language = string_value(context.language, false);
  add_annotation(context.own_annotation, result.annotation);
  if (context.call == nullptr) return result;

  if (context.function) result.result = std::make_unique<ast::Expression>(reference(*context.target));
  if (context.function == nullptr && context.target->start != context.target->stop) {
    errors_.add(span(*context.target), "an external function has a plain name");
  }
  result.function = text(context.function ? context.function : context.target->start);
  for (const auto* argument : context.call->arguments) {
    if (argument->identifier || argument->function || context.call->indices) {
      errors_.add(span(*argument), "an external function takes plain expressions as its arguments");
    }
    result.arguments.push_back(call_argument(*argument));
  }
  return result;
}

ast::Component TreeBuilder::component(const Grammar::ComponentTypeContext& type,
                                      const Grammar::DeclarationContext& context) {
  ast::Component result{.span = span(context),
                        .name_span = tokens_.span(context.identifier),
                        .name = text(context.identifier),
                        .connection = connection_of(type.connection_kind),
                        .variability = variability_of(type.variability),
                        .causality = causality_of(type.causality),
                        .type = name(*type.type),
                        .sizes = subscripts(context.sizes),
                        .modification = modification(context.changes),
                        .condition = optional_expression(context.condition),
                        .description = description(context.about)};
  for (ast::Expression& size : subscripts(type.sizes)) result.sizes.push_back(std::move(size));
  return result;
}

std::unique_ptr<ast::Constraint> TreeBuilder::constraint(const Grammar::ConstraintContext* context) {
  if (context == nullptr) return nullptr;
  return std::make_unique<ast::Constraint>(ast::Constraint{name(*context->type), modification(context->changes)});
}

ast::Modification TreeBuilder::modification(const Grammar::ModificationContext* context) {
  if (context == nullptr) return {};
  ast::Modification result = modification(context->changes);
  if (context->value) {
    result.value = optional_expression(context->value->value);
    result.breaks_value = result.value == nullptr;
  }
  return result;
}

ast::Modification TreeBuilder::modification(const Grammar::ArgumentListContext* context, bool may_break) {
  ast::Modification result;
  if (context == nullptr) return result;
  result.arguments.reserve(context->arguments.size());
  for (const auto* entry : context->arguments) {
    if (entry->removal && !may_break) errors_.add(span(*entry), "only 'extends' can leave something out with 'break'");
    result.arguments.push_back(argument(*entry));
  }
  return result;
}

ast::Argument TreeBuilder::argument(const Grammar::ArgumentContext& context) {
  using Kind = ast::Argument::Kind;
  ast::Argument result{.each = context.each != nullptr, .is_final = context.is_final != nullptr, .span = span(context)};
  if (context.path) {
    result.name = name(*context.path);
    result.modification = modification(context.changes);
    result.description = caption(*context.caption);
  } else if (context.fresh) {
    add_replacement(context, result);
  } else if (context.removed_element) {
    result.kind = Kind::break_element;
    result.name = {.span = tokens_.span(context.removed_element), .parts = {text(context.removed_element)}};
  } else {
    result.kind = Kind::break_connection;
    result.ends.push_back(reference(*context.removed_connection->left));
    result.ends.push_back(reference(*context.removed_connection->right));
  }
  return result;
}

void TreeBuilder::add_replacement(const Grammar::ArgumentContext& context, ast::Argument& argument) {
  const Grammar::ReplacementContext& fresh = *context.fresh;
  const auto finish = [&](auto& element) {
    element.prefixes = {.redeclare = context.redeclare != nullptr,
                        .is_final = argument.is_final,
                        .replaceable = context.replaceable != nullptr,
                        .constraint = constraint(context.limit)};
    argument.name = {.span = element.name_span, .parts = {element.name}};
    argument.description = element.description.text;
  };
  if (fresh.definition) {
    if (fresh.definition->short_form == nullptr) {
      errors_.add(tokens_.span(fresh.definition->identifier), "a class in a modification is written 'A = B'");
    }
    argument.kind = ast::Argument::Kind::class_definition;
    argument.definition = std::make_unique<ast::Class>(class_definition(*fresh.definition));
    finish(*argument.definition);
  } else {
    if (fresh.component->condition) errors_.add(span(*fresh.component->condition), "a redeclaration has no condition");
    argument.kind = ast::Argument::Kind::component;
    argument.component = std::make_unique<ast::Component>(component(*fresh.type, *fresh.component));
    finish(*argument.component);
  }
}

ast::Description TreeBuilder::description(const Grammar::DescriptionContext* context) {
  ast::Description result{caption(*context->caption)};
  add_annotation(context->note, result.annotation);
  return result;
}

std::string TreeBuilder::caption(const Grammar::DescriptionStringContext& context) {
  std::string joined;
  for (const auto* piece : context.pieces) joined += string_value(piece, true);
  return joined;
}

std::string TreeBuilder::text(const antlr4::Token* token) const {
  return canonical_spelling(std::string(tokens_.text(token)));
}

ast::Name TreeBuilder::name(const Grammar::NameContext& context) const {
  ast::Name result{span(context), context.global != nullptr};
  result.parts.reserve(context.parts.size());
  for (const auto* part : context.parts) result.parts.push_back(text(part));
  return result;
}

}  // namespace settle
