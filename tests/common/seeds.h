#pragma once
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <functional>

namespace settle {

/// Tries `least` seeds. With SETTLE_TEST_SECONDS=N it goes on for that long, from SETTLE_TEST_SEED on, and gives true.
inline bool for_each_seed(std::uint64_t least, const std::function<void(std::uint64_t)>& test) {
  const auto number_from_environment = [](const char* name) {
    const char* const text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): no test sets one
    return text == nullptr ? 0 : std::strtoull(text, nullptr, 10);
  };
  const std::chrono::seconds duration(number_from_environment("SETTLE_TEST_SECONDS"));
  const auto end = std::chrono::steady_clock::now() + duration;
  const std::uint64_t first = number_from_environment("SETTLE_TEST_SEED");
  for (std::uint64_t seed = first; seed < first + least || std::chrono::steady_clock::now() < end; ++seed) test(seed);
  return duration.count() > 0;
}

}  // namespace settle
