#include "compiler/foreign/c_unit.h"

#include <clang/Tooling/Tooling.h>

#include <algorithm>
#include <optional>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

CPlace place_in(const clang::SourceManager& sources, clang::SourceLocation location) {
  location = sources.getExpansionLoc(location);
  if (location.isInvalid() || sources.isWrittenInMainFile(location) || sources.isInSystemHeader(location)) return {};
  return {sources.getFilename(location).str(), static_cast<int>(sources.getSpellingLineNumber(location)),
          static_cast<int>(sources.getSpellingColumnNumber(location))};
}

bool lies_after(const clang::SourceManager& sources, clang::SourceLocation location, std::size_t offset) {
  location = sources.getExpansionLoc(location);
  return location.isValid() && sources.isWrittenInMainFile(location) && sources.getFileOffset(location) >= offset;
}

/// Keeps the first error, with its notes.
class Complaints : public clang::DiagnosticConsumer {
 public:
  explicit Complaints(std::size_t code_size) : code_size_(code_size) {}

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic& diagnostic) override {
    const bool is_note = level == clang::DiagnosticsEngine::Note;
    takes_notes_ = is_note ? takes_notes_ : !first && level >= clang::DiagnosticsEngine::Error;
    if (!takes_notes_) return;
    llvm::SmallString<128> text;
    diagnostic.FormatDiagnostic(text);
    const clang::SourceLocation location = diagnostic.getLocation();
    const bool has_place = diagnostic.hasSourceManager();
    CMessage message{has_place ? place_in(diagnostic.getSourceManager(), location) : CPlace(), text.str().str()};
    if (!is_note) {
      first = {std::move(message), {}, has_place && lies_after(diagnostic.getSourceManager(), location, code_size_)};
    } else if (!message.place.file.empty()) {
      first->notes.push_back(std::move(message));
    }
  }

  std::optional<CError> first;

 private:
  std::size_t code_size_;
  bool takes_notes_ = false;
};

}  // namespace

std::vector<std::string> c_options() {
  return {"-xc",
          "-std=gnu17",
          "-fno-crash-diagnostics",
          concat("-resource-dir=", SETTLE_CLANG_RESOURCES),
          "-Wno-error=implicit-function-declaration",
          "-Wno-error=implicit-int",
          "-Wno-error=int-conversion"};
}

std::string_view c_prelude() {
  // It includes none of the C library's headers, so that the user's code can choose their features.
  return R"(#include <stdarg.h>
#include <stddef.h>

/* An error in the C code comes back to the call, whose results then have no value. Messages are dropped. */
#define SETTLE_UTILITY static inline __attribute__((unused))
#define SETTLE_ERROR static __attribute__((noreturn, unused)) void
#define SETTLE_MESSAGE(name) SETTLE_UTILITY void name(const char* text, ...) { (void)text; }
SETTLE_ERROR ModelicaVFormatError(const char* format, va_list arguments);
SETTLE_ERROR ModelicaFormatError(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ModelicaVFormatError(format, arguments);
}
SETTLE_ERROR ModelicaError(const char* text) { ModelicaFormatError("%s", text); }
SETTLE_MESSAGE(ModelicaMessage)
SETTLE_MESSAGE(ModelicaFormatMessage)
SETTLE_MESSAGE(ModelicaVFormatMessage)
SETTLE_MESSAGE(ModelicaWarning)
SETTLE_MESSAGE(ModelicaFormatWarning)
SETTLE_MESSAGE(ModelicaVFormatWarning)
SETTLE_UTILITY char* ModelicaAllocateString(size_t length) { return __builtin_calloc(length + 1, 1); }
SETTLE_UTILITY char* ModelicaDuplicateString(const char* text) { return __builtin_strdup(text); }
#define ModelicaAllocateStringWithErrorReturn ModelicaAllocateString
#define ModelicaDuplicateStringWithErrorReturn ModelicaDuplicateString
#define MODELICA_UTILITIES_H
static void* settle_object(int kind, const double* key) __attribute__((unused));
)";
}

CUnit::CUnit(const std::string& code, const std::string& wrapper, const std::vector<std::string>& folders)
    : text_(code + "\n\n"), code_size_(text_.size()) {
  for (const char* warning : {"implicit-function-declaration", "int-conversion", "incompatible-pointer-types"}) {
    text_ += concat("#pragma clang diagnostic error \"-W", warning, "\"\n");
  }
  text_ += wrapper;
  static const clang::tooling::FileContentMappings own_files{
      {concat(own_folder, "/prelude.h"),
       concat("#pragma clang system_header\n", c_prelude(),
              "static void ModelicaVFormatError(const char* format, va_list arguments) { for (;;); }\n")},
      {concat(own_folder, "/ModelicaUtilities.h"), "\n"}};
  std::vector<std::string> options = c_options();
  options.insert(options.end(),
                 {"-Xclang", "-detailed-preprocessing-record", "-isystem", own_folder, "-include", own_files[0].first});
  for (const std::string& folder : folders) options.insert(options.end(), {"-I", folder});
  auto complaints = std::make_unique<Complaints>(code_size_);
  // In a folder of its own, so that nothing is included from wherever Settle was started.
  unit_ = clang::tooling::buildASTFromCodeWithArgs(
      text_, options, "/settle-call/call.c", "settle", std::make_shared<clang::PCHContainerOperations>(),
      clang::tooling::getClangStripDependencyFileAdjuster(), own_files, complaints.get());
  const std::optional<CError> error = complaints->first;
  complaints_ = std::move(complaints);
  if (error) throw CError(*error);
  if (!unit_) throw EnvironmentError("Clang could not be started to read the model's C code");
}

const clang::FunctionDecl& CUnit::function(std::string_view name) const {
  return *context().getTranslationUnitDecl()->lookup(&context().Idents.get(name)).find_first<clang::FunctionDecl>();
}

CPlace CUnit::place_of(clang::SourceLocation location) const { return place_in(unit_->getSourceManager(), location); }

bool CUnit::is_in_wrapper(clang::SourceLocation location) const {
  return lies_after(unit_->getSourceManager(), location, code_size_);
}

bool CUnit::is_provided(const clang::Decl& declaration) const {
  return std::ranges::any_of(declaration.redecls(), [&](const clang::Decl* each) {
    return unit_->getSourceManager().isInSystemHeader(each->getLocation());
  });
}

std::vector<clang::FileID> CUnit::users_files() const {
  const clang::SourceManager& sources = unit_->getSourceManager();
  std::vector<clang::FileID> found;
  for (unsigned k = 1; k < sources.local_sloc_entry_size(); ++k) {
    const clang::SrcMgr::SLocEntry& entry = sources.getLocalSLocEntry(k);
    if (!entry.isFile() || entry.getFile().getFileCharacteristic() != clang::SrcMgr::C_User) continue;
    const clang::FileID file = sources.getFileID(clang::SourceLocation::getFromRawEncoding(entry.getOffset()));
    const clang::OptionalFileEntryRef name = sources.getFileEntryRefForID(file);
    if (name && file != sources.getMainFileID() && !name->getName().starts_with(own_folder)) found.push_back(file);
  }
  return found;
}

std::map<std::string, std::string> CUnit::files() const {
  const clang::SourceManager& sources = unit_->getSourceManager();
  std::map<std::string, std::string> bytes;
  for (const clang::FileID file : users_files()) {
    bytes.emplace(sources.getFileEntryRefForID(file)->getName(), sources.getBufferData(file));
  }
  return bytes;
}

}  // namespace settle::foreign
