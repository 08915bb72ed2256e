#pragma once
#include <functional>
#include <string>
#include <vector>

namespace settle::benchmark {

/// The least processor time of a few runs of `work`, with that of the programs that it starts. Unlike the time on the
/// clock, it changes little when the machine is busy.
[[nodiscard]] double least_cpu_seconds(const std::function<void()>& work);

/// Runs a program, drops what it prints, and throws with that text unless its exit status is 0.
void run_or_throw(const std::vector<std::string>& command);

}  // namespace settle::benchmark
