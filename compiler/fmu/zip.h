#pragma once
#include <string>
#include <string_view>
#include <vector>

namespace settle {

struct ZipEntry {
  std::string path;
  std::string_view bytes;
};

/// Stored without compression, and with one fixed date, so that the same entries give the same bytes.
[[nodiscard]] std::string zip_archive(const std::vector<ZipEntry>& entries);

}  // namespace settle
