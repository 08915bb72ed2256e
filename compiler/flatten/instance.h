#pragma once
// The instance tree. It grows on demand: a member is made when it is first named, so a large library costs only what a
// model uses of it. Nothing here evaluates an expression; see component.h for sizes, conditions and values.
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/flatten/modifier.h"

namespace settle::flattening {

struct ClassEntry;
struct Component;
struct Context;
struct Instance;
class World;

/// One size of an array, as written.
struct Dimension {
  const ast::Expression* size;
  Scope* scope;
};

/// A class with its short definitions followed to their end.
struct ResolvedClass {
  ClassEntry* core = nullptr;
  ElementType type;  ///< Kind::record for any class that has members
  ast::Restriction restriction = ast::Restriction::general_class;
  ast::Causality causality = ast::Causality::none;
  bool is_partial = false;
  Modifier modifier;
  std::vector<Dimension> dimensions;

  [[nodiscard]] bool is_primitive() const { return type.kind != Kind::record; }
};

/// The text of one class within an instance, which has another for each base class. Names are looked up from here.
struct Scope {
  ClassEntry* entry = nullptr;
  Instance* instance = nullptr;
  Scope* derived = nullptr;  ///< the scope that extends this one
  bool is_protected = false;
  Modifier modifier;
  std::vector<std::unique_ptr<Scope>> bases;
  std::vector<std::unique_ptr<Component>> components;
  std::map<std::string, std::unique_ptr<ClassEntry>, std::less<>> classes;
  /// Values that several elements take their shares of.
  std::map<const ast::Expression*, Value> shared_values;

  [[nodiscard]] const ast::Class& definition() const;
  [[nodiscard]] World& world() const;
};

/// A class with all its modifications: an element of a component, a package, or one call of a function.
struct Instance {
  enum class Purpose { model, package, call };

  World* world = nullptr;
  Purpose purpose = Purpose::package;
  Component* component = nullptr;  ///< whose element it is
  std::string prefix;              ///< of its members' flat names, such as `pipe[2].`
  const Context* call = nullptr;   ///< the circumstances of the call that it belongs to
  Scope scope;
};

/// A class as a member of a scope, after any redeclaration.
struct ClassEntry {
  const ast::Class* definition = nullptr;
  Scope* enclosing = nullptr;  ///< where its text stands; null only for the unnamed class around everything
  Modifier outer_modifier;     ///< these two lie on either side of a short definition's own
  Modifier inner_modifier;
  bool is_protected = false;

  bool is_resolving = false;
  std::size_t number = 0;  ///< of a function whose calls are kept, from 1
  std::optional<ResolvedClass> resolved;
  std::unique_ptr<Instance> package;
  std::unique_ptr<Instance> header;  ///< only to look up the base of `type T extends Real; end T`
};

/// A component as a member of an instance, after any redeclaration. An array is one component.
struct Component {
  const ast::Component* original = nullptr;
  const ast::Component* declaration = nullptr;
  Scope* scope = nullptr;       ///< of the original
  Scope* type_scope = nullptr;  ///< of the declaration
  Instance* owner = nullptr;
  Modifier modifier;
  bool is_protected = false;
  bool is_final = false;

  // Known once `type_of` has been asked; they include what the components around it impose.
  bool is_flow = false;
  bool is_stream = false;
  Variability variability = Variability::continuous;
  ast::Causality causality = ast::Causality::none;
  const ResolvedClass* type = nullptr;
  std::vector<Dimension> dimensions;

  // What component.h has worked out so far.
  std::optional<bool> is_present;
  bool is_testing_presence = false;
  bool is_binding = false;
  bool is_argument = false;
  bool knows_fixed = false;
  int first_symbol = -1;
  Sizes sizes;
  std::vector<std::optional<Kind>> subscript_kinds;  ///< nothing for a size written as `:`
  std::vector<std::unique_ptr<Instance>> elements;
  std::unique_ptr<Value> binding;
  std::unique_ptr<Value> value;
  std::unique_ptr<std::vector<bool>> fixed;  ///< only if a modification gives it

  [[nodiscard]] const std::string& name() const { return original->name; }
  [[nodiscard]] ast::Span span() const { return declaration->name_span; }
  [[nodiscard]] std::string flat_name() const { return owner->prefix + name(); }
};

inline const ast::Class& Scope::definition() const { return *entry->definition; }
inline World& Scope::world() const { return *instance->world; }

/// A component, a class, or neither.
struct Member {
  Component* component = nullptr;
  ClassEntry* entry = nullptr;

  explicit operator bool() const { return component != nullptr || entry != nullptr; }
  friend bool operator==(const Member&, const Member&) = default;
  [[nodiscard]] bool is_protected() const {
    return component != nullptr ? component->is_protected : entry->is_protected;
  }
};

[[nodiscard]] const ast::Prefixes& prefixes_of(Member member);

[[nodiscard]] const ResolvedClass& resolve(ClassEntry& entry);
const ResolvedClass& type_of(Component& component);

/// The component's own modifier, and below it that of its type.
[[nodiscard]] Modifier full_modifier(Component& component);

/// Makes `instance` one of the class `core`, and finds its base classes. Fails if a modification names no member.
void expand(Instance& instance, ClassEntry& core, Modifier modifier);

/// The class as a holder of constants and classes.
[[nodiscard]] Instance& package_of(ClassEntry& entry);

/// The member that the scope's own text declares.
[[nodiscard]] Member own_member(Scope& scope, const std::string& name);

[[nodiscard]] Member inherited_member(Scope& scope, const std::string& name);

/// The member that the scope declares or inherits.
[[nodiscard]] Member find_member(Scope& scope, const std::string& name);
[[nodiscard]] std::vector<std::string> member_names(Scope& scope);

/// Each component once, inherited ones where their extends clause stands.
[[nodiscard]] std::vector<Component*> components_of(Instance& instance);

/// The scope of each class once, base classes first.
[[nodiscard]] std::vector<Scope*> scopes_of(Instance& instance);

/// `Modelica.Math.sin`.
[[nodiscard]] std::string full_name(const ClassEntry& entry);

}  // namespace settle::flattening
