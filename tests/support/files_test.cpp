#include "runtime/support/files.h"

#include <catch2/catch.hpp>

#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

TEST_CASE("an output that is not committed changes nothing") {
  const ScratchFolder folder;
  const std::string path = folder.file("result.csv", "old");
  {
    AtomicFile file(path);
    file.write(std::string(200000, 'x'));
    CHECK(read_file(path) == "old");
  }
  CHECK(read_file(path) == "old");
  fs::remove(path);
  CHECK(folder.is_empty());
}

TEST_CASE("replacing a file keeps its link and its permissions") {
  const ScratchFolder folder;
  const std::string path = folder.file("result.csv", "old");
  const fs::perms only_owner = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(path, only_owner);
  fs::create_symlink("result.csv", folder.path() + "/latest.csv");
  write_file(folder.path() + "/latest.csv", "new");
  CHECK(read_file(path) == "new");
  CHECK(fs::status(path).permissions() == only_owner);
}

TEST_CASE("a failure names the file and the reason") {
  const ScratchFolder folder;
  CHECK_THROWS_WITH(write_file("/dev/full", "x"), "cannot write '/dev/full': No space left on device");
  CHECK_THROWS_AS(write_file(folder.path() + "/absent/out.csv", "x"), EnvironmentError);
  CHECK_THROWS_AS(write_file(folder.path(), "x"), EnvironmentError);
  CHECK_THROWS_AS(read_file(folder.path()), InputError);
}

}  // namespace
}  // namespace settle
