#include "runtime/io/options.h"

#include <array>
#include <catch2/catch.hpp>

#include "runtime/support/error.h"

namespace settle {
namespace {

using Catch::Contains;
using Words = std::vector<std::string>;

constexpr std::array options{Option{"--set", "NAME=VALUE", "give a value", true}, Option{"--stop", "T", "end time"},
                             Option{"--format", "text|dot", "form"}, Option{"-o", "FILE", "output"}, json_option};

CommandLine parse(const Words& words) { return {options, words}; }

TEST_CASE("Options take attached, separate, repeated and negative values") {
  const CommandLine line =
      parse({"a.mo", "--set=a=1", "--stop", "-2.5", "--json", "b.mo", "--set", "b=-1", "--", "--c"});
  CHECK(line.operands() == Words{"a.mo", "b.mo", "--c"});
  CHECK(line.values("--set") == Words{"a=1", "b=-1"});
  CHECK(line.number("--stop") == -2.5);
  CHECK(line.has("--json"));
  CHECK_FALSE(line.value("-o"));
}

TEST_CASE("A wrong command line says what to type") {
  CHECK_THROWS_AS(parse({"--nothing"}), UsageError);
  CHECK_THROWS_WITH(parse({"--jsno"}), Contains("did you mean '--json'"));
  CHECK_THROWS_WITH(parse({"--form=dot"}), Contains("did you mean '--format'"));
  CHECK_THROWS_WITH(parse({"--format=png"}), Contains("text and dot"));
  CHECK_THROWS_WITH(parse({"-o", "--json"}), Contains("needs a value"));
  CHECK_THROWS_WITH(parse({"-o"}), Contains("needs a value"));
  CHECK_THROWS_WITH(parse({"--json=no"}), Contains("takes no value"));
  CHECK_THROWS_WITH(parse({"-o", "a", "-o", "b"}), Contains("twice"));
  CHECK_THROWS_WITH(parse({"--stop=nan"}).number("--stop"), Contains("needs a number"));
}

TEST_CASE("Whole numbers are checked against their range") {
  CHECK(parse({"--stop=1e3"}).whole_number("--stop", 1, 1000) == 1000);
  for (const char* word : {"0", "1001", "2.5", "1e30", "ten"}) {
    CHECK_THROWS_AS(parse({"--stop", word}).whole_number("--stop", 1, 1000), UsageError);
  }
}

TEST_CASE("A program can pass some of its options on") {
  const CommandLine line = parse({"a.mo", "--json", "-o", "out", "--set", "a=1"});
  const Words passed = line.words_for(std::array{options[0], json_option});
  CHECK(passed == Words{"--json", "--set=a=1"});
  CHECK(parse(passed).values("--set") == Words{"a=1"});
}

TEST_CASE("Help wins over faults, and shows options and examples") {
  CHECK(parse({"--nothing", "-h"}).wants_help());
  const std::array verbs{Usage{"run", "do it", {options[0], options[3]}, "-o x\n--set a=1"}};
  CHECK(verb_help("settle", verbs[0], "FILE...", "Tank.mo") == R"(Usage: settle run FILE... [options]

run: do it

Options:
  --set NAME=VALUE  give a value (repeats)
  -o FILE           output
  --help            print this text

Examples:
  settle run Tank.mo -o x
  settle run Tank.mo --set a=1
)");
  CHECK_THROWS_WITH(find_verb(verbs, "rnu"), Contains("did you mean 'run'"));
}

}  // namespace
}  // namespace settle
