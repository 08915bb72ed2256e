#pragma once
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/package_folder.h"
#include "compiler/syntax/source.h"
#include "runtime/support/error.h"

namespace settle {

/// Every class that a model can name, parsed when it is first asked for.
///
/// The trees that it hands out stay where they are for as long as the Library lives. Whatever reads a file throws
/// InputError if the file is unreadable, is not Modelica, or does not hold the class that its name promises.
class Library {
 public:
  Library();
  Library(Library&&) noexcept;
  Library& operator=(Library&&) noexcept;
  ~Library();

  /// A `.mo` file or a package folder from the command line. A file that says `within A.B;` adds its classes to that
  /// package; if the file lies in the package's folder, the folders around it are found too.
  void add_path(const std::string& path);

  /// A folder in which `Name.mo`, `Name/package.mo` or `Name 4.0.0/package.mo` is looked for when `Name` is needed.
  /// It may also be a package folder itself.
  void add_library_folder(const std::string& folder);

  /// Each folder of a list such as MODELICAPATH.
  void add_search_path(std::string_view folders);

  /// As add_path, for a text in memory. `file` is what messages call it.
  void add_source(std::string file, const std::string& text);

  /// The top-level class `name`, parsed from `text` if it is needed and no file or library folder has one.
  /// A second one of the same name is ignored.
  void add_built_in(std::string name, std::string text);

  /// A file in another language that the model rests on. It counts as consulted, and messages can quote it.
  const Source& add_foreign_file(const std::string& path, std::string_view bytes);

  /// One that was looked for in vain.
  void add_missing_file(const std::string& path);

  /// The top-level class of that name, or null.
  [[nodiscard]] const ast::Class* top_level(const std::string& name);
  [[nodiscard]] std::vector<std::string> top_level_names();

  /// The member of `package` that has a file or a folder of its own (so is not in `package.classes`), or null.
  [[nodiscard]] const ast::Class* member(const ast::Class& package, const std::string& name);
  [[nodiscard]] std::vector<std::string> member_names(const ast::Class& package);

  /// A class at the outermost level of a file, and the package that it is within.
  struct StoredClass {
    std::vector<std::string> within;
    const ast::Class* definition = nullptr;
  };

  /// The classes of the first path or source added, in their order.
  [[nodiscard]] std::vector<StoredClass> first_file_classes() const;

  [[nodiscard]] Place place(ast::Span span) const;

  /// The source text, as written.
  [[nodiscard]] std::string text(ast::Span span) const;

  /// What was read under the name `file`, even if it did not parse, or null.
  [[nodiscard]] const Source* source(const std::string& file) const;

  /// The files read so far, those looked for in vain (with null), and the folders listed, each with what it held.
  /// If none of them changes, neither does any answer above.
  [[nodiscard]] const std::map<std::string, const Source*>& consulted_files() const;
  [[nodiscard]] const std::map<std::string, ClassFiles>& consulted_folders() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace settle
