#pragma once
// The files and folders that a model names, other than its Modelica.
#include <filesystem>

#include "compiler/flatten/world.h"

namespace settle::flattening {

[[nodiscard]] std::filesystem::path folder_of(const ast::Class& definition, const World& world);

/// The path of a `file://` or `modelica://` address; nothing for any other text. `modelica://A.B/path` lies in the
/// folder of the package A.B.
[[nodiscard]] std::optional<std::filesystem::path> path_of_uri(std::string_view uri, World& world, ast::Span span);

/// The folders in which the library with the top-level class `top` keeps its C files.
[[nodiscard]] std::vector<std::string> c_source_folders(const ast::Class& top, const World& world);

/// Reads a file that the compiled model rests on: an address, or a path from the working folder or else from the
/// model's. Fails if there is none.
[[nodiscard]] const Source& read_data_file(const std::string& name, World& world, ast::Span span);

}  // namespace settle::flattening
