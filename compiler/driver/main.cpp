#include <pthread.h>

#include <string>
#include <vector>

#include "compiler/driver/driver.h"
#include "runtime/io/output.h"

namespace {

struct Job {
  std::vector<std::string> words;
  int status = 0;
};

void* work_on(void* argument) {
  Job& job = *static_cast<Job*>(argument);
  job.status = settle::run_reporting_errors([&] { return settle::run_compiler(job.words); });
  return nullptr;
}

bool work_with_stack(Job& job, std::size_t bytes) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, bytes);
  pthread_t thread{};
  const bool started = pthread_create(&thread, &attributes, work_on, &job) == 0;
  pthread_attr_destroy(&attributes);
  if (started) pthread_join(thread, nullptr);
  return started;
}

}  // namespace

int main(int count, char** arguments) {
  Job job{{arguments + 1, arguments + count}};
  // The passes recurse as deep as a model nests. A stack takes memory only as it is used, but a limit on the address
  // space may forbid a large one.
  constexpr std::size_t megabyte = 1 << 20;
  if (!work_with_stack(job, 512 * megabyte) && !work_with_stack(job, 32 * megabyte)) work_on(&job);
  return job.status;
}
