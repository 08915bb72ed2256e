#include "compiler/foreign/c_survey.h"

#include <clang/AST/Expr.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

/// `is_read`: what this expression designates, or points to, is only read.
bool may_write(const clang::Stmt* statement, const clang::VarDecl& variable, bool is_read) {
  if (statement == nullptr || llvm::isa<clang::UnaryExprOrTypeTraitExpr>(statement)) return false;
  if (const auto* reference = llvm::dyn_cast<clang::DeclRefExpr>(statement)) {
    return !is_read && reference->getDecl()->getCanonicalDecl() == variable.getCanonicalDecl();
  }
  const auto* cast = llvm::dyn_cast<clang::CastExpr>(statement);
  const auto* unary = llvm::dyn_cast<clang::UnaryOperator>(statement);
  const auto* binary = llvm::dyn_cast<clang::BinaryOperator>(statement);
  const bool passes_on =
      cast != nullptr ||
      llvm::isa<clang::ParenExpr, clang::ArraySubscriptExpr, clang::MemberExpr, clang::ConditionalOperator>(
          statement) ||
      (unary != nullptr && !unary->isIncrementDecrementOp()) || (binary != nullptr && binary->isAdditiveOp());
  const bool reads =
      cast != nullptr && (cast->getCastKind() == clang::CK_LValueToRValue ||
                          (cast->getType()->isPointerType() && cast->getType()->getPointeeType().isConstQualified()));
  return std::ranges::any_of(statement->children(), [&](const clang::Stmt* part) {
    return may_write(part, variable, reads || (passes_on && is_read));
  });
}

const clang::Stmt* code_of(const clang::Decl& declaration) {
  const auto* variable = llvm::dyn_cast<clang::VarDecl>(&declaration);
  return variable != nullptr ? variable->getAnyInitializer() : declaration.getBody();
}

void require_in(const CUnit& unit, const clang::Stmt* statement, std::set<const clang::Decl*>& seen) {
  if (statement == nullptr) return;
  for (const clang::Stmt* part : statement->children()) require_in(unit, part, seen);
  const auto* reference = llvm::dyn_cast<clang::DeclRefExpr>(statement);
  if (reference == nullptr || !seen.insert(reference->getDecl()->getCanonicalDecl()).second) return;
  const clang::ValueDecl& used = *reference->getDecl();
  const auto* function = llvm::dyn_cast<clang::FunctionDecl>(&used);
  const auto* variable = llvm::dyn_cast<clang::VarDecl>(&used);
  const bool is_missing = function != nullptr ? !function->hasBody() && function->getBuiltinID() == 0
                                              : variable != nullptr && variable->hasDefinition() == 0;
  if (is_missing && !unit.is_provided(used)) {
    throw CError{
        {unit.place_of(reference->getLocation()),
         concat("not supported: '", used.getNameAsString(), "' has no source among the files that Include names")}};
  }
  require_in(unit, code_of(used), seen);
}

}  // namespace

bool never_changes(const clang::VarDecl& variable) {
  if (variable.getType().isVolatileQualified()) return false;
  return variable.getType().isConstant(variable.getASTContext()) ||
         std::ranges::none_of(variable.getTranslationUnitDecl()->decls(),
                              [&](const clang::Decl* each) { return may_write(code_of(*each), variable, false); });
}

bool has_function(const CUnit& unit, std::string_view name) {
  const auto found = unit.context().getTranslationUnitDecl()->lookup(&unit.context().Idents.get(name));
  const auto* function = found.find_first<clang::FunctionDecl>();
  return function != nullptr && (function->hasBody() || unit.is_provided(*function));
}

std::vector<const clang::FunctionDecl*> missing_functions(const CUnit& unit) {
  std::vector<const clang::FunctionDecl*> missing;
  for (const clang::Decl* declaration : unit.context().getTranslationUnitDecl()->decls()) {
    const auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration);
    if (function != nullptr && function->isFirstDecl() && !function->hasBody() && function->getBuiltinID() == 0 &&
        !unit.is_provided(*function))
      missing.push_back(function);
  }
  return missing;
}

void require_definitions(const CUnit& unit, const clang::FunctionDecl& function) {
  std::set<const clang::Decl*> seen;
  require_in(unit, function.getBody(), seen);
}

}  // namespace settle::foreign
