#pragma once
// From a component of a primitive type to the model's variables, with their roles and attributes.
#include <map>
#include <tuple>

#include "compiler/flatten/instance.h"
#include "runtime/model/flat_model.h"

namespace settle::flattening {

class Declarations {
 public:
  explicit Declarations(World& world) : world_(world) {}

  /// Fills in the variable of each of the component's symbols, but for its name.
  void declare(Component& component);

  /// Gives the variable of symbol `index` another role.
  void change_role(int index, Role role);

 private:
  /// The number of an equal declaration, which is added if there is none.
  int share(const Component& component, Declaration declaration);

  using Key = std::tuple<const ast::Component*, const ast::Class*, Type, Role, std::string, bool, Tearing, LoopMethod,
                         StateSelect>;

  World& world_;
  std::map<Key, int> numbers_;
};

/// A declaration that says only the type, and an enumeration's literals.
[[nodiscard]] Declaration typed_declaration(ElementType type);

/// For a component that has no variables, such as a String. Fails if it is given an attribute that no type has.
void check_attribute_names(Component& component);

/// Is it an input of the top level, or in a connector or record there, with no binding?
[[nodiscard]] bool is_model_input(Component& component);

/// The origin for the equations of the component's binding.
[[nodiscard]] int binding_origin(Component& component);

}  // namespace settle::flattening
