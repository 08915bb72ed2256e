#include "compiler/codegen/format.h"

#include <clang/Format/Format.h>

namespace settle {

std::string format_cpp(const std::string& code) {
  clang::format::FormatStyle style = clang::format::getGoogleStyle(clang::format::FormatStyle::LK_Cpp);
  style.ColumnLimit = 120;
  style.Standard = clang::format::FormatStyle::LS_Cpp20;
  style.DerivePointerAlignment = false;
  style.AlwaysBreakBeforeMultilineStrings = false;
  const clang::tooling::Range whole(0, code.size());
  llvm::Expected<std::string> formatted =
      clang::tooling::applyAllReplacements(code, clang::format::reformat(style, code, {whole}));
  if (formatted) return *formatted;
  llvm::consumeError(formatted.takeError());
  return code;
}

}  // namespace settle
