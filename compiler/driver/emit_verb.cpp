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

void refuse_foreign_stamp(const std::string& path) {
  if (!try_read_file(path).value_or("").empty())
    throw UsageError("--stamp would overwrite '" + path + "', which is not empty");
}

ExitStatus emit(const Invocation& invocation) {
  const std::string folder = required_output(invocation, "the project's folder");
  const FlatModel model = standalone_model(invocation);
  const GeneratedCode code = standalone_code(invocation, model, Layout::formatted);
  const std::vector<GeneratedFile> files =
      invocation.line.has("--sources-only") ? own_sources(code)
                                            : standalone_project(code, invocation.library, find_installation(), folder);
  const std::optional<std::string> stamp = invocation.line.value("--stamp");
  if (stamp) refuse_foreign_stamp(*stamp);
  update_folder(folder, files);
  write_depfile(invocation, stamp ? std::vector{*stamp} : paths_in(folder, own_sources(code)));
  if (stamp) write_file(*stamp, "");
  announce(invocation, "emit", model, [&](const TextSink& sink) {
    JsonWriter(sink).begin_object().key("files").array(paths_in(folder, files)).end_object();
  });
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb emit_verb() {
  return {{.name = "emit",
           .summary = "write a standalone C++ project",
           .options = {{"-o", "DIR", "the project's folder"},
                       verbs_option,
                       name_option,
                       depfile_option,
                       {"--stamp", "FILE", "an empty file that every run renews, as the target of the depfile"},
                       {"--sources-only", "", "leave out the copy of the runtime and the CMakeLists.txt"}},
           .example = "-o plant\n--verbs steady,sweep -o plant"},
          emit};
}

}  // namespace settle
