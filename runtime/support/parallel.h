#pragma once
#include <cstddef>
#include <functional>

namespace settle {

/// Calls `work(job, thread)` once for each of `jobs`, on this thread and on up to `threads - 1` others, as far as the
/// system grants them. It returns, or throws what a job threw, when all have ended.
void run_in_parallel(std::size_t jobs, std::size_t threads, const std::function<void(std::size_t, std::size_t)>& work);

}  // namespace settle
