#pragma once
#include <cstdint>
#include <string_view>

namespace settle {

/// The cases from `first` up to, but not including, `end`.
struct CaseRange {
  std::int64_t first = 0;
  std::int64_t end = 0;

  [[nodiscard]] std::int64_t size() const { return end - first; }
  friend bool operator==(const CaseRange&, const CaseRange&) = default;
};

/// For the text `I/N`: part I, counted from 1, of N consecutive parts whose sizes differ by one at most.
/// Throws UsageError for any other text.
[[nodiscard]] CaseRange shard_of(std::int64_t cases, std::string_view text);

}  // namespace settle
