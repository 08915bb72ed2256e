#include <sys/utsname.h>

#include "compiler/driver/build_program.h"
#include "compiler/driver/standalone.h"
#include "compiler/fmu/model_description.h"
#include "compiler/fmu/zip.h"
#include "driver_configuration.h"
#include "runtime/io/json.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::string_view dependencies =
    "The binary needs the C and C++ standard libraries of Linux (libc, libm, libstdc++, libgcc_s), in the versions\n"
    "that it was built with or later ones.\n\n"
    "It holds, or loads as libsundials_*, the integrator CVODE of SUNDIALS, which has the BSD 3-Clause licence.\n"
    "It holds parts of Eigen, which has the Mozilla Public License 2.0.\n";

std::string platform() {
  utsname system{};
  uname(&system);
  return concat(system.machine, "-linux");
}

ExitStatus export_fmu(const Invocation& invocation) {
  const std::string path = required_output(invocation, "the FMU");
  const FlatModel model = standalone_model(invocation);
  const GeneratedCode code = standalone_code(invocation, model, Layout::as_written, VerbChoice("simulate"));
  const std::string description = model_description(model, code.identifier, "Settle " SETTLE_VERSION);
  require_writable(invocation, path);
  const Binary binary = build_program(code, Target::portable, find_toolchain(), Cache::of_user(), Product::fmu_binary);
  write_depfile(invocation, {path});
  write_file(path, zip_archive({{"modelDescription.xml", description},
                                {"documentation/externalDependencies.txt", std::string(dependencies)},
                                {concat("binaries/", platform(), "/", code.identifier, ".so"), binary.image}}));
  announce(invocation, "fmu", model,
           [&](const TextSink& sink) { JsonWriter(sink).begin_object().member("fmu", path).end_object(); });
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb fmu_verb() {
  return {{.name = "fmu",
           .summary = "export an FMI 3.0 co-simulation unit",
           .options = {{"-o", "FILE", "the unit"}, name_option, depfile_option},
           .example = "-o plant.fmu"},
          export_fmu};
}

}  // namespace settle
