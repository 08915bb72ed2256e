#pragma once
#include <functional>
#include <string>
#include <vector>

namespace settle::benchmark {

using Work = std::function<void()>;

/// The processor time of `work`, with that of the programs that it starts. Unlike the time on the clock, it changes
/// little when the machine is busy.
[[nodiscard]] double cpu_seconds_of(const Work& work);

/// The least of a few runs.
[[nodiscard]] double least_cpu_seconds(const Work& work);

/// The least of `rounds` runs of each. They take turns, so that a slow spell of the machine hits all alike.
[[nodiscard]] std::vector<double> least_cpu_seconds_in_turns(const std::vector<Work>& works, int rounds);

/// In microseconds, to three digits.
[[nodiscard]] std::string microseconds(double seconds);

/// Runs a program, drops what it prints, and throws with that text unless its exit status is 0.
void run_or_throw(const std::vector<std::string>& command);

}  // namespace settle::benchmark
