#include "compiler/flatten/modifier.h"

#include <algorithm>

#include "compiler/flatten/fault.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using ArgumentKind = ast::Argument::Kind;

bool is_break(const ast::Argument& argument) {
  return argument.kind == ArgumentKind::break_element || argument.kind == ArgumentKind::break_connection;
}

bool gives_value(const Layer& layer) {
  return !layer.is_on_its_way() && (layer.modification->value || layer.modification->breaks_value);
}

/// The prefixes of the declaration that the layer brings, or null if it brings none.
const ast::Prefixes* redeclared_prefixes(const Layer& layer) {
  if (layer.argument == nullptr || layer.is_field) return nullptr;
  if (layer.argument->component) return &layer.argument->component->prefixes;
  return layer.argument->definition ? &layer.argument->definition->prefixes : nullptr;
}

Layer argument_layer(const Layer& parent, const ast::Argument& argument) {
  return {.modification = argument.component ? &argument.component->modification : &argument.modification,
          .scope = parent.scope,
          .span = argument.span,
          .outermost = parent.outermost,
          .argument = &argument,
          .parts_used = 1,
          .is_final = argument.is_final,
          .each = argument.each,
          .steps = argument.each ? std::vector<Step>() : parent.steps};
}

/// Adds the arguments of `layer` that modify the member `name`.
void add_argument_layers(Modifier& modifier, const Layer& layer, std::string_view name) {
  if (layer.is_on_its_way()) {
    if (layer.argument->name.parts[layer.parts_used] == name) ++modifier.emplace_back(layer).parts_used;
  } else if (!layer.is_field) {
    for (const ast::Argument& argument : layer.modification->arguments) {
      if (!is_break(argument) && argument.name.parts[0] == name) modifier.push_back(argument_layer(layer, argument));
    }
  }
}

void add_constraint(Modifier& modifier, const ast::Prefixes& prefixes, Scope& scope) {
  if (prefixes.constraint)
    add_layer(modifier, prefixes.constraint->modification, scope, prefixes.constraint->type.span);
}

}  // namespace

void add_layer(Modifier& modifier, const ast::Modification& modification, Scope& scope, ast::Span span, bool is_final) {
  if (modification.arguments.empty() && !modification.value && !is_final) return;
  modifier.push_back(
      {.modification = &modification, .scope = &scope, .span = span, .outermost = &modification, .is_final = is_final});
}

void append(Modifier& modifier, const Modifier& inner, std::size_t first_dimension) {
  for (const Layer& layer : inner) modifier.emplace_back(layer).first_dimension += first_dimension;
}

Modifier member_modifier(const Modifier& modifier, std::string_view name) {
  Modifier result;
  for (const Layer& layer : modifier) {
    if (!layer.is_on_its_way() && layer.modification->value) {
      Layer& share = result.emplace_back(layer);
      share.is_field = true;
      share.is_final = false;
      share.steps.push_back({name});
    }
    add_argument_layers(result, layer, name);
  }
  for (Layer& layer : result) layer.first_dimension = 0;
  return result;
}

void add_attribute_layers(Modifier& modifier, const Layer& layer, std::string_view name, std::size_t first_dimension) {
  if (layer.is_field) return;
  const std::size_t before = modifier.size();
  add_argument_layers(modifier, layer, name);
  for (Layer& added : std::span(modifier).subspan(before))
    added.first_dimension = layer.first_dimension + first_dimension;
}

Modifier element_modifier(Modifier modifier, const Sizes& sizes, std::size_t offset) {
  const std::vector<int> subscripts = subscripts_at(sizes, offset);
  for (Layer& layer : modifier) {
    for (std::size_t k = layer.first_dimension; k < sizes.size(); ++k)
      layer.steps.push_back({{}, subscripts[k], sizes[k]});
  }
  return modifier;
}

const Layer* value_layer(const Modifier& modifier, std::string_view name) {
  const auto first = std::ranges::find_if(modifier, gives_value);
  if (first == modifier.end()) return nullptr;
  const auto second = std::find_if(first + 1, modifier.end(), gives_value);
  if (second != modifier.end() && !first->is_field && second->outermost == first->outermost &&
      second->argument != first->argument) {
    fail_with_note(second->span, concat(in_quotes(name), " is modified twice"), first->span, "this is the first time");
  }
  return first->modification->value ? &*first : nullptr;
}

bool check_final(const Modifier& modifier, std::string_view name) {
  bool is_final = false;
  for (auto layer = modifier.begin(); layer != modifier.end(); ++layer) {
    if (!layer->is_final || layer->is_on_its_way()) continue;
    is_final = true;
    const auto intruder = std::find_if(modifier.begin(), layer, [&](const Layer& outer) {
      return !outer.is_field && outer.outermost != layer->outermost;
    });
    if (intruder != layer) {
      fail_with_note(intruder->span, concat(in_quotes(name), " is final, so it cannot be modified"), layer->span,
                     "it is made final here");
    }
  }
  return is_final;
}

void for_each_modified(const Layer& layer, const std::function<void(const std::string&, ast::Span)>& visit) {
  if (layer.is_field) return;
  if (layer.is_on_its_way()) {
    visit(layer.argument->name.parts[layer.parts_used], layer.argument->name.span);
    return;
  }
  for (const ast::Argument& argument : layer.modification->arguments) {
    if (is_break(argument)) unsupported(argument.span, "'break' in an extends clause");
    visit(argument.name.parts[0], argument.name.span);
  }
}

Redeclaration split_at_redeclaration(const Modifier& modifier, const ast::Prefixes& prefixes, const Modifier& declared,
                                     Scope& scope) {
  Redeclaration result;
  for (const Layer& layer : modifier) {
    const ast::Prefixes* redeclared = redeclared_prefixes(layer);
    if (result.argument == nullptr) {
      result.outer.push_back(layer);
    } else if (redeclared == nullptr) {
      result.inner.push_back(layer);
    }
    if (redeclared == nullptr) continue;
    add_constraint(result.inner, *redeclared, *layer.scope);
    if (result.argument == nullptr) {
      result.argument = layer.argument;
      result.scope = layer.scope;
    }
  }
  if (result.argument == nullptr || !prefixes.constraint) append(result.inner, declared);
  add_constraint(result.inner, prefixes, scope);
  return result;
}

}  // namespace settle::flattening
