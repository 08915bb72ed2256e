// What the machine may do to a run. Each gives the right answer or a clear message, and loses nothing.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <future>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

TEST_CASE_METHOD(Workplace, "a killed build leaves the old binary, and the next one works") {
  save("chain", "the old one");
  const std::string compiler = environment["CXX"];
  write_file(path("killer"), "#!/bin/sh\nkill -9 $PPID\n", AtomicFile::Kind::program);
  environment["CXX"] = path("killer");
  CHECK(settle({"build", "Chain.mo", "-o", "chain", "--cpu", "native"}).status == 128 + 9);
  CHECK(read_file(path("chain")) == "the old one");
  environment["CXX"] = compiler;
  CHECK(settle({"steady", "Chain.mo", "--json"}).number("last") == Approx(4));
}

TEST_CASE_METHOD(Workplace, "Ctrl-C prints what is proved so far") {
  // Lorenz's attractor keeps the proofs over time busy, and a million roots the others.
  save("Busy.mo", R"(model Busy
  parameter Real r = Settle.between(27, 29);
  Real x(start = 1, fixed = true), y(start = 1, fixed = true), z(start = 1, fixed = true);
  Real w[6](each min = 0, each max = 32, each start = 3);
equation
  der(x) = 10*(y - x);
  der(y) = x*(r - z) - y;
  der(z) = x*y - 8/3*z;
  for i in 1:6 loop
    sin(w[i]) = 0.001*r*cos(sum(w));
  end for;
  assert(z < 60, "bounded");
  annotation(experiment(StopTime = 1000));
end Busy;)");
  // It waits until the shell has become another program, and that catches SIGINT, which is bit 1 of the mask.
  save("interrupt.sh", R"sh(
is_ready() { ! grep -qx sh /proc/$$/comm && grep -q '^SigCgt:.*[2367abef]$' /proc/$$/status; }
(until is_ready; do kill -0 $$ || exit; done; kill -INT $$) &
exec env --default-signal=INT "$@"
)sh");
  for (const Command& verb : {Command{"bounds"}, Command{"envelope"}, Command{"verify"}, Command{"steady", "--all"}}) {
    for (const char* way : {"--interpret", "--compile"}) {
      INFO(verb[0] << " " << way);
      const Finished finished = run(Command{"sh", "interrupt.sh", SETTLE_PROGRAM} + verb +
                                    Command{"Busy.mo", way, "--json", "--report", "page.html"});
      CHECK(finished.status == 3);
      CHECK_THAT(finished.errors, Contains("warning: interrupted"));
      CHECK_THAT(finished.output, Contains("\"interrupted\": true") && Catch::EndsWith("}\n"));
      CHECK_THAT(read_file(path("page.html")), Contains("\"interrupted\""));
    }
  }
}

TEST_CASE_METHOD(Workplace, "on a full disk the old file stays whole") {
  const auto [words, file] = GENERATE(table<Command, const char*>({
      {{"sweep", "--interpret", "--grid", "k=1:9:200", "-o", "out/old.csv"}, "out/old.csv"},
      {{"steady", "--interpret", "--report", "out/old.html"}, "out/old.html"},
      {{"build", "-o", "out/old"}, "out/old"},
  }));
  save(file, "the old one");
  // So that the simulator is in the cache, and only the copy fails.
  REQUIRE(settle({"build", "Chain.mo", "-o", "chain"}).status == 0);
  const Finished finished = run(Command{"prlimit", "--fsize=2000", SETTLE_PROGRAM} + words + Command{"Chain.mo"});
  CHECK(finished.status == 3);
  CHECK_THAT(finished.errors, Contains("error: cannot write"));
  CHECK(read_file(path(file)) == "the old one");
  CHECK(std::distance(fs::directory_iterator(path("out")), {}) == 1);
}

TEST_CASE_METHOD(Workplace, "a closed pipe ends a sweep without a word") {
  REQUIRE(mkfifo(path("pipe").c_str(), 0600) == 0);
  auto reader = std::async(std::launch::async, [&] { close(open(path("pipe").c_str(), O_RDONLY | O_CLOEXEC)); });
  const int status = run_process({SETTLE_PROGRAM, "sweep", "Chain.mo", "--interpret", "--grid", "k=1:9:100000000"},
                                 {path(""), path("pipe"), path("errors.txt")});
  reader.get();
  CHECK(status == 3);
  CHECK(read_file(path("errors.txt")).empty());
}

TEST_CASE_METHOD(Workplace, "a read-only cache still serves, and a new model still runs") {
  environment["SETTLE_COMPILE"] = "1";
  CHECK(settle({"steady", "Chain.mo", "--json"}).number("last") == Approx(4));
  fs::permissions(path("cache/compiled-models"), fs::perms::owner_read | fs::perms::owner_exec);
  // Root would write there all the same.
  const Command as_user = geteuid() == 0 ? Command{"setpriv", "--bounding-set=-dac_override"} : Command{};
  std::ignore = new_compilations();
  CHECK(run(as_user + Command{SETTLE_PROGRAM, "steady", "Chain.mo", "--json"}).number("last") == Approx(4));
  CHECK(new_compilations() == 0);
  const Finished other = run(as_user + Command{SETTLE_PROGRAM, "steady", "Chain.mo", "--json", "--set", "n=3"});
  CHECK(other.number("last") == Approx(6));
  CHECK_THAT(other.errors, Contains("the cache cannot be written"));
  fs::permissions(path("cache/compiled-models"), fs::perms::owner_all);
}

TEST_CASE_METHOD(Workplace, "a locale with a decimal comma changes nothing") {
  const Command sweep{"sweep", "Chain.mo", "--grid", "k=0.25:2.25:2"};
  const std::string expected = settle(sweep).output;
  REQUIRE(run({"localedef", "-i", "de_DE", "-f", "ISO-8859-1", path("de_DE")}).status == 0);
  environment.insert({{"LOCPATH", path("")}, {"LC_ALL", "de_DE"}, {"LANG", "de_DE"}});
  environment["SETTLE_CACHE_DIR"] = path("other cache");
  REQUIRE(run({"locale", "decimal_point"}).output == ",\n");
  CHECK(settle(sweep).output == expected);
  CHECK_THAT(expected, Contains("0.25,converged,0.5"));
}

TEST_CASE_METHOD(Workplace, "a model's words stay words in C++, CMake, dot and CSV") {
  save("M.mo", R"(model '*/ ${x}") </script>' "\"quoted\" */ and a backslash at the end \\"
  parameter Real '=cmd|\'x\'' = 2 "=1+1 \\";
  Real 'a\\",b'(start = 1, fixed = true) "*/ #error \\
#error";
equation
  der('a\\",b') = '=cmd|\'x\'' - 'a\\",b'^3 - 'a\\",b'; // */ \
end '*/ ${x}") </script>';
)");
  const Finished swept = settle({"sweep", "M.mo", "--grid", R"('=cmd|\'x\''=2:2:1)"});
  INFO(swept.errors);
  CHECK(swept.output == R"('=cmd|\'x\'',status,"'a\\"",b'")"
                        "\n2,converged,1\n");
  for (const Command& verb : {Command{"explain"}, {"signs"}, {"verify", "--interpret"}}) {
    CHECK_THAT(settle(verb + Command{"M.mo", "--format", "dot"}).output, Contains(R"('a\\\\\",b')"));
  }
  REQUIRE(settle({"emit", "M.mo", "-o", "project"}).status == 0);
  CHECK_THAT(read_file(path("project/CMakeLists.txt")), Contains("project(\"x_script\"") && !Contains("${x}"));
}

TEST_CASE_METHOD(Workplace, "colour shows only on a terminal") {
  save("on_terminal.py", "import pty, sys\npty.spawn(sys.argv[1:])\n");
  const Command steady{SETTLE_PROGRAM, "steady", "Chain.mo", "--interpret", "--set", "k=10000"};
  environment["TERM"] = "xterm";
  environment["NO_COLOR"] = "";
  const Finished piped = run(steady);
  CHECK_THAT(piped.output + piped.errors, Contains("converged") && Contains("error:") && !Contains("\x1b"));
  const Command on_terminal = Command{"python3", "on_terminal.py"} + steady;
  CHECK_THAT(run(on_terminal).output, Contains("\x1b[1;32mconverged") && Contains("\x1b[1;31merror:"));
  environment["NO_COLOR"] = "1";
  CHECK_THAT(run(on_terminal).output, Contains("converged") && !Contains("\x1b"));
}

}  // namespace
}  // namespace settle::testing
