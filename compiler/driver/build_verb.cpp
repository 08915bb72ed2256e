#include "compiler/driver/build_program.h"
#include "compiler/driver/standalone.h"
#include "runtime/io/json.h"
#include "runtime/support/files.h"

namespace settle {
namespace {

ExitStatus build(const Invocation& invocation) {
  const std::string path = required_output(invocation, "the binary");
  const Target target = invocation.line.value("--cpu") == "native" ? Target::native : Target::portable;
  const Product product = invocation.line.has("--shared") ? Product::shared_library : Product::executable;
  if (product == Product::shared_library && invocation.line.has("--mpi"))
    throw UsageError("give either --shared or --mpi");
  const FlatModel model = standalone_model(invocation);
  const GeneratedCode code = standalone_code(invocation, model, Layout::as_written);
  require_writable(invocation, path);
  Toolchain toolchain = find_toolchain();
  if (invocation.line.has("--mpi")) toolchain.mpi = find_mpi_flags();
  const Binary program = build_program(code, target, toolchain, Cache::of_user(), product);
  write_depfile(invocation, {path});
  write_file(path, program.image, AtomicFile::Kind::program);
  announce(invocation, "build", model,
           [&](const TextSink& sink) { JsonWriter(sink).begin_object().member("binary", path).end_object(); });
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb build_verb() {
  return {{.name = "build",
           .summary = "make a standalone binary, which takes the run verbs",
           .options = {{"-o", "FILE", "the binary"},
                       {"--cpu", "portable|native", "pick the vector instructions at each start (the default), or now"},
                       {"--mpi", "", "link Open MPI, so that under mpirun a sweep is spread over the ranks"},
                       {"--shared", "", "a shared library with the C interface of settle.h, and not a program"},
                       verbs_option,
                       name_option,
                       depfile_option},
           .example = "-o plant\n--shared -o libplant.so"},
          build};
}

}  // namespace settle
