#include "compiler/syntax/library.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <map>
#include <ranges>
#include <set>
#include <unordered_map>
#include <utility>

#include "compiler/syntax/parse.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

/// The parts of a class's full name. The top level has none.
using FullName = std::vector<std::string>;

struct File {
  const Source* source;
  ast::StoredDefinition contents;

  [[nodiscard]] FullName within() const { return contents.within ? contents.within->parts : FullName{}; }

  /// The folder of the package that this file defines, if it is a `package.mo`.
  [[nodiscard]] std::optional<std::string> package_folder() const {
    const fs::path path = source->file();
    return path.filename() == "package.mo" ? std::optional(path.parent_path().string()) : std::nullopt;
  }
};

/// Where the members of a package may be stored.
struct Home {
  FullName name;
  std::optional<std::string> folder;
};

FullName extended(FullName name, const std::string& part) {
  name.push_back(part);
  return name;
}

/// The text of `version = "..."` among the entries, if there is one.
std::string version_in(const ast::Modification& entries) {
  const ast::Modification* version = annotation_entry(entries, "version");
  return version != nullptr && version->value ? version->value->text : "";
}

bool is_package_folder(const fs::path& folder) {
  std::error_code unreadable;
  return fs::is_regular_file(folder / "package.mo", unreadable);
}

/// The folder `levels` above that of `file`, spelt relative to the working folder if `file` is.
fs::path folder_above(const fs::path& file, std::size_t levels) {
  std::error_code unreadable;
  fs::path folder = fs::weakly_canonical(fs::absolute(file, unreadable), unreadable).parent_path();
  for (std::size_t i = 0; i < levels; ++i) folder = folder.parent_path();
  if (file.is_absolute()) return folder;
  folder = fs::proximate(folder, unreadable);
  return folder == "." ? fs::path() : folder;
}

}  // namespace

struct Library::State {
  std::deque<Source> sources;
  std::deque<File> files;
  std::map<fs::path, const File*> file_at;  ///< by its real path
  std::map<std::string, ClassFiles> listings;
  std::map<std::string, const Source*> files_consulted;

  std::vector<StoredClass> first_file_classes;
  bool has_first_file = false;
  std::map<FullName, const ast::Class*> added;  ///< the classes of the files that were named
  std::vector<std::string> library_folders;
  std::map<std::string, std::string> built_in_texts;

  std::map<FullName, const ast::Class*> found;
  std::unordered_map<const ast::Class*, Home> homes;
  std::deque<ast::Class> implied_packages;
  std::map<std::string, std::string> used_versions;  ///< of libraries; the first class that names one decides

  const File& parse_file(std::string name, std::string_view bytes) {
    const Source& source = sources.emplace_back(sources.size(), std::move(name), bytes);
    return files.emplace_back(File{&source, parse(source)});
  }

  const File& load(const std::string& path) {
    std::error_code unresolved;
    const fs::path real_path = fs::canonical(path, unresolved);
    const File*& file = file_at[unresolved ? fs::path(path) : real_path];
    if (file == nullptr) file = &parse_file(path, read_file(path));
    files_consulted.emplace(path, file->source);
    return *file;
  }

  const ClassFiles& listing(const std::string& folder) {
    const auto [entry, is_new] = listings.try_emplace(folder);
    if (is_new) entry->second = class_files_in(folder);
    return entry->second;
  }

  [[nodiscard]] Place place(ast::Span span) const {
    return span.end == 0 && span.begin == 0 ? Place{} : sources[span.source].place(span);
  }

  void record_homes(const ast::Class& definition, const FullName& name, std::optional<std::string> folder) {
    homes.try_emplace(&definition, Home{name, std::move(folder)});
    for (const ast::Class& inner : definition.classes) {
      if (inner.restriction == ast::Restriction::package) record_homes(inner, extended(name, inner.name), std::nullopt);
    }
  }

  void note_uses(const ast::Class& definition) {
    const ast::Modification* uses = annotation_entry(definition.description.annotation, "uses");
    if (uses == nullptr) return;
    for (const ast::Argument& library : uses->arguments) {
      const std::string version = version_in(library.modification);
      if (!version.empty()) used_versions.try_emplace(join(library.name.parts, "."), version);
    }
  }

  void add_classes(const File& file) {
    for (const ast::Class& definition : file.contents.classes) {
      const FullName name = extended(file.within(), definition.name);
      const ast::Class* first = added.try_emplace(name, &definition).first->second;
      if (first != &definition) {
        throw InputError({{place(definition.name_span),
                           concat("'", join(name, "."), "' is defined twice"),
                           {{place(first->name_span), "this is the first definition"}}}});
      }
      record_homes(definition, name, file.package_folder());
      note_uses(definition);
      if (!has_first_file) first_file_classes.push_back({file.within(), &definition});
    }
    has_first_file = true;
  }

  /// The class `name` from the file that is named after it.
  const ast::Class* stored_class(const File& file, const FullName& name) {
    const std::vector<ast::Class>& classes = file.contents.classes;
    const auto stranger = std::ranges::find_if(classes, [&](const ast::Class& c) { return c.name != name.back(); });
    if (classes.size() != 1 || stranger != classes.end()) {
      const ast::Span span =
          classes.empty() ? ast::Span{} : (stranger != classes.end() ? *stranger : classes[1]).name_span;
      throw InputError(file.source->place(span),
                       concat("going by its name, this file must hold the class '", name.back(), "' and no other"));
    }
    const FullName package(name.begin(), name.end() - 1);
    if (file.contents.within && file.within() != package) {
      throw InputError(place(file.contents.within->span),
                       package.empty() ? "this file lies at the top of a library, so it is within no package"
                                       : concat("this file lies in the package '", join(package, "."), "'"));
    }
    record_homes(classes.front(), name, file.package_folder());
    note_uses(classes.front());
    return &classes.front();
  }

  const ast::Class* in_folder(const std::string& folder, const FullName& name) {
    const ClassFiles& stored = listing(folder);
    const auto entry = stored.find(name.back());
    return entry == stored.end() ? nullptr : stored_class(load(entry->second.front().path), name);
  }

  /// The name of the top-level package that `folder` is, which need not be the folder's own.
  std::optional<std::string> package_name_of(const std::string& folder) {
    const std::string path = fs::path(folder) / "package.mo";
    if (!is_package_folder(folder)) {
      files_consulted.emplace(path, nullptr);
      return std::nullopt;
    }
    const File& file = load(path);
    if (file.contents.classes.empty() || !file.within().empty()) return std::nullopt;
    return file.contents.classes.front().name;
  }

  /// The preferred first.
  std::vector<ClassFile> libraries_named(const std::string& name, const std::string& folder) {
    if (package_name_of(folder) == name) return {{fs::path(folder) / "package.mo", ""}};
    if (is_package_folder(folder)) return {};
    const auto entry = listing(folder).find(name);
    return entry == listing(folder).end() ? std::vector<ClassFile>() : entry->second;
  }

  std::string version_of(const ClassFile& file) {
    if (!file.version.empty()) return file.version;
    const std::vector<ast::Class>& classes = load(file.path).contents.classes;
    return classes.empty() ? "" : version_in(classes.front().description.annotation);
  }

  /// The version that `uses` names, if any folder has it, and else the first that is found.
  const ast::Class* at_top_level(const std::string& name) {
    const auto used = used_versions.find(name);
    std::optional<std::string> first;
    for (const std::string& folder : library_folders) {
      for (const ClassFile& file : libraries_named(name, folder)) {
        if (used == used_versions.end() || is_same_version(version_of(file), used->second))
          return stored_class(load(file.path), {name});
        if (!first) first = file.path;
      }
    }
    if (first) return stored_class(load(*first), {name});
    const auto text = built_in_texts.find(name);
    if (text == built_in_texts.end()) return nullptr;
    return stored_class(parse_file(concat("<built in>/", name, ".mo"), text->second), {name});
  }

  /// The names of the members of `package` that are, or that hold, the classes of the files that were named.
  [[nodiscard]] std::set<std::string> added_names(const FullName& package) const {
    std::set<std::string> names;
    for (auto entry = added.upper_bound(package); entry != added.end(); ++entry) {
      const FullName& name = entry->first;
      if (name.size() <= package.size() || !std::equal(package.begin(), package.end(), name.begin())) break;
      names.insert(name[package.size()]);
    }
    return names;
  }

  /// A file that is within a package that is nowhere to be found still works, in an empty package of that name.
  const ast::Class* implied_package(const FullName& name) {
    if (added_names(name).empty()) return nullptr;
    implied_packages.push_back({.name = name.back(), .restriction = ast::Restriction::package});
    record_homes(implied_packages.back(), name, std::nullopt);
    return &implied_packages.back();
  }

  const ast::Class* find(const Home& package, const std::string& member) {
    const FullName name = extended(package.name, member);
    if (const auto entry = added.find(name); entry != added.end()) return entry->second;
    if (const auto entry = found.find(name); entry != found.end()) return entry->second;
    const ast::Class* definition = nullptr;
    if (package.name.empty()) definition = at_top_level(member);
    if (package.folder) definition = in_folder(*package.folder, name);
    return found[name] = definition ? definition : implied_package(name);
  }

  /// Misses are remembered, and what is added may end one.
  void forget_misses() {
    std::erase_if(found, [](const auto& entry) { return entry.second == nullptr; });
  }
};

Library::Library() : state_(std::make_unique<State>()) {}
Library::Library(Library&&) noexcept = default;
Library& Library::operator=(Library&&) noexcept = default;
Library::~Library() = default;

void Library::add_path(const std::string& path) {
  std::error_code unreadable;
  const bool is_folder = fs::is_directory(path, unreadable);
  if (is_folder && !is_package_folder(path)) {
    throw InputError(Place{path}, "this folder is no package: it has no package.mo", "name a .mo file in it");
  }
  const File& file = state_->load(is_folder ? (fs::path(path) / "package.mo").string() : path);
  state_->add_classes(file);

  const FullName within = file.within();
  if (within.empty()) return;
  const std::string root = folder_above(file.source->file(), within.size() - (file.package_folder() ? 0 : 1));
  if (state_->package_name_of(root) == within.front()) {
    state_->library_folders.insert(state_->library_folders.begin(), root);
    state_->forget_misses();
  }
}

void Library::add_library_folder(const std::string& folder) {
  state_->library_folders.push_back(folder);
  state_->forget_misses();
}

void Library::add_search_path(std::string_view folders) {
  for (const auto folder : std::views::split(folders, ':')) {
    if (!folder.empty()) add_library_folder({folder.begin(), folder.end()});
  }
}

void Library::add_source(std::string file, const std::string& text) {
  state_->add_classes(state_->parse_file(std::move(file), text));
}

void Library::add_built_in(std::string name, std::string text) {
  state_->built_in_texts.emplace(std::move(name), std::move(text));
  state_->forget_misses();
}

const ast::Class* Library::top_level(const std::string& name) { return state_->find(Home{}, name); }

std::vector<std::string> Library::top_level_names() {
  std::set<std::string> names = state_->added_names({});
  for (const std::string& folder : state_->library_folders) {
    if (const auto package = state_->package_name_of(folder)) names.insert(*package);
    if (is_package_folder(folder)) continue;
    for (const auto& entry : state_->listing(folder)) names.insert(entry.first);
  }
  for (const auto& entry : state_->built_in_texts) names.insert(entry.first);
  return {names.begin(), names.end()};
}

const ast::Class* Library::member(const ast::Class& package, const std::string& name) {
  const auto home = state_->homes.find(&package);
  return home == state_->homes.end() ? nullptr : state_->find(home->second, name);
}

std::vector<std::string> Library::member_names(const ast::Class& package) {
  const auto home = state_->homes.find(&package);
  if (home == state_->homes.end()) return {};
  std::set<std::string> names = state_->added_names(home->second.name);
  if (home->second.folder) {
    for (const auto& entry : state_->listing(*home->second.folder)) names.insert(entry.first);
  }
  for (const ast::Class& inner : package.classes) names.erase(inner.name);
  return {names.begin(), names.end()};
}

std::vector<Library::StoredClass> Library::first_file_classes() const { return state_->first_file_classes; }

const Source& Library::add_foreign_file(const std::string& path, std::string_view bytes) {
  const Source*& source = state_->files_consulted[path];
  if (source == nullptr) source = &state_->sources.emplace_back(state_->sources.size(), path, bytes);
  return *source;
}

void Library::add_missing_file(const std::string& path) { state_->files_consulted.try_emplace(path, nullptr); }

Place Library::place(ast::Span span) const { return state_->place(span); }

std::string Library::text(ast::Span span) const { return std::string(state_->sources[span.source].text(span)); }

const Source* Library::source(const std::string& file) const {
  const auto found = std::ranges::find(state_->sources, file, &Source::file);
  return found == state_->sources.end() ? nullptr : &*found;
}

const std::map<std::string, const Source*>& Library::consulted_files() const { return state_->files_consulted; }

const std::map<std::string, ClassFiles>& Library::consulted_folders() const { return state_->listings; }

}  // namespace settle
