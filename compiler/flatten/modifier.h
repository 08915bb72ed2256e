#pragma once
// Modifications are never merged into a tree. What applies to an element is a list of layers, the outermost first,
// each of which points at the text and remembers where that is to be looked up.
#include <string_view>
#include <vector>

#include "compiler/flatten/value.h"

namespace settle::flattening {

struct Scope;

/// From a value written for an array of components, or for a record, towards the part that one element gets.
struct Step {
  std::string_view field;  ///< empty for a subscript
  int index = 0;
  int size = 0;
};

struct Layer {
  const ast::Modification* modification = nullptr;
  Scope* scope = nullptr;
  ast::Span span = {};
  const ast::Modification* outermost = nullptr;  ///< the whole modification that it is a part of
  const ast::Argument* argument = nullptr;       ///< unless it is that whole
  std::uint32_t parts_used = 0;                  ///< of the argument's dotted name
  std::uint32_t first_dimension = 0;             ///< a type's modification does not see the component's own sizes
  bool is_final = false;
  bool each = false;
  bool is_field = false;  ///< only its share of a value given to the record around it
  std::vector<Step> steps = {};

  /// As `a.b = 1` is for `a`.
  [[nodiscard]] bool is_on_its_way() const { return argument != nullptr && parts_used < argument->name.parts.size(); }
};

using Modifier = std::vector<Layer>;

/// Adds a modification as the innermost layer, unless it says nothing.
void add_layer(Modifier& modifier, const ast::Modification& modification, Scope& scope, ast::Span span,
               bool is_final = false);

/// Adds the layers of `inner`, which applies from `first_dimension` on.
void append(Modifier& modifier, const Modifier& inner, std::size_t first_dimension = 0);

/// What `modifier` says of the member `name`.
[[nodiscard]] Modifier member_modifier(const Modifier& modifier, std::string_view name);

/// Adds what `layer`, which applies from `first_dimension` on, says of the attribute `name`.
void add_attribute_layers(Modifier& modifier, const Layer& layer, std::string_view name, std::size_t first_dimension);

/// What `modifier` says of the element at `offset` in an array of components.
[[nodiscard]] Modifier element_modifier(Modifier modifier, const Sizes& sizes, std::size_t offset);

/// The layer that gives the value, or null. Fails if one modification gives two.
[[nodiscard]] const Layer* value_layer(const Modifier& modifier, std::string_view name);

/// Is the element final? Fails if it is modified further out all the same.
bool check_final(const Modifier& modifier, std::string_view name);

/// Visits the name of each member that `layer` modifies.
void for_each_modified(const Layer& layer, const std::function<void(const std::string&, ast::Span)>& visit);

/// A modifier, cut at its outermost redeclaration.
struct Redeclaration {
  Modifier outer;  ///< with the redeclaration, if there is one, as its last layer
  Modifier inner;  ///< what survives of the layers below
  const ast::Argument* argument = nullptr;
  Scope* scope = nullptr;
};

/// `declared` is the layer of the original declaration in `scope`; it survives unless that has a constraining clause.
[[nodiscard]] Redeclaration split_at_redeclaration(const Modifier& modifier, const ast::Prefixes& prefixes,
                                                   const Modifier& declared, Scope& scope);

using ast::annotation_entry;
using ast::is_annotated_true;

}  // namespace settle::flattening
