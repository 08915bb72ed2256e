#include <filesystem>

#include "compiler/driver/output_folder.h"
#include "compiler/driver/project.h"
#include "compiler/driver/standalone.h"
#include "runtime/io/json.h"
#include "runtime/support/files.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> paths_in(const fs::path& folder, const std::vector<GeneratedFile>& files) {
  std::vector<std::string> paths;
  paths.reserve(files.size());
  for (const GeneratedFile& file : files) paths.push_back(folder / file.name);
  return paths;
}

std::vector<std::string> files_read(const Library& library) {
  std::vector<std::string> paths;
  for (const auto& [path, source] : library.consulted_files()) {
    if (source != nullptr) paths.push_back(fs::absolute(path));
  }
  return paths;
}

ExitStatus emit(const Invocation& invocation) {
  const std::string folder = required_output(invocation, "the project's folder");
  const GeneratedCode code = standalone_code(invocation, Layout::formatted);
  const std::vector<GeneratedFile> files =
      invocation.line.has("--sources-only") ? own_sources(code) : standalone_project(code, find_installation());
  const std::optional<std::string> depfile = invocation.line.value("--depfile");
  if (depfile) refuse_to_overwrite_sources(invocation, *depfile);
  update_folder(folder, files);
  if (depfile)
    write_file(*depfile, dependency_rule(paths_in(folder, own_sources(code)), files_read(invocation.library)));
  if (invocation.json) JsonWriter().begin_object().key("files").array(paths_in(folder, files)).end_object();
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb emit_verb() {
  return {{.name = "emit",
           .summary = "write a standalone C++ project",
           .options = {{"-o", "DIR", "the project's folder"},
                       {"--depfile", "FILE", "also write which files the model was read from, for Make or Ninja"},
                       {"--sources-only", "", "leave out the copy of the runtime and the CMakeLists.txt"}},
           .example = "-o plant"},
          emit};
}

}  // namespace settle
