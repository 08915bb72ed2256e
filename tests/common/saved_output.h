#pragma once
#include <catch2/catch.hpp>
#include <cstdlib>
#include <filesystem>

#include "runtime/support/files.h"

namespace settle::testing {

/// Checks that the file holds exactly `text`. With SETTLE_REFRESH=1 it is written first.
inline void expect_file(const std::filesystem::path& saved, const std::string& text) {
  constexpr std::size_t longest_shown = 4000;
  if (std::getenv("SETTLE_REFRESH") != nullptr) write_file(saved, text);
  INFO(saved << " is stale; run the tests with SETTLE_REFRESH=1. It would begin:\n" << text.substr(0, longest_shown));
  REQUIRE(std::filesystem::exists(saved));
  const bool is_current = read_file(saved) == text;
  CHECK(is_current);
}

}  // namespace settle::testing
