#include "compiler/foreign/c_bundle.h"

#include <clang/Lex/PreprocessingRecord.h>
#include <clang/Lex/Preprocessor.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

constexpr std::string_view opening = R"(
/* These end the call, and not the program. */
#define abort SETTLE_OWN(abort)
#define exit SETTLE_OWN(exit)
#define __assert_fail SETTLE_OWN(assert_fail)
typedef void settle_wrapper(const double* inputs, double* results);
static void settle_call(settle_wrapper* wrapper, const double* inputs, double* results, int count);
)";

constexpr std::string_view closing = R"(
#include <setjmp.h>
static jmp_buf settle_way_back;
static void settle_fail(void) { longjmp(settle_way_back, 1); }
void abort(void) { settle_fail(); }
void exit(int status) { (void)status; settle_fail(); }
void __assert_fail(const char* text, const char* file, unsigned line, const char* function) {
  (void)text, (void)file, (void)line, (void)function;
  settle_fail();
}

static void settle_call(settle_wrapper* wrapper, const double* inputs, double* results, int count) {
  if (setjmp(settle_way_back) == 0) {
    wrapper(inputs, results);
  } else {
    for (int k = 0; k < count; ++k) results[k] = __builtin_nan("");
  }
}
)";

std::string line_mark(int line, std::string_view path) {
  return concat("\n#line ", line, " ", c_string(path.substr(path.rfind('/') + 1)), "\n");
}

/// `text` is that of `file`. The user's files take the place of the lines that include them.
std::string spliced(const CUnit& unit, clang::FileID file, std::string_view text) {
  const clang::SourceManager& sources = unit.parsed().getSourceManager();
  const std::vector<clang::FileID> all = unit.users_files();
  const std::string_view name = sources.getFileEntryRefForID(file)->getName();
  std::string result = line_mark(1, name);
  std::size_t copied = text.starts_with("\xEF\xBB\xBF") ? 3 : 0;
  for (const clang::PreprocessedEntity* entity : *unit.parsed().getPreprocessor().getPreprocessingRecord()) {
    const auto* include = llvm::dyn_cast_or_null<clang::InclusionDirective>(entity);
    if (include == nullptr || !include->getFile()) continue;
    const auto [includer, begin] = sources.getDecomposedExpansionLoc(include->getSourceRange().getBegin());
    const auto is_target = [&](clang::FileID each) { return sources.getFileEntryRefForID(each) == include->getFile(); };
    const bool is_ours = include->getFile()->getName().starts_with(own_folder);
    if (includer != file || (!is_ours && std::ranges::none_of(all, is_target))) continue;

    const clang::SourceLocation last = sources.getExpansionLoc(include->getSourceRange().getEnd());
    const std::size_t end =
        sources.getFileOffset(last) + clang::Lexer::MeasureTokenLength(last, sources, unit.parsed().getLangOpts());
    // A file behind a guard is included, but not entered.
    const auto entered = std::ranges::find_if(all, [&](clang::FileID each) {
      const auto [parent, offset] = sources.getDecomposedIncludedLoc(each);
      return parent == file && offset >= begin && offset <= end;
    });
    result += text.substr(copied, begin - copied);
    copied = end;
    if (entered == all.end()) continue;
    result += spliced(unit, *entered, sources.getBufferData(*entered));
    result += line_mark(static_cast<int>(sources.getLineNumber(file, begin)), name);
  }
  return concat(result, text.substr(copied), "\n");
}

bool is_users(const CUnit& unit, clang::SourceLocation location) {
  const clang::SourceManager& sources = unit.parsed().getSourceManager();
  const bool is_in_include = location.isValid() && sources.isWrittenInMainFile(sources.getExpansionLoc(location));
  return !unit.place_of(location).file.empty()
             ? sources.getFileEntryRefForID(sources.getFileID(sources.getExpansionLoc(location))).has_value()
             : is_in_include && !unit.is_in_wrapper(location);
}

/// What the user's code defines outside its functions.
void collect_names(const CUnit& unit, const clang::DeclContext& scope, std::set<std::string>& names) {
  for (const clang::Decl* declaration : scope.decls()) {
    const auto* named = llvm::dyn_cast<clang::NamedDecl>(declaration);
    if (named == nullptr || named->isImplicit() || llvm::isa<clang::FieldDecl>(named) ||
        !is_users(unit, named->getLocation()))
      continue;
    const auto* function = llvm::dyn_cast<clang::FunctionDecl>(named);
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(named);
    const auto* tag = llvm::dyn_cast<clang::TagDecl>(named);
    if (tag != nullptr) collect_names(unit, *tag, names);
    const bool defines = function != nullptr ? function->isThisDeclarationADefinition()
                         : variable != nullptr
                             ? variable->isThisDeclarationADefinition() != clang::VarDecl::DeclarationOnly
                         : tag != nullptr ? tag->isThisDeclarationADefinition()
                                          : !unit.is_provided(*named);
    if (defines && named->getIdentifier() != nullptr) names.insert(named->getNameAsString());
  }
}

std::set<std::string> macros_of(const CUnit& unit) {
  std::set<std::string> names;
  for (const clang::PreprocessedEntity* entity : *unit.parsed().getPreprocessor().getPreprocessingRecord()) {
    const auto* macro = llvm::dyn_cast_or_null<clang::MacroDefinitionRecord>(entity);
    if (macro != nullptr && is_users(unit, macro->getLocation())) names.insert(macro->getName()->getName().str());
  }
  return names;
}

}  // namespace

int CBundle::add(const CUnit& unit, const CCall& call) {
  const std::string key = concat(join(call.folders, "\n"), '\0', call.include);
  auto section = std::ranges::find(sections_, key, &Section::key);
  if (section == sections_.end()) {
    section = sections_.insert(section, {key, "\n", "\n"});
    std::set<std::string> names;
    collect_names(unit, *unit.context().getTranslationUnitDecl(), names);
    std::set<std::string> macros = macros_of(unit);
    wants_gnu_library_ = wants_gnu_library_ || macros.contains("_GNU_SOURCE") || macros.contains("_XOPEN_SOURCE");
    macros.insert(names.begin(), names.end());
    for (const std::string& name : macros) {
      section->code += concat("#pragma push_macro(\"", name, "\")\n");
      section->ending += concat("#undef ", name, "\n#pragma pop_macro(\"", name, "\")\n");
    }
    for (const std::string& name : names)
      section->code += concat("#define ", name, " SETTLE_OWN(part", sections_.size(), "_", name, ")\n");
    section->code += spliced(unit, unit.parsed().getSourceManager().getMainFileID(), unit.code());
  }
  const std::string wrapper = concat("settle_wrapper_", ++entry_count_);
  section->code += concat(line_mark(1, "a call from the model"), wrapper_of(call, wrapper), "\nvoid SETTLE_OWN(call_",
                          entry_count_, ")(const double* settle_inputs, double* settle_results) {\n  settle_call(",
                          wrapper, ", settle_inputs, settle_results, ", call.result_count(), ");\n}\n");
  return entry_count_;
}

std::string CBundle::source() const {
  if (sections_.empty()) return "";
  // The first of the C library's headers fixes the features for all parts.
  std::string text = concat(wants_gnu_library_ ? "#define _GNU_SOURCE 1\n" : "", c_prelude(), opening);
  for (const Section& section : sections_) text += concat(section.code, section.ending);
  return concat(text, closing);
}

}  // namespace settle::foreign
