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

double cpu_seconds_of(const Work& work) {
  const double start = cpu_seconds();
  work();
  return cpu_seconds() - start;
}

double least_cpu_seconds(const Work& work) { return least_cpu_seconds_in_turns({work}, 3).front(); }

std::vector<double> least_cpu_seconds_in_turns(const std::vector<Work>& works, int rounds) {
  std::vector<double> least(works.size(), std::numeric_limits<double>::infinity());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < works.size(); ++k) least[k] = std::min(least[k], cpu_seconds_of(works[k]));
  }
  return least;
}

std::string microseconds(double seconds) {
  return shortest_digits(parse_number(rounded_digits(seconds * 1e6, 3)).value());
}

void run_or_throw(const std::vector<std::string>& command) {
  const ScratchFolder folder;
  const std::string log = folder.path() + "/log";
  const int status = run_process(command, {.output = log, .errors = log});
  if (status != 0)
    throw EnvironmentError(concat(join(command, " "), " ended with status ", status, ":\n", read_file(log)));
}

}  // namespace settle::benchmark
