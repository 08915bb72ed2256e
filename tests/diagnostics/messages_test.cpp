// Beside each wrong model in models/ lies all that `settle check` says of it. SETTLE_REFRESH=1 rewrites those files.
#include <catch2/catch.hpp>
#include <set>

#include "runtime/support/text.h"
#include "tests/common/saved_output.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;

const fs::path models = fs::path(SETTLE_SOURCE_DIR) / "tests/diagnostics/models";

TEST_CASE_METHOD(Workplace, "wrong models get their saved messages") {
  const std::set<fs::path> files(fs::directory_iterator(models), {});
  REQUIRE(!files.empty());
  for (const fs::path& file : files) {
    if (file.extension() != ".mo") continue;
    const std::string name = file.filename();
    save(name, read_file(file));
    const Finished checked = settle({"check", name});
    expect_file(fs::path(file).replace_extension(".txt"), concat("$ settle check ", name, '\n', checked.output,
                                                                 checked.errors, "exit status ", checked.status, '\n'));
  }
}

TEST_CASE_METHOD(Workplace, "units that disagree are only a warning outside check") {
  save("M.mo", R"(model M parameter Real t(unit = "s") = 2; Real x(unit = "m") = t; end M;)");
  const Finished solved = settle({"steady", "M.mo", "--interpret", "--json"});
  CHECK(solved.number("x") == 2);
  CHECK_THAT(solved.errors, Catch::Contains("warning: the units disagree"));
  CHECK(settle({"check", "M.mo"}).status == 1);
}

}  // namespace
}  // namespace settle::testing
