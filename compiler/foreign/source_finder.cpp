#include "compiler/foreign/source_finder.h"

#include <clang/Basic/LangOptions.h>
#include <clang/Lex/Lexer.h>

#include <filesystem>
#include <set>

#include "runtime/support/files.h"

namespace settle::foreign {
namespace {

/// Outside directives. Without `takes_all_branches`, only the first branch of each `#if`.
std::vector<clang::Token> tokens_of(const std::string& code, bool takes_all_branches) {
  const clang::LangOptions language;
  clang::Lexer lexer({}, language, code.data(), code.data(), code.data() + code.size());
  std::vector<clang::Token> tokens;
  int skipped_depth = 0;
  int place_in_directive = -1;
  for (clang::Token token; !lexer.LexFromRawLexer(token);) {
    if (token.isAtStartOfLine()) place_in_directive = token.is(clang::tok::hash) ? 0 : -1;
    if (place_in_directive < 0) {
      if (takes_all_branches || skipped_depth == 0) tokens.push_back(token);
    } else if (place_in_directive++ == 1 && token.is(clang::tok::raw_identifier)) {
      const llvm::StringRef directive = token.getRawIdentifier();
      if (directive.starts_with(skipped_depth == 0 ? "el" : "if")) ++skipped_depth;
      if (skipped_depth > 0 && directive == "endif") --skipped_depth;
    }
  }
  return tokens;
}

/// Each name that is followed by a list in parentheses and then a brace.
std::vector<std::string> names_with_bodies(const std::vector<clang::Token>& tokens) {
  std::vector<std::string> names;
  std::vector<std::string_view> before_open_lists;
  std::string_view last_name;
  std::string_view before_closed_list;
  for (const clang::Token& token : tokens) {
    if (token.is(clang::tok::l_brace) && !before_closed_list.empty()) names.emplace_back(before_closed_list);
    before_closed_list = {};
    if (token.is(clang::tok::l_paren)) before_open_lists.push_back(last_name);
    if (token.is(clang::tok::r_paren) && !before_open_lists.empty()) {
      before_closed_list = before_open_lists.back();
      before_open_lists.pop_back();
    }
    last_name = token.is(clang::tok::raw_identifier) ? std::string_view(token.getRawIdentifier()) : "";
  }
  return names;
}

std::map<std::string, std::string> functions_in_folder(const std::string& folder) {
  std::set<std::string> files;
  std::error_code missing;
  for (std::filesystem::directory_iterator item(folder, missing), end; item != end; item.increment(missing)) {
    if (item->path().extension() == ".c" && item->is_regular_file(missing)) files.insert(item->path());
  }
  std::map<std::string, std::string> functions;
  for (const std::string& file : files) {
    const std::string code = try_read_file(file).value_or("");
    // A function may have a head in each branch, and one body after them.
    for (const bool takes_all_branches : {true, false}) {
      for (const std::string& name : names_with_bodies(tokens_of(code, takes_all_branches)))
        functions.emplace(name, file);
    }
  }
  return functions;
}

}  // namespace

std::optional<std::string> SourceFinder::file_with(const std::string& function,
                                                   const std::vector<std::string>& folders) {
  for (const std::string& folder : folders) {
    const auto [listed, is_new] = folders_.try_emplace(folder);
    if (is_new) listed->second = functions_in_folder(folder);
    if (const auto found = listed->second.find(function); found != listed->second.end()) return found->second;
  }
  return std::nullopt;
}

}  // namespace settle::foreign
