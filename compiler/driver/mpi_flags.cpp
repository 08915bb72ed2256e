#include "compiler/driver/mpi_flags.h"

#include <iterator>
#include <sstream>

#include "compiler/driver/work_folder.h"
#include "runtime/support/error.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Command flags_shown_by(const std::string& wrapper, const std::string& option) {
  const WorkFolder folder;
  if (run_process({wrapper, option}, {.output = folder / "flags", .errors = folder / "errors"}) != 0) {
    throw EnvironmentError(concat("--mpi needs Open MPI, but '", wrapper, " ", option, "' failed"));
  }
  std::istringstream words(read_file(folder / "flags"));
  return {std::istream_iterator<std::string>(words), std::istream_iterator<std::string>()};
}

}  // namespace

MpiFlags find_mpi_flags() {
  const std::optional<std::string> wrapper = find_program("mpicxx");
  if (!wrapper) throw EnvironmentError("--mpi needs Open MPI's mpicxx in PATH; on Debian, install libopenmpi-dev");
  return {flags_shown_by(*wrapper, "--showme:compile"), flags_shown_by(*wrapper, "--showme:link")};
}

}  // namespace settle
