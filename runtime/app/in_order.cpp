#include "runtime/app/in_order.h"

#include <sched.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "runtime/expression/graph.h"

namespace settle {
namespace {

class TaskOrder {
 public:
  explicit TaskOrder(const OrderedJobs& jobs)
      : jobs_(jobs), next_to_start_(jobs.first), next_to_deliver_(jobs.first), is_ready_(jobs.slots, false) {}

  void take_part() {
    try {
      work(jobs_.make_worker());
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      changed_.notify_all();
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  [[nodiscard]] std::size_t slot_of(std::int64_t job) const { return job % jobs_.slots; }
  [[nodiscard]] bool is_over() const { return failure_ || next_to_start_ >= jobs_.end; }

  void work(const OrderedJobs::Step& do_job) {
    std::unique_lock lock(mutex_);
    for (;;) {
      changed_.wait(lock, [&] { return is_over() || next_to_start_ - next_to_deliver_ < std::ssize(is_ready_); });
      if (is_over()) return;
      const std::int64_t job = next_to_start_++;
      lock.unlock();
      do_job(job, slot_of(job));
      lock.lock();
      is_ready_[slot_of(job)] = true;
      deliver_what_is_ready(lock);
    }
  }

  /// The job that is being delivered no longer counts as ready, which keeps other threads out meanwhile.
  void deliver_what_is_ready(std::unique_lock<std::mutex>& lock) {
    while (!failure_ && is_ready_[slot_of(next_to_deliver_)]) {
      const std::int64_t job = next_to_deliver_;
      is_ready_[slot_of(job)] = false;
      lock.unlock();
      jobs_.deliver(job, slot_of(job));
      lock.lock();
      ++next_to_deliver_;
      changed_.notify_all();
    }
  }

  const OrderedJobs& jobs_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::int64_t next_to_start_;
  std::int64_t next_to_deliver_;
  std::vector<bool> is_ready_;
  std::exception_ptr failure_;
};

}  // namespace

int usable_cores() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void run_in_order(const OrderedJobs& jobs) {
  TaskOrder schedule(jobs);
  Graph& graph = Graph::current();
  std::vector<std::jthread> others;
  try {
    while (std::ssize(others) + 1 < std::min<std::int64_t>(jobs.threads, jobs.end - jobs.first)) {
      others.emplace_back([&] {
        const Graph::Scope scope(graph);
        schedule.take_part();
      });
    }
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer threads give the same results
  }
  schedule.take_part();
  others.clear();
  schedule.rethrow_failure();
}

}  // namespace settle
