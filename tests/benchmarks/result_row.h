#pragma once
#include <map>
#include <string>

namespace settle::benchmark {

/// The numbers in the last row of a CSV file that Settle wrote, by the names of their columns.
[[nodiscard]] std::map<std::string, double> last_row_of(const std::string& path);

}  // namespace settle::benchmark
