#include "compiler/foreign/source_finder.h"

#include <clang/Basic/LangOptions.h>
#include <clang/Lex/Lexer.h>

#include <filesystem>
#include <set>

#include "runtime/support/files.h"

namespace settle::foreign {
namespace {

/// Each name that is followed by a list in parentheses and then a brace.
std::vector<std::string> names_with_bodies(const std::string& code) {
  const clang::LangOptions language;
  clang::Lexer lexer({}, language, code.data(), code.data(), code.data() + code.size());
  std::vector<std::string> names;
  std::vector<std::string_view> before_open_lists;
  std::string_view last_name;
  std::string_view before_closed_list;
  for (clang::Token token; !lexer.LexFromRawLexer(token);) {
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
    for (const std::string& name : names_with_bodies(try_read_file(file).value_or(""))) functions.emplace(name, file);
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
