#include <catch2/catch.hpp>
#include <climits>
#include <random>

#include "compiler/codegen/table_writer.h"
#include "runtime/program/table_reader.h"

namespace settle {
namespace {

std::vector<int> read_back(const std::vector<int>& numbers, std::size_t& packed_size) {
  TableWriter writer;
  writer.write(numbers);
  const std::vector<int> packed = writer.packed_numbers();
  packed_size = packed.size();
  std::vector<int> read;
  TableReader({.numbers = packed}).read(read);
  return read;
}

TEST_CASE("any list of numbers comes back from its table") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<int> numbers{INT_MAX, INT_MIN, INT_MAX, INT_MIN};
    for (int stretch = 0; stretch < 6; ++stretch) {
      std::vector<int> row(1 + random() % 300);
      for (int& number : row) number = static_cast<int>(random() % 2000) - 1000;
      const auto repeats = static_cast<int>(random() % 6);
      for (int k = 0; k < repeats; ++k) {
        for (const int number : row) numbers.push_back(number + k * (number % 3));
      }
    }
    std::size_t size = 0;
    REQUIRE(read_back(numbers, size) == numbers);
  }
}

TEST_CASE("a regular table takes a few numbers") {
  std::vector<int> numbers;
  for (int k = 0; k < 10'000; ++k) numbers.insert(numbers.end(), {k, k + 1, 7, 500 - 3 * k});
  std::size_t size = 0;
  CHECK(read_back(numbers, size) == numbers);
  CHECK(size < 20);
}

}  // namespace

}  // namespace settle
