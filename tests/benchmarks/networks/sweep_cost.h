#pragma once
#include <string>
#include <vector>

namespace settle::benchmark {

enum class EveryCase { converges, fails };

/// The processor time of one more case in a simulator's sweep on one thread. Each axis is `NAME=FROM:TO`.
/// The sweep grows until its start-up, which is taken off, hardly counts. Throws if a case ends otherwise.
[[nodiscard]] double seconds_for_a_case(const std::string& simulator, const std::vector<std::string>& axes,
                                        EveryCase expected = EveryCase::converges);

}  // namespace settle::benchmark
