#include "compiler/fmu/zip.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/CRC.h>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string little_endian(std::size_t number, int bytes) {
  if (number >> (8 * bytes) != 0) throw EnvironmentError("the FMU is too large for a ZIP file");
  std::string text;
  for (int k = 0; k < bytes; ++k) text += static_cast<char>(number >> (8 * k));
  return text;
}

/// What the header before an entry and that in the directory have in common.
std::string facts_of(const ZipEntry& entry) {
  constexpr std::size_t version_needed = 20;
  constexpr std::size_t first_of_january_1980 = 0x21;
  const std::string size = little_endian(entry.bytes.size(), 4);
  const std::string flags_method_and_time(6, '\0');
  return concat(little_endian(version_needed, 2), flags_method_and_time, little_endian(first_of_january_1980, 2),
                little_endian(llvm::crc32(llvm::arrayRefFromStringRef(entry.bytes)), 4), size, size,
                little_endian(entry.path.size(), 2), little_endian(0, 2));
}

}  // namespace

std::string zip_archive(const std::vector<ZipEntry>& entries) {
  constexpr std::size_t made_on_unix = 0x0314;
  constexpr std::size_t plain_file = std::size_t{0100644} << 16;
  std::string archive;
  std::string directory;
  for (const ZipEntry& entry : entries) {
    const std::string facts = facts_of(entry);
    directory += concat("PK\1\2", little_endian(made_on_unix, 2), facts, std::string(6, '\0'),
                        little_endian(plain_file, 4), little_endian(archive.size(), 4), entry.path);
    archive += concat("PK\3\4", facts, entry.path, entry.bytes);
  }
  const std::string count = little_endian(entries.size(), 2);
  return concat(archive, directory, "PK\5\6", std::string(4, '\0'), count, count, little_endian(directory.size(), 4),
                little_endian(archive.size(), 4), little_endian(0, 2));
}

}  // namespace settle
