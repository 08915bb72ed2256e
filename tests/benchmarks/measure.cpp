#include "tests/benchmarks/measure.h"

#include <sys/resource.h>

#include <algorithm>
#include <limits>

#include "compiler/driver/process.h"
#include "runtime/support/error.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

double cpu_seconds() {
  double seconds = 0;
  for (const int who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    ::getrusage(who, &usage);
    for (const timeval& time : {usage.ru_utime, usage.ru_stime}) {
      seconds += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    }
  }
  return seconds;
}

}  // namespace

double least_cpu_seconds(const std::function<void()>& work) {
  constexpr int runs = 3;
  double least = std::numeric_limits<double>::infinity();
  for (int run = 0; run < runs; ++run) {
    const double start = cpu_seconds();
    work();
    least = std::min(least, cpu_seconds() - start);
  }
  return least;
}

void run_or_throw(const std::vector<std::string>& command) {
  const ScratchFolder folder;
  const std::string log = folder.path() + "/log";
  const int status = run_process(command, {.output = log, .errors = log});
  if (status != 0)
    throw EnvironmentError(concat(join(command, " "), " ended with status ", status, ":\n", read_file(log)));
}

}  // namespace settle::benchmark
