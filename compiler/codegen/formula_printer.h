#pragma once
#include <string>
#include <vector>

#include "runtime/expression/notation.h"
#include "runtime/expression/walk.h"

namespace settle {

/// Writes expressions as C++, with holes for their numbers (see roll.h). It writes a tree: whoever has shared or deep
/// expressions names their parts first.
class FormulaPrinter {
 public:
  enum class Target {
    expressions,  ///< for `Expr` alone; long sums become loops
    any_number,   ///< inside a template on `Real`
  };

  /// `paths` are the symbols' members, and must outlive it.
  FormulaPrinter(const std::vector<std::string>& paths, Target target) : paths_(paths), target_(target) {}

  /// From now on, `node` is written as `text`.
  void name(Expr node, std::string text) { names_.insert_or_assign(node, std::move(text)); }
  void forget(Expr node) { names_.erase(node); }
  [[nodiscard]] bool has_name(Expr node) const { return node.op() == Op::symbol || names_.contains(node); }

  [[nodiscard]] std::string operator()(Expr node) const { return print(node, Precedence::conditional); }
  /// The formula behind `node`, even if it has a name.
  [[nodiscard]] std::string definition_of(Expr node) const;

 private:
  [[nodiscard]] std::string print(Expr node, Precedence least) const;
  [[nodiscard]] std::vector<std::string> print_operands(Expr node, Precedence first, Precedence others) const;
  [[nodiscard]] std::string print_infix(Expr node) const;
  [[nodiscard]] std::string print_sum(Expr node) const;

  const std::vector<std::string>& paths_;
  Target target_;
  ExprMap<std::string> names_;
};

}  // namespace settle
