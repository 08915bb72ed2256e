#pragma once
#include <string>
#include <vector>

#include "runtime/expression/notation.h"
#include "runtime/expression/walk.h"

namespace settle {

/// Writes expressions as C++ inside a template on `Real`. It writes a tree: whoever has shared or deep expressions
/// names their parts first. Atoms, locals, and the results of loops and of calls with several must have names.
class FormulaPrinter {
 public:
  /// `function_names` go by the definitions' numbers, and must outlive it.
  explicit FormulaPrinter(const std::vector<std::string>& function_names) : function_names_(&function_names) {}

  /// From now on, `node` is written as `text`.
  void name(Expr node, std::string text) { names_.insert_or_assign(node, std::move(text)); }
  [[nodiscard]] bool has_name(Expr node) const { return names_.contains(node); }

  [[nodiscard]] std::string operator()(Expr node) const { return print(node, Precedence::conditional); }
  /// With commas between them.
  [[nodiscard]] std::string list(std::span<const Expr> nodes) const;

 private:
  [[nodiscard]] std::string print(Expr node, Precedence least) const;
  [[nodiscard]] std::string print_operation(Expr node) const;
  [[nodiscard]] std::vector<std::string> print_operands(Expr node, Precedence first, Precedence others) const;
  [[nodiscard]] std::string print_infix(Expr node) const;

  const std::vector<std::string>* function_names_;
  ExprMap<std::string> names_;
};

}  // namespace settle
