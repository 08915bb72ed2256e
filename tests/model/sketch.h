#pragma once
#include <string>
#include <vector>

#include "runtime/expression/graph.h"
#include "runtime/model/equation_system.h"
#include "runtime/support/text.h"

namespace settle {

/// A model built by hand. Each declaration and each equation takes the next line of `M.mo`.
class Sketch {
 public:
  Expr declare(Variable variable, Declaration declaration) {
    declaration.place = next_line();
    variable.declaration = static_cast<int>(model.declarations.size());
    model.declarations.push_back(std::move(declaration));
    model.variables.push_back(std::move(variable));
    return symbol(static_cast<int>(model.variables.size()) - 1);
  }
  Expr real(Variable variable, Declaration declaration = {}) {
    return declare(std::move(variable), std::move(declaration));
  }
  Expr parameter(Variable variable) { return declare(std::move(variable), {.role = Role::parameter}); }
  Expr boolean(std::string name) { return declare({std::move(name)}, {.role = Role::discrete, .type = Type::boolean}); }

  std::vector<Expr> array(const std::string& name, int size) {
    std::vector<Expr> elements;
    for (int k = 1; k <= size; ++k) elements.push_back(real({concat(name, "[", k, "]")}));
    return elements;
  }

  void equate(Expr left, Expr right) {
    model.origins.push_back({next_line(), concat(to_modelica(model, left), " = ", to_modelica(model, right))});
    repeat(left, right);
  }

  /// One more equation from the last line, as in a `for`.
  void repeat(Expr left, Expr right) {
    model.equations.push_back({left, right, static_cast<int>(model.origins.size()) - 1});
  }

  [[nodiscard]] EquationSystem system() const {
    EquationSystem all{{}, model.equations};
    for (const Expr atom : symbols_where(model, is_unknown)) all.unknowns.push_back(unknown_for(model, atom));
    return all;
  }

  FlatModel model{.name = "M"};

 private:
  Place next_line() { return {"M.mo", ++lines_, 3}; }

  ScopedGraph graph_;
  int lines_ = 0;
};

}  // namespace settle
