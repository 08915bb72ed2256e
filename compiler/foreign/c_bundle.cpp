#include "compiler/foreign/c_bundle.h"

#include <clang/Lex/PreprocessingRecord.h>
#include <clang/Lex/Preprocessor.h>

#include <algorithm>

#include "compiler/foreign/c_survey.h"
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
static void settle_fail(void) __attribute__((noreturn));
static void settle_fail(void) { longjmp(settle_way_back, 1); }
char SETTLE_OWN(last_error)[512];
static void ModelicaVFormatError(const char* format, va_list arguments) {
  __builtin_vsnprintf(SETTLE_OWN(last_error), sizeof SETTLE_OWN(last_error), format, arguments);
  settle_fail();
}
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

constexpr std::string_view link_macro = R"(
#define SETTLE_QUOTED(name) #name
#define SETTLE_LINK(user, owner) SETTLE_ALIAS(SETTLE_OWN(user), SETTLE_OWN(owner))
#define SETTLE_ALIAS(user, owner) extern __typeof__(user) user __attribute__((alias(SETTLE_QUOTED(owner))));
)";

constexpr std::string_view object_kinds_opening = R"(
static const struct {
  settle_wrapper *construct, *destroy;
  int key_size;
} settle_kinds[] = {
)";

constexpr std::string_view object_store = R"(};

/* An external object is made when a call first needs it. Its key is what its constructor takes, then a serial number
   that tells declarations apart. A sweep gives a declaration many keys, of which the latest are kept. */
enum { settle_most_of_one_declaration = 64 };
static struct settle_made {
  struct settle_made* older;
  int kind;
  double handle, key[];
}* settle_newest;

static void settle_destroy(struct settle_made** place) {
  struct settle_made* made = *place;
  *place = made->older;
  settle_kinds[made->kind].destroy(&made->handle, 0);
  __builtin_free(made);
}

static void* settle_object(int kind, const double* key) {
  const int size = settle_kinds[kind].key_size;
  struct settle_made **place, **oldest = 0, *made;
  int count = 0;
  double handle;
  for (place = &settle_newest; (made = *place) != 0; place = &made->older) {
    if (made->kind != kind || made->key[size - 1] != key[size - 1]) continue;
    if (__builtin_memcmp(made->key, key, size * sizeof *key) == 0) return (void*)(size_t)made->handle;
    oldest = place;
    ++count;
  }
  if (count == settle_most_of_one_declaration) settle_destroy(oldest);
  settle_kinds[kind].construct(key, &handle);
  made = __builtin_malloc(sizeof *made + size * sizeof *key);
  if (made == 0) settle_fail();
  *made = (struct settle_made){settle_newest, kind, handle};
  __builtin_memcpy(made->key, key, size * sizeof *key);
  settle_newest = made;
  return (void*)(size_t)handle;
}

static __attribute__((destructor)) void settle_destroy_all(void) {
  setjmp(settle_way_back); /* after an error in one, the others follow */
  while (settle_newest != 0) settle_destroy(&settle_newest);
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

std::pair<std::size_t, bool> CBundle::add_section(const CUnit& unit, const CCall& call) {
  const std::string key = concat(join(call.folders, "\n"), '\0', call.include);
  const auto known = std::ranges::find(sections_, key, &Section::key);
  if (known != sections_.end()) return {known - sections_.begin() + 1, false};
  Section& section = sections_.emplace_back(Section{key, "\n", "\n"});
  std::set<std::string> names;
  collect_names(unit, *unit.context().getTranslationUnitDecl(), names);
  if (!call.library_folders.empty()) {
    for (const clang::FunctionDecl* missing : missing_functions(unit)) names.insert(missing->getNameAsString());
  }
  std::set<std::string> macros = macros_of(unit);
  wants_gnu_library_ = wants_gnu_library_ || macros.contains("_GNU_SOURCE") || macros.contains("_XOPEN_SOURCE");
  macros.insert(names.begin(), names.end());
  for (const std::string& name : macros) {
    section.code += concat("#pragma push_macro(\"", name, "\")\n");
    section.ending += concat("#undef ", name, "\n#pragma pop_macro(\"", name, "\")\n");
  }
  for (const std::string& name : names)
    section.code += concat("#define ", name, " SETTLE_OWN(part", sections_.size(), "_", name, ")\n");
  section.code += spliced(unit, unit.parsed().getSourceManager().getMainFileID(), unit.code());
  return {sections_.size(), true};
}

void CBundle::link(const std::string& function, std::size_t user, std::size_t owner) {
  links_ += concat("SETTLE_LINK(part", user, "_", function, ", part", owner, "_", function, ")\n");
}

int CBundle::add_entry(std::size_t section, const CCall& call) {
  const std::string wrapper = concat("settle_wrapper_", ++entry_count_);
  sections_[section - 1].code +=
      concat(line_mark(1, "a call from the model"), wrapper_of(call, wrapper), "\nvoid SETTLE_OWN(call_", entry_count_,
             ")(const double* settle_inputs, double* settle_results) {\n  settle_call(", wrapper,
             ", settle_inputs, settle_results, ", call.result_count(), ");\n}\n");
  return entry_count_;
}

void CBundle::add_object_kind(int constructor_entry, int destructor_entry, std::size_t key_size) {
  object_kinds_ +=
      concat("  {settle_wrapper_", constructor_entry, ", settle_wrapper_", destructor_entry, ", ", key_size, "},\n");
}

std::string CBundle::source() const {
  if (sections_.empty()) return "";
  // The first of the C library's headers fixes the features for all parts.
  std::string text = concat(wants_gnu_library_ ? "#define _GNU_SOURCE 1\n" : "", c_prelude(), opening);
  for (const Section& section : sections_) text += concat(section.code, section.ending);
  if (!links_.empty()) text += concat(link_macro, links_);
  text += closing;
  return object_kinds_.empty() ? text : concat(text, object_kinds_opening, object_kinds_, object_store);
}

}  // namespace settle::foreign
