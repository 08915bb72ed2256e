#include "compiler/driver/manifest.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <utility>

#include "compiler/syntax/package_folder.h"
#include "runtime/support/digest.h"
#include "runtime/support/encoding.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_regular_file(const std::string& path) {
  std::error_code unreadable;
  return std::filesystem::is_regular_file(path, unreadable);
}

std::string digest_of_file(const std::string& path) {
  const std::optional<std::string> bytes = is_regular_file(path) ? try_read_file(path) : std::nullopt;
  return bytes ? digest_of(to_utf8(*bytes)) : "";
}

std::string digest_of_listing(const ClassFiles& listing) {
  Digest digest;
  for (const auto& [name, versions] : listing) {
    for (const ClassFile& each : versions) digest.add(each.path);
  }
  return digest.hex();
}

std::string setting_of(const Overrides& overrides, const std::string& name) {
  const auto found = overrides.find(name);
  return found == overrides.end() ? "" : "=" + found->second;
}

// A text is stored as its length, a colon and its bytes; a table as its size and then its texts.

void put(std::string& bytes, std::string_view text) { bytes += concat(text.size(), ":", text); }

void put(std::string& bytes, const Manifest::Table& table) {
  bytes += concat(table.size(), ":");
  for (const auto& [key, value] : table) {
    put(bytes, key);
    put(bytes, value);
  }
}

std::size_t take_count(std::string_view& bytes) {
  std::size_t count = 0;
  const char* colon = std::from_chars(bytes.begin(), bytes.end(), count).ptr;
  bytes = bytes.substr(colon + 1 - bytes.begin());
  return count;
}

std::string take_text(std::string_view& bytes) {
  const std::size_t length = take_count(bytes);
  return std::string(std::exchange(bytes, bytes.substr(length)).substr(0, length));
}

Manifest::Table take_table(std::string_view& bytes) {
  Manifest::Table table;
  for (std::size_t left = take_count(bytes); left > 0; --left) {
    std::string key = take_text(bytes);
    table.emplace(std::move(key), take_text(bytes));
  }
  return table;
}

}  // namespace

std::optional<Manifest> describe_compilation(const ModelRequest& request, const Library& library,
                                             const LoadedModel& loaded, std::string program_key) {
  Manifest manifest{.warnings = loaded.warnings, .program_key = std::move(program_key)};
  // What the library saw counts, not what is there now: a file may have been saved again during the build.
  for (const auto& [path, source] : library.consulted_files()) {
    if (source != nullptr && !is_regular_file(path)) return std::nullopt;
    manifest.files[path] = source ? digest_of(source->text()) : "";
  }
  for (const auto& [folder, listing] : library.consulted_folders())
    manifest.folders[folder] = digest_of_listing(listing);
  const Overrides overrides = request.overrides();
  for (const Variable& variable : loaded.model.variables) {
    if (loaded.model.declaration_of(variable).role != Role::structural) continue;
    manifest.structural[variable.name] = setting_of(overrides, variable.name);
  }
  for (const TextParameter& text : loaded.model.texts)
    manifest.structural[text.name] = setting_of(overrides, text.name);
  return manifest;
}

bool still_holds(const Manifest& manifest, const ModelRequest& request) {
  const auto all_agree = [](const Manifest::Table& table, const auto& present_value) {
    return std::ranges::all_of(table, [&](const auto& entry) { return present_value(entry.first) == entry.second; });
  };
  const Overrides overrides = request.overrides();
  return all_agree(manifest.structural, [&](const std::string& name) { return setting_of(overrides, name); }) &&
         all_agree(manifest.files, digest_of_file) &&
         all_agree(manifest.folders, [](const std::string& path) { return digest_of_listing(class_files_in(path)); });
}

std::string to_bytes(const std::vector<Manifest>& manifests) {
  std::string bytes;
  for (const Manifest& manifest : manifests) {
    for (const auto* table : {&manifest.files, &manifest.folders, &manifest.structural}) put(bytes, *table);
    put(bytes, manifest.warnings);
    put(bytes, manifest.program_key);
  }
  return bytes;
}

std::vector<Manifest> manifests_from(std::string_view bytes) {
  std::vector<Manifest> manifests;
  while (!bytes.empty()) {
    manifests.push_back({take_table(bytes), take_table(bytes), take_table(bytes), take_text(bytes), take_text(bytes)});
  }
  return manifests;
}

}  // namespace settle
