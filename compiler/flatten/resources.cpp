#include "compiler/flatten/resources.h"

#include <algorithm>
#include <charconv>

#include "runtime/io/csv_reader.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

namespace fs = std::filesystem;

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned byte = 0;
    const bool is_escape = text[at] == '%' && at + 2 < text.size() &&
                           std::from_chars(&text[at + 1], &text[at + 2] + 1, byte, 16).ptr == &text[at + 2] + 1;
    decoded += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return decoded;
}

}  // namespace

fs::path folder_of(const ast::Class& definition, const World& world) {
  return fs::path(world.library.place(definition.name_span).file).parent_path();
}

std::optional<fs::path> path_of_uri(std::string_view uri, World& world, ast::Span span) {
  const std::size_t colon = uri.find(":/");
  const std::string scheme = in_lower_case(std::string(uri.substr(0, colon == std::string_view::npos ? 0 : colon)));
  if (scheme != "file" && scheme != "modelica") return std::nullopt;
  std::string path = percent_decoded(uri.substr(std::min(uri.size(), uri.find_first_not_of('/', colon + 1))));
  if (scheme == "file")
    return uri.substr(colon).starts_with(":///") || !uri.substr(colon).starts_with("://") ? "/" + path : path;
  std::replace(path.begin(), std::ranges::find(path, '/'), '.', '/');
  const std::string top = path.substr(0, path.find('/'));
  const ast::Class* library = world.library.top_level(top);
  if (library == nullptr) fail(span, concat("this names the library ", in_quotes(top), ", which is not found"));
  return folder_of(*library, world) / path.substr(std::min(path.size(), top.size() + 1));
}

std::vector<std::string> c_source_folders(const ast::Class& top, const World& world) {
  std::vector<std::string> folders;
  for (const char* name : {"C-Sources", "Source", "src", "Include"})
    folders.push_back(folder_of(top, world) / "Resources" / name);
  return folders;
}

const Source& read_data_file(const std::string& name, World& world, ast::Span span) {
  const std::optional<fs::path> addressed = path_of_uri(name, world, span);
  std::vector<std::string> paths{addressed.value_or(name)};
  const std::string beside_model = folder_of(world.top->scope.definition(), world) / name;
  if (!addressed && beside_model != name) paths.push_back(beside_model);
  for (const std::string& path : paths) {
    std::error_code missing;
    const std::optional<std::string> bytes = fs::is_regular_file(path, missing) ? try_read_file(path) : std::nullopt;
    if (bytes) return world.library.add_foreign_file(path, *bytes);
    world.library.add_missing_file(path);
  }
  fail_for_these_values(span, concat("the file ", in_quotes(paths[0]), " cannot be read"),
                        paths.size() > 1 ? concat(in_quotes(paths[1]), " was tried as well") : "");
}

}  // namespace settle::flattening
