#pragma once
#include <clang/Frontend/ASTUnit.h>

#include <map>
#include <set>

#include "compiler/foreign/c_call.h"

namespace settle::foreign {

/// Where Settle's own headers seem to be.
inline constexpr const char* own_folder = "/settle-include";

/// How all C code is read. What compilers used to let pass still does.
[[nodiscard]] std::vector<std::string> c_options();

/// What stands before all C code: the functions of ModelicaUtilities.h.
[[nodiscard]] std::string_view c_prelude();

/// C code as Clang has parsed it.
class CUnit {
 public:
  /// `wrapper` follows `code`. Throws CError.
  CUnit(const std::string& code, const std::string& wrapper, const std::vector<std::string>& folders);

  [[nodiscard]] clang::ASTContext& context() const { return unit_->getASTContext(); }
  [[nodiscard]] const clang::FunctionDecl& function(std::string_view name) const;
  [[nodiscard]] CPlace place_of(clang::SourceLocation location) const;
  [[nodiscard]] bool is_in_wrapper(clang::SourceLocation location) const;
  /// In a header of the system's.
  [[nodiscard]] bool is_provided(const clang::Decl& declaration) const;

  /// The user's files that were read, with their bytes.
  [[nodiscard]] std::map<std::string, std::string> files() const;

  [[nodiscard]] std::vector<clang::FileID> users_files() const;
  [[nodiscard]] clang::ASTUnit& parsed() const { return *unit_; }
  [[nodiscard]] std::string_view code() const { return std::string_view(text_).substr(0, code_size_); }

 private:
  // The unit keeps views of these.
  std::string text_;
  std::size_t code_size_;
  std::unique_ptr<clang::DiagnosticConsumer> complaints_;
  std::unique_ptr<clang::ASTUnit> unit_;
};

}  // namespace settle::foreign
