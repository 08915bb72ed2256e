#include "compiler/flatten/top_class.h"

#include <algorithm>

#include "compiler/flatten/world.h"
#include "compiler/syntax/quoted_name.h"
#include "runtime/support/quoted_names.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using NameParts = std::vector<std::string>;

bool is_model(ast::Restriction restriction) {
  return restriction == ast::Restriction::model || restriction == ast::Restriction::block ||
         restriction == ast::Restriction::general_class;
}

/// Extends `name` to the last model that `definition` is, or has within its packages.
bool find_last_model(const ast::Class& definition, bool enters_packages, NameParts& name) {
  name.push_back(definition.name);
  if (is_model(definition.restriction) && !definition.partial) return true;
  if (enters_packages && definition.restriction == ast::Restriction::package) {
    for (auto member = definition.classes.rbegin(); member != definition.classes.rend(); ++member) {
      if (find_last_model(*member, true, name)) return true;
    }
  }
  name.pop_back();
  return false;
}

NameParts last_model(Library& library) {
  const std::vector<Library::StoredClass> classes = library.first_file_classes();
  for (const bool enters_packages : {false, true}) {
    for (auto stored = classes.rbegin(); stored != classes.rend(); ++stored) {
      NameParts name = stored->within;
      if (find_last_model(*stored->definition, enters_packages, name)) return name;
    }
  }
  const auto& files = library.consulted_files();
  const Place place = !classes.empty() ? library.place(classes.back().definition->name_span)
                                       : Place{files.empty() ? "" : files.begin()->first, 1, 1};
  throw InputError(place, "this file has no complete model",
                   classes.empty() ? "" : "put the model's file first, or name it with --model");
}

}  // namespace

ClassEntry& find_model(World& world, const std::string& name) {
  ClassEntry* entry = world.root().entry;
  for (const std::string& part : name.empty() ? last_model(world.library) : split_unquoted(name, '.')) {
    Scope& scope = entry->enclosing == nullptr ? world.root() : package_of(*entry).scope;
    entry = find_member(scope, canonical_spelling(part)).entry;
    if (entry == nullptr) {
      std::optional<std::string> closest = closest_name(part, member_names(scope));
      for (const Library::StoredClass& stored : world.library.first_file_classes()) {
        const bool has_it = std::ranges::count(stored.definition->classes, name, &ast::Class::name) > 0;
        if (has_it && stored.within.empty()) closest = concat(stored.definition->name, ".", name);
      }
      throw UsageError(concat("there is no model ", in_quotes(name),
                              closest ? concat("; did you mean ", in_quotes(*closest), '?') : ""));
    }
  }
  const ResolvedClass& resolved = resolve(*entry);
  if (resolved.is_primitive() || !resolved.dimensions.empty() || !is_model(resolved.restriction)) {
    if (name.empty()) fail(entry->definition->name_span, concat(in_quotes(entry->definition->name), " is not a model"));
    throw UsageError(concat(in_quotes(name), " is not a model"));
  }
  if (resolved.is_partial)
    fail(entry->definition->name_span,
         concat(in_quotes(entry->definition->name), " is partial, so it cannot be solved"));
  return *entry;
}

}  // namespace settle::flattening
