#pragma once
// Runs C on expressions, down all paths at once. A path that jumps is put aside, and joined in again where it lands.
#include <clang/AST/Expr.h>
#include <clang/AST/Stmt.h>

#include "compiler/foreign/c_memory.h"
#include "compiler/foreign/c_unit.h"
#include "compiler/foreign/foreign_code.h"

namespace settle::foreign {

class Lifter {
 public:
  explicit Lifter(const CUnit& unit);

  /// `wrapper` is from `wrapper_of`. Throws NotLiftable.
  [[nodiscard]] CallResult lift(const clang::FunctionDecl& wrapper, Cells inputs, int result_count);
  /// The last place in the user's code that it was at.
  [[nodiscard]] CPlace place() const { return unit_.place_of(here_); }

 private:
  struct Path {
    Memory memory;
    Expr reached = 1.0;  ///< given that the function was called

    [[nodiscard]] bool is_dead() const { return reached.is(0); }
  };
  using Paths = std::vector<Path>;

  /// Of one call.
  struct Frame {
    Expr called = 1.0;
    std::map<const clang::Decl*, int> objects = {};
    int result = Address::null;
    Paths returns = {};
    Paths breaks = {};
    Paths continues = {};
    std::map<const clang::Stmt*, Paths> at_labels = {};
    std::size_t gotos = 0;
  };

  // lift_statements.cpp
  void visit(clang::SourceLocation location);
  void leave(Paths& exits);
  void rejoin(Paths& exits);
  [[nodiscard]] std::size_t exit_count() const;
  void run_sealed(const std::function<void()>& part);
  void fork(Expr condition, const std::function<void()>& then, const std::function<void()>& otherwise);
  void fail_where(Expr condition, const std::string& message);
  void run(const clang::Stmt* statement);
  void run_loop(const clang::Expr* condition, const clang::Stmt* body, const clang::Expr* step, bool tests_first);
  void run_switch(const clang::SwitchStmt& statement);
  void declare(const clang::VarDecl& variable);
  Cells run_function(const clang::FunctionDecl& function, const std::vector<Cells>& arguments);

  // lift_places.cpp
  long cells_in(clang::QualType type);
  long offset_of(const clang::FieldDecl& field);
  Cells zeros(clang::QualType type);
  Cells list_of(const clang::InitListExpr& list);
  Cells characters_of(const clang::StringLiteral& literal);
  Pointer new_object(Cells cells);
  Pointer static_object(const clang::VarDecl& variable);
  Pointer address_of(const clang::Expr* expression);
  Pointer pointer_from(const clang::Expr* expression);
  Cells load(const Pointer& pointer, clang::QualType type);
  Cells copy_bytes(const std::string& name, const clang::CallExpr& call);
  Cells store(const Pointer& pointer, Cells value);

  // lift_expressions.cpp
  [[nodiscard]] WholeType whole_type(clang::QualType type) const;
  Cells evaluate(const clang::Expr* expression);
  Expr truth(const clang::Expr* expression);
  Cells evaluate_cast(const clang::CastExpr& cast);
  Cells evaluate_unary(const clang::UnaryOperator& unary);
  Cells evaluate_binary(const clang::BinaryOperator& binary);
  Cells evaluate_choice(const clang::ConditionalOperator& choice);
  Cells evaluate_call(const clang::CallExpr& call);
  Cells call_library(const std::string& name, const clang::CallExpr& call);
  Scalar converted(const Scalar& number, clang::QualType from, clang::QualType to);
  Cell arithmetic(std::string_view sign, const Cell& a, const Cell& b, clang::QualType type);

  const CUnit& unit_;
  clang::ASTContext& context_;
  Path path_;
  Frame frame_;
  std::map<const clang::Decl*, std::pair<int, Cells>> statics_;
  std::vector<CFailure> failures_;
  clang::SourceLocation here_;
  const clang::Stmt* statement_ = nullptr;  ///< the last expression whose value is not used
  int object_count_ = 0;
  int depth_ = 0;
  long steps_ = 0;
  std::size_t first_node_;
};

}  // namespace settle::foreign
