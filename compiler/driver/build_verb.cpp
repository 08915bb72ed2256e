#include "compiler/driver/build_program.h"
#include "compiler/driver/standalone.h"
#include "runtime/io/json.h"
#include "runtime/support/files.h"

namespace settle {
namespace {

ExitStatus build(const Invocation& invocation) {
  const std::string path = required_output(invocation, "the binary");
  const Target target = invocation.line.value("--cpu") == "native" ? Target::native : Target::portable;
  const GeneratedCode code = standalone_code(invocation, Layout::as_written);
  refuse_to_overwrite_sources(invocation, path);
  // Tried before the slow part, but not kept open through it: an interrupted build should leave nothing here.
  {
    const AtomicFile trial(path);
  }
  Toolchain toolchain = find_toolchain();
  if (invocation.line.has("--mpi")) toolchain.mpi = find_mpi_flags();
  write_file(path, build_program(code, target, toolchain, Cache::of_user()).image, AtomicFile::Kind::program);
  if (invocation.json) JsonWriter().begin_object().member("binary", path).end_object();
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb build_verb() {
  return {{.name = "build",
           .summary = "make a standalone binary, which takes the run verbs",
           .options = {{"-o", "FILE", "the binary"},
                       {"--cpu", "portable|native", "pick the vector instructions at each start (the default), or now"},
                       {"--mpi", "", "link Open MPI, so that under mpirun a sweep is spread over the ranks"}},
           .example = "-o plant"},
          build};
}

}  // namespace settle
