#include <catch2/catch.hpp>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

TEST_CASE_METHOD(Workplace, "a built binary stands alone, wherever things lie") {
  const std::string odd = "Jo's café (2) & $more";
  save(odd + "/my \"chain\".mo", read_file(path("Chain.mo")));
  environment["SETTLE_CACHE_DIR"] = path(odd + "/cache");
  const std::string binary = path(odd + "/my chain");
  const Finished built = settle(
      {"build", odd + "/my \"chain\".mo", "-o", binary, "--set", "k=9", "--cpu", GENERATE("portable", "native")});
  INFO(built.errors);
  REQUIRE(built.status == 0);
  fs::remove_all(path(odd + "/cache"));
  CHECK(run({binary, "steady", "--json"}).number("last") == Approx(6));
  CHECK(run({binary, "steady", "--json", "--set", "k=16"}).number("last") == Approx(8));
  CHECK(run({binary, "sweep", "--grid", "k=1:9:20", "--summary", "--json"}).number("converged") == 20);
  CHECK(run({binary, "steady", "--set", "n=3"}).status == 2);
}

TEST_CASE_METHOD(Workplace, "a failed build leaves the old binary") {
  save("chain", "the old one");
  environment["CXX"] = "false";
  CHECK(settle({"build", "Chain.mo", "-o", "chain"}).status == 3);
  CHECK(read_file(path("chain")) == "the old one");
}

TEST_CASE_METHOD(Workplace, "Settle finds its runtime in a prefix that has been moved") {
  const fs::path build = fs::path(SETTLE_PROGRAM).parent_path();
  fs::create_directories(path("a prefix/bin"));
  fs::copy(SETTLE_PROGRAM, path("a prefix/bin"));
  const Command words{path("a prefix/bin/settle"), "steady", "Chain.mo", "--json", "--compile"};
  CHECK_THAT(run(words).errors, Contains("cannot find Settle's runtime"));
  fs::copy(build / "lib", path("a prefix/lib"), fs::copy_options::recursive);
  CHECK(run(words).number("last") == Approx(4));
}

TEST_CASE_METHOD(Workplace, "emit changes only what it wrote, and only if that is out of date") {
  const Command emit{"emit", "Chain.mo", "-o", "my project", "--depfile", "chain.d"};
  const std::string lists = "my project/CMakeLists.txt";
  save(lists, "the user's own");
  const Finished refused = settle(emit);
  CHECK(refused.status == 2);
  CHECK_THAT(refused.errors, Contains(lists));
  CHECK(std::distance(fs::directory_iterator(path("my project")), {}) == 1);

  fs::rename(path(lists), path("my project/notes.txt"));
  REQUIRE(settle(emit).status == 0);
  CHECK_THAT(read_file(path("chain.d")), Catch::StartsWith("my\\ project/") && Contains("/Chain.mo"));
  const fs::file_time_type long_ago = fs::last_write_time(path(lists)) - std::chrono::hours(1);
  fs::last_write_time(path(lists), long_ago);
  edit("Chain.mo", "k = 4", "k = 9");
  CHECK(settle(emit).status == 0);
  CHECK(fs::last_write_time(path(lists)) == long_ago);

  edit(lists, "project(", "# a note\nproject(");
  CHECK(settle(emit).status == 2);
  CHECK(settle({"emit", "Chain.mo", "-o", "my project", "--sources-only"}).status == 0);
  CHECK_FALSE(fs::exists(path("my project/runtime/CMakeLists.txt")));
  CHECK_THAT(read_file(path(lists)), Contains("# a note"));
  CHECK(read_file(path("my project/notes.txt")) == "the user's own");
}

TEST_CASE_METHOD(Workplace, "an emitted project builds by itself", "[.standalone]") {
  const Command verbs =
      GENERATE(Command{}, Command{"--verbs", "steady,sweep"}, Command{"--verbs", "steady,sweep,simulate"});
  REQUIRE(settle(Command{"emit", "Chain.mo", "-o", "emitted"} + verbs).status == 0);
  CHECK(fs::exists(path("emitted/runtime/bounds")) == verbs.empty());
  for (const char* file : {"README.md", "LICENSE", "model/Chain.mo"}) CHECK(fs::exists(path("emitted/") + file));
  fs::rename(path("emitted"), path("moved project"));
  // Clang without optimization is the quickest.
  const Finished configured = run({SETTLE_CMAKE, "-S", "moved project", "-B", "build", "-DCMAKE_BUILD_TYPE=None",
                                   "-DCMAKE_CXX_COMPILER=clang++-19"});
  const Finished built = run({SETTLE_CMAKE, "--build", "build", "--parallel", "2"});
  INFO(configured.errors << built.errors);
  REQUIRE(built.status == 0);
  CHECK_THAT(read_file(path("build/CMakeCache.txt")), !Contains(SETTLE_SOURCE_DIR "/"));
  CHECK(run({path("build/Chain"), "steady", "--json"}).number("last") == Approx(4));
  CHECK(run({path("build/Chain"), "sweep", "--grid", "k=1:9:20", "--summary", "--json"}).number("converged") == 20);
  CHECK(run({path("build/Chain"), "bounds"}).status == (verbs.empty() ? 0 : 2));
}

TEST_CASE_METHOD(Workplace, "emit leaves a user's own README alone") {
  save("project/README.md", "mine");
  REQUIRE(settle({"emit", "Chain.mo", "-o", "project", "--verbs", "steady"}).status == 0);
  CHECK(read_file(path("project/README.md")) == "mine");
}

TEST_CASE_METHOD(Workplace, "a verb compiles only where that pays, or on request") {
  CHECK(settle({"steady", "Chain.mo", "--json"}).number("last") == Approx(4));
  CHECK(settle({"sweep", "Chain.mo", "--grid", "k=1:9:20"}).status == 0);
  CHECK(new_compilations() == 0);
  CHECK(settle({"steady", "Chain.mo", "--compile", "--interpret"}).status == 2);
  CHECK(settle({"sweep", "Chain.mo", "--grid", "k=1:9:20", "--compile"}).status == 0);
  CHECK(new_compilations() > 0);
}

TEST_CASE_METHOD(Workplace, "each stage of the compiler can be printed") {
  for (const char* stage : {"flat", "rest", "blocks", "plan", "initial", "instant"}) {
    CHECK_THAT(settle({"explain", "Chain.mo", "--dump", stage}).output, Contains("step"));
  }
  for (const char* stage : {"program", "dynamics"}) {
    CHECK_THAT(settle({"explain", "Chain.mo", "--dump", stage}).output, Contains("loop on 1 tear variable"));
  }
}

}  // namespace
}  // namespace settle::testing
