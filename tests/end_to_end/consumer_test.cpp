// Settle in other projects' builds.
#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

struct Consumer : Workplace {
  Consumer() { environment.erase("CXX"); }

  /// What it printed.
  std::string succeed(const Command& command) const {
    const Finished finished = run(command);
    INFO(join(command, " ") << "\n" << finished.output << finished.errors);
    REQUIRE(finished.status == 0);
    return finished.output + finished.errors;
  }

  std::string build(const std::string& folder) const {
    return succeed({SETTLE_CMAKE, "--build", folder, "--parallel", "2"});
  }

  /// From the Debian package, into a folder that it was not made for.
  void install() const {
    const fs::path configuration = fs::path(SETTLE_PROGRAM).parent_path() / "CPackConfig.cmake";
    succeed(
        {SETTLE_CPACK, "--config", configuration, "-B", path("package"), "-D", "CPACK_DEBIAN_FILE_NAME=settle.deb"});
    succeed({"dpkg-deb", "--extract", "package/settle.deb", "root"});
    fs::rename(path("root/usr"), path("a prefix"));
  }

  void copy_example(const std::string& name) const {
    fs::copy(fs::path(SETTLE_SOURCE_DIR) / "generated-examples" / name, path(name), fs::copy_options::recursive);
  }

  /// A model that imports another, which calls C that cannot be lifted.
  void save_plant(const std::string& how_settle_is_found) const {
    save("plant/Plant.mo", "model Plant\n  parameter Real k = 1;\n  Real x = k*Parts.gain(2);\nend Plant;\n");
    save("plant/library/Parts.mo", R"(package Parts
  function gain
    input Real x;
    output Real y;
  external "C" y = gain(10*x) annotation(Include = "#include \"gain.c\"");
  end gain;
end Parts;
)");
    save("plant/library/gain.c", "#include <math.h>\ndouble gain(double x) { return 100*erf(x) + x; }\n");
    save("plant/CMakeLists.txt", concat("cmake_minimum_required(VERSION 3.21)\n", how_settle_is_found, R"(
add_compile_options(-Wall -Wextra -Werror)
settle_add_simulator(my-plant MODEL Plant.mo LIBRARIES library SET k=2)
)"));
  }

  [[nodiscard]] double answer(const std::string& folder) const {
    return run({path(folder + "/my-plant"), "steady", "--json"}).number("x");
  }
};

TEST_CASE_METHOD(Consumer, "the example project builds against the package, without warnings", "[.installed]") {
  install();
  copy_example("consumer");
  copy_example("pump_line");
  environment["CXX"] = GENERATE(SETTLE_CXX, "clang++-19");
  succeed({SETTLE_CMAKE, "-S", "consumer", "-B", "build", "-DCMAKE_PREFIX_PATH=" + path("a prefix"),
           "-DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON"});
  CHECK_THAT(build("build"), !Contains("warning"));
  CHECK(succeed({path("build/both")}) == "flow 0.03303\ntemperature 379 to 388\n");
  CHECK_THAT(succeed({path("build/kettle_simulator"), "simulate"}), Contains("steam"));
  if (environment["CXX"] != SETTLE_CXX) return;

  const Command make{"make", "-C", "consumer", "libkettle.so", "SETTLE='" + path("a prefix/bin/settle") + "'"};
  succeed(make);
  CHECK(succeed({"/usr/bin/python3", "consumer/sweep.py", "consumer/libkettle.so"}) == "temperature 379 to 388\n");
  CHECK(run(make + Command{"--question"}).status == 0);
  edit("consumer/steam.c", "4892", "4900");
  CHECK(run(make + Command{"--question"}).status == 1);
}

TEST_CASE_METHOD(Consumer, "an edit of the model, an import or its C builds again, and nothing else does",
                 "[.installed]") {
  const auto [generator, languages] =
      GENERATE(table<const char*, const char*>({{"Ninja", "CXX"}, {"Unix Makefiles", "C CXX"}}));
  succeed({SETTLE_CMAKE, "--install", fs::path(SETTLE_PROGRAM).parent_path(), "--prefix", path("first prefix")});
  fs::rename(path("first prefix"), path("a prefix"));
  save_plant(concat("project(Plant LANGUAGES ", languages, ")\nfind_package(Settle 0.1 REQUIRED)"));
  succeed({SETTLE_CMAKE, "-G", generator, "-S", "plant", "-B", "the build", "-DCMAKE_PREFIX_PATH=" + path("a prefix")});
  const auto check_rebuilt = [&](double wanted) {
    build("the build");
    CHECK(answer("the build") == Approx(wanted));
    CHECK_THAT(build("the build"), !Contains("Compiling") && !Contains("Building") && !Contains("Linking"));
  };
  check_rebuilt(240);
  edit("plant/Plant.mo", "gain(2)", "gain(3)");
  check_rebuilt(260);
  edit("plant/library/Parts.mo", "10*x", "20*x");
  check_rebuilt(320);
  edit("plant/library/gain.c", "100*", "200*");
  check_rebuilt(520);
  edit("plant/Plant.mo", "end Plant;", "end Plant; // a remark");
  check_rebuilt(520);
}

TEST_CASE_METHOD(Consumer, "Settle builds from a git URL, and serves a cross build as its host", "[.fetched]") {
  // A repository of the sources as they are now, committed or not.
  for (const char* part : {"CMakeLists.txt", "LICENSE", "cmake", "compiler", "grammar", "runtime"}) {
    fs::create_directories(path("repository"));
    fs::copy(fs::path(SETTLE_SOURCE_DIR) / part, path("repository") + "/" + part, fs::copy_options::recursive);
  }
  const Command git{"git",         "-C", "repository",          "-c", "user.name=test", "-c",
                    "user.email=", "-c", "commit.gpgsign=false"};
  for (const Command& words : {Command{"init", "--initial-branch=main"}, {"add", "."}, {"commit", "-m", "Sources"}})
    succeed(git + words);
  save_plant(concat(
      "project(Plant LANGUAGES CXX)\ninclude(FetchContent)\nFetchContent_Declare(Settle GIT_REPOSITORY \"file://",
      path("repository"), "\" GIT_TAG main)\nFetchContent_MakeAvailable(Settle)"));
  // Clang without optimization is the quickest.
  const Command configure{SETTLE_CMAKE, "-S", "plant", "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_COMPILER=clang++-19"};
  succeed(configure + Command{"-B", "build", "-G", "Ninja"});
  build("build");
  CHECK(answer("build") == Approx(240));

  // Naming a system makes CMake take the build for a cross build.
  const Command cross = configure + Command{"-B", "cross", "-G", "Unix Makefiles", "-DCMAKE_SYSTEM_NAME=Linux"};
  CHECK_THAT(run(cross).errors, Contains("SETTLE_EXECUTABLE"));
  succeed(cross + Command{"-DSETTLE_EXECUTABLE=" + path("build/_deps/settle-build/settle")});
  // Just the model's step: the runtime would be compiled as it was above.
  succeed({"make", "-C", "cross", "-f", "CMakeFiles/my-plant.dir/build.make", "settle-models/my-plant/my_plant.stamp"});
  CHECK(read_file(path("cross/settle-models/my-plant/my_plant.cpp")) ==
        read_file(path("build/settle-models/my-plant/my_plant.cpp")));
  CHECK_FALSE(fs::exists(path("cross/_deps/settle-build/compiler")));
}

}  // namespace
}  // namespace settle::testing
