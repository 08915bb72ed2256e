// Reads a table to its end. A wrong one is an InputError; anything else is a fault.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdint>

#include "runtime/io/csv_reader.h"
#include "runtime/support/text.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace settle;
  static const int file = memfd_create("table", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes, size, 0) != static_cast<ssize_t>(size)) std::abort();
  try {
    CsvReader reader(concat("/proc/self/fd/", file), std::array<std::string, 3>{"h", "q", "Q"});
    for (std::size_t column = 0; column < reader.header().size(); ++column) std::ignore = reader.known_name_of(column);
    while (reader.next_row()) {
      if (reader.row().size() != reader.header().size()) std::abort();
      for (const CsvCell& cell : reader.row()) {
        if (!std::isfinite(reader.number_in(cell).value_or(0))) std::abort();
      }
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
