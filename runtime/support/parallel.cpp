#include "runtime/support/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace settle {

void run_in_parallel(std::size_t jobs, std::size_t threads, const std::function<void(std::size_t, std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto take_jobs = [&](std::size_t thread) {
    for (std::size_t job = next++; job < jobs; job = next++) work(job, thread);
  };
  std::vector<std::future<void>> others;
  others.reserve(std::min(jobs, threads));
  for (std::size_t thread = 1; thread < std::min(jobs, threads); ++thread) {
    others.push_back(std::async(std::launch::async | std::launch::deferred, take_jobs, thread));
  }
  take_jobs(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace settle
