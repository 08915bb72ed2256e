#pragma once
#include <memory>
#include <string>
#include <vector>

#include "compiler/syntax/tokens.h"

namespace settle {

/// The syntax errors of one file.
class SyntaxErrors {
 public:
  explicit SyntaxErrors(const Source& source) : source_(source) {}

  /// Gives up by itself when there are more than anyone would read.
  void add(Diagnostic error);
  void add(ast::Span span, std::string message, std::string help = {});

  /// Throws the errors so far as an InputError.
  [[noreturn]] void give_up();

  [[nodiscard]] bool any() const { return !errors_.empty(); }

  /// Whether the parser has skipped text, so that its tree has holes.
  [[nodiscard]] bool tree_is_broken() const { return tree_is_broken_; }
  void mark_tree_broken() { tree_is_broken_ = true; }

 private:
  const Source& source_;
  std::vector<Diagnostic> errors_;
  bool tree_is_broken_ = false;
};

/// Puts the parser's failures into plain words. Parsing goes on with the next declaration or equation if it is clear
/// where that begins, and gives up otherwise.
[[nodiscard]] std::shared_ptr<antlr4::ANTLRErrorStrategy> make_error_strategy(Tokens& tokens, SyntaxErrors& errors);

}  // namespace settle
