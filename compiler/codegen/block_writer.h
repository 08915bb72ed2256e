#pragma once
#include <functional>
#include <string>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/formula_printer.h"
#include "runtime/expression/function.h"
#include "runtime/expression/loop.h"
#include "runtime/lower/branches.h"

namespace settle {

/// Writes the statements of one C++ block. A part of its formulas that is used twice, or is long, gets a constant of
/// its own just before its first use, and a loop becomes a loop.
class BlockWriter {
 public:
  /// Suggests what to call a part.
  using Namer = std::function<std::string(Expr part)>;

  /// `roots` are all the formulas that will be asked for. `printer` knows the names around the block.
  BlockWriter(FormulaPrinter printer, Identifiers identifiers, Namer namer, std::span<const Expr> roots);

  /// Writes first the costly parts of `roots` that only one side of a condition needs, each within an `if`. So does
  /// every loop of the block.
  void write_branches(std::span<const Expr> roots);

  /// Its text, once the statements that it needs have been added.
  [[nodiscard]] std::string formula(Expr root);
  /// Adds `target = root;`, after which `target` stands for it.
  void assign(const std::string& target, Expr root, std::string_view remark = "");
  void add(std::string_view lines) { text_ += lines; }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  [[nodiscard]] bool is_leaf(Expr node) const;
  [[nodiscard]] std::span<const Expr> parts_under(Expr node);
  void choose_constants(std::span<const Expr> roots);
  void define_parts(Expr root, bool including_itself);
  void define(Expr node);
  void write_branch(const Task& branch);
  void define_operands(const Task& branch);
  void write_loop(Expr node);
  [[nodiscard]] std::string loop_body(const WhileLoop& loop, std::span<const std::string> variables,
                                      std::optional<std::size_t> counter, const std::string& passes);

  FormulaPrinter printer_;
  Identifiers identifiers_;
  Namer namer_;
  ExprSet chosen_;
  ExprMap<std::vector<Expr>> loop_operands_;
  ExprMap<std::vector<std::string>> results_;  // of the loops and calls that have been written
  ExprMap<std::string> declared_;              // ahead of the branches that are to assign them
  bool has_branches_ = false;
  std::string text_;
};

/// The function by which generated code asks whether a branch must run.
inline constexpr std::string_view branch_test = "in_any_lane";

/// The members of the struct that a function with several results returns.
[[nodiscard]] std::vector<std::string> result_members(const FunctionDefinition& definition);

/// What generated code calls the wrapper of a C function.
[[nodiscard]] std::string c_wrapper_name(int entry);

}  // namespace settle
