#pragma once
#include <cstdint>
#include <functional>

namespace settle {

/// The cores that this process may use.
[[nodiscard]] int usable_cores();

/// Numbered jobs that threads do in any order, and whose results are delivered in order.
/// A result waits in one of `slots` places, which the caller owns, so memory does not grow with the number of jobs.
struct OrderedJobs {
  using Step = std::function<void(std::int64_t job, std::size_t slot)>;

  std::int64_t first = 0;
  std::int64_t end = 0;
  int threads = 1;  ///< at most, counting the caller's
  std::size_t slots = 1;
  /// Called once on each thread, in the scope of the caller's graph. What it returns does that thread's jobs.
  std::function<Step()> make_worker;
  /// Called for one job at a time, on any of the threads.
  Step deliver;
};

/// Returns when all are delivered. The first exception stops the rest, and is thrown here.
void run_in_order(const OrderedJobs& jobs);

}  // namespace settle
