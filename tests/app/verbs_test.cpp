#include <catch2/catch.hpp>

#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "runtime/support/text.h"
#include "tests/io/scratch_folder.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

using Catch::Contains;
using Catch::StartsWith;

struct Printed {
  ExitStatus status;
  std::string output;
  std::string messages;
};

/// side^2 = area, G[1,2] = gain*side and wide = side > 2.5. It must have side < 10, and should have side < 5.
class Square {
 public:
  Square() {
    const Expr area = sketch_.parameter({.name = "area", .value = 4});
    const Expr copies =
        sketch_.declare({.name = "copies", .value = 1}, {.role = Role::parameter, .type = Type::integer});
    const Expr gain = sketch_.declare({.name = "gain", .start = 2 * copies}, {.role = Role::input});
    const Expr side =
        sketch_.real({.name = "side", .start = 1, .min = 0}, {.unit = "m", .description = "Of the square"});
    const Expr scaled = sketch_.real({"G[1,2]"});
    const Expr wide = sketch_.boolean("wide");
    sketch_.equate(square(side), area);
    sketch_.equate(scaled, gain * side);
    sketch_.equate(wide, side > 2.5);
    sketch_.model.name = "Square";
    sketch_.model.assertions = {{side < 10, "too long", 2}, {side < 5, "rather long", 2, Severity::warning}};
    simulator_ = interpreted_simulator(sketch_.model);
  }

  Printed run(const std::vector<std::string>& words) const {
    Printed printed{};
    printed.status = answer(
        simulator_, words, [&](std::string_view text) { printed.output += text; },
        [&](std::string_view text) { printed.messages += text; }, {all_verbs()});
    return printed;
  }

  [[nodiscard]] const ScratchFolder& folder() const { return folder_; }

 private:
  Sketch sketch_;
  Simulator simulator_;
  ScratchFolder folder_;
};

/// The text with each number rounded to six digits, since a solver's last digits are its own affair.
std::string rounded(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, std::max<std::size_t>(text.find_first_of(" ,[]\n"), 1));
    const std::optional<double> number = parse_number(word);
    result += number ? rounded_digits(*number) : std::string(word);
    text.remove_prefix(word.size());
  }
  return result;
}

TEST_CASE_METHOD(Square, "steady prints every variable") {
  const Printed text = run({"steady", "--set", "area=9"});
  CHECK(text.status == ExitStatus::answered);
  CHECK_THAT(text.output, StartsWith("Square: converged") && Catch::EndsWith(R"(
  gain       2
  side       3  m  Of the square
  G[1,2]     6
  wide    true
)"));
  CHECK_THAT(rounded(run({"steady", "--json"}).output), StartsWith(R"({
  "status": "converged",
  "values": {
    "gain": 2,
    "side": 2,
    "G[1,2]": 4,
    "wide": 0
  },
  "parameters": {
    "area": 4,
    "copies": 1
  },)"));
}

TEST_CASE_METHOD(Square, "steady tells failure, violation and warning apart") {
  const Printed failed = run({"steady", "--set=area=-1", "--json"});
  CHECK(failed.status == ExitStatus::no_full_answer);
  CHECK_THAT(failed.output, Contains(R"("status": "failed")"));
  CHECK_THAT(failed.messages, Contains("side"));

  const Printed warned = run({"steady", "--set=area=36"});
  CHECK(warned.status == ExitStatus::answered);
  CHECK_THAT(warned.messages, StartsWith("M.mo:9:3: warning:") && Contains("rather long"));

  const Printed violated = run({"steady", "--set=area=400"});
  CHECK(violated.status == ExitStatus::assertion_violated);
  CHECK_THAT(violated.messages, StartsWith("M.mo:9:3: error:") && Contains("too long"));
}

TEST_CASE_METHOD(Square, "A simulator ignores no word") {
  CHECK(run({}).status == ExitStatus::wrong_usage);
  CHECK_THAT(run({"sweep", "--help"}).output, Contains("--grid NAME=FROM:TO:COUNT"));
  CHECK(run({"steady", "--model", "Square"}).status == ExitStatus::answered);
  const auto words = GENERATE(values<std::vector<std::string>>({
      {"stedy"},
      {"steady", "Square.mo"},
      {"steady", "--model=Circle"},
      {"steady", "--library=."},
      {"sweep"},
      {"sweep", "--grid=area=1:2"},
      {"sweep", "--grid=area=1:2:0"},
      {"sweep", "--grid=side=1:2:2"},
      {"sweep", "--grid=copies=1:2:3"},
      {"sweep", "--grid=area=1:2:2", "--grid=area=1:2:2"},
      {"sweep", "--grid=area=1:2:2", "--set=area=3"},
      {"sweep", "--grid=area=1:2:1e9", "--grid=gain=1:2:1e9"},
      {"sweep", "--grid=area=1:2:2", "--columns=sied"},
      {"sweep", "--grid=area=1:2:2", "--threads=0"},
      {"sweep", "--grid=area=1:2:2", "--shard=0/2"},
      {"sweep", "--grid=area=1:2:2", "--shard=3/2"},
      {"sweep", "--grid=area=1:2:2", "--shard=1"},
      {"sweep", "--grid=area=1:2:2", "--shard=1/2/3"},
  }));
  CAPTURE(words);
  CHECK_THROWS_AS(run(words), UsageError);
}

TEST_CASE_METHOD(Square, "sweep runs each case at every grid point, and marks bad rows") {
  const Printed printed =
      run({"sweep", "--cases", folder().file("c.csv", "area\n4\n-1\n400\n"), "--grid=copies=1:2:2"});
  CHECK(rounded(printed.output) == R"(area,copies,status,gain,side,"G[1,2]",wide
4,1,converged,2,2,4,0
4,2,converged,4,2,8,0
-1,1,failed,,,,
-1,2,failed,,,,
400,1,violated,2,20,40,1
400,2,violated,4,20,80,1
)");
  CHECK(printed.status == ExitStatus::no_full_answer);
  CHECK_THAT(printed.messages,
             Contains("2 of 6 cases failed; the first is case 3, with area=-1 and copies=1") && Contains("too long"));
  CHECK(run({"sweep", "--grid=area=4:400:2"}).status == ExitStatus::assertion_violated);
}

TEST_CASE_METHOD(Square, "sweep gives the same file whatever the threads") {
  const std::string path = folder().path() + "/out.csv";
  const std::string alone = run({"sweep", "--grid=area=1:4:31", "--grid=gain=0:1:11", "--threads=1"}).output;
  CHECK(run({"sweep", "--grid=area=1:4:31", "--grid=gain=0:1:11", "--threads=5", "-o", path}).output.empty());
  CHECK(read_file(path) == alone);
  CHECK(std::ranges::count(alone, '\n') == 1 + 31 * 11);
  CHECK_THAT(alone, Contains("\n1,0.3,converged") && Contains("\n3.9,1,converged"));
}

TEST_CASE_METHOD(Square, "A few cases spread over the shards, and a shard without any has the header") {
  const std::string cases = folder().file("c.csv", "area\n4\n-1\n");
  const auto shard = [&](const char* part) {
    return run({"sweep", "--cases", cases, "--columns=side", "--shard", part});
  };
  CHECK(rounded(shard("1/3").output) == "area,status,side\n4,converged,2\n");
  CHECK(shard("1/3").status == ExitStatus::answered);
  CHECK(shard("2/3").output == "area,status,side\n-1,failed,\n");
  CHECK_THAT(shard("2/3").messages, Contains("1 of 1 case failed; the first is case 2"));
  CHECK(shard("3/3").output == "area,status,side\n");
  CHECK(run({"sweep", "--cases", cases, "--shard=3/3", "--summary"}).output == "Square: 0 cases, 0 converged\n");
}

TEST_CASE_METHOD(Square, "sweep reports assertions of level warning") {
  const Printed printed = run({"sweep", "--grid=area=10:40:4", GENERATE("--summary", "--threads=2")});
  CHECK(printed.status == ExitStatus::answered);
  CHECK_THAT(printed.messages, Contains("warning: 2 of 4 cases") && Contains("case 3") && Contains("rather long"));
  CHECK(run({"sweep", "--grid=area=10:20:4"}).messages.empty());
}

TEST_CASE_METHOD(Square, "sweep selects columns, and writes JSON") {
  CHECK(rounded(run({"sweep", "--grid=area=1:4:2", "--columns=G[1, 2],copies,G,area", "--json"}).output) == R"({
  "columns": ["area", "status", "G[1,2]", "copies"],
  "rows": [[1, "converged", 2, 1], [4, "converged", 4, 1]],
  "cases": 2,
  "converged": 2,
  "failed": 0,
  "violated": 0
}
)");
}

TEST_CASE_METHOD(Square, "A summary covers the converged cases only") {
  const std::string cases = folder().file("c.csv", "area,gain\n1,3\n-1,100\n9,5\n400,200\n");
  CHECK(rounded(run({"sweep", "--cases", cases, "--summary", "--columns=side,gain", "--json"}).output) == R"({
  "cases": 4,
  "converged": 2,
  "failed": 1,
  "violated": 1,
  "ranges": {
    "side": [1, 3],
    "gain": [3, 5]
  }
}
)");
  CHECK(run({"sweep", "--grid=area=1:9:100", "--summary", "--columns=side"}).output ==
        R"(Square: 100 cases, 100 converged
        lowest  highest
  side       1        3  m  Of the square
)");
}

TEST_CASE_METHOD(Square, "Wrong cases are refused at their place") {
  const auto sweep = [&](std::string_view table) { run({"sweep", "--cases", folder().file("c.csv", table)}); };
  CHECK_THROWS_WITH(sweep("area,gian\n1,2\n"), Contains("c.csv:1:6: error:") && Contains("did you mean 'gain'"));
  CHECK_THROWS_WITH(sweep("area,AREA\n1,2\n"), Contains("c.csv:1:6: error: this is a second column"));
  CHECK_THROWS_WITH(sweep("area,copies\n1,2\n1,2.5\n"), Contains("c.csv:3:3: error:") && Contains("whole number"));
  CHECK_THROWS_WITH(sweep("area,gain\n,2\n"), Contains("c.csv:2:1: error:") && Contains("empty"));
  CHECK_THROWS_WITH(sweep("area\n"), Contains("no cases"));
  const std::string path = folder().file("c.csv", "area\n1\n");
  CHECK_THROWS_WITH(run({"sweep", "--cases", path, "-o", path}), Contains("overwrite"));
}

TEST_CASE_METHOD(Square, "More cases than are held in memory keep their order") {
  std::string table = "gain,copies\n";
  for (int i = 1; i <= 70000; ++i) table += concat(i, ",", i % 7, "\n");
  const std::string rows = run({"sweep", "--cases", folder().file("c.csv", table), "--columns=gain"}).output;
  std::string expected = "gain,copies,status\n";
  for (int i = 1; i <= 70000; ++i) expected += concat(i, ",", i % 7, ",converged\n");
  CHECK((rows == expected));
}

}  // namespace
}  // namespace settle
