// generated-examples/ must hold what today's compiler writes. SETTLE_REFRESH=1 rewrites it.
#include <catch2/catch.hpp>

#include "tests/common/saved_output.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;

struct Example {
  std::string folder;
  std::string model;
  Command question;
};

bool is_code(const fs::path& file) {
  return file.extension() == ".h" || file.extension() == ".cpp" || file.extension() == ".inc";
}

TEST_CASE_METHOD(Workplace, "the generated examples are current") {
  const Example example = GENERATE(values<Example>({
      {"pump_line", "PumpLine.mo", {"steady"}},
      {"evaporator", "Evaporator.mo", {"steady"}},
      {"pipes", "Pipes.mo", {"steady"}},
      {"column", "Column.mo", {"steady"}},
      {"ieee14", "Ieee14.mo", {"steady"}},
      {"network", "Network.mo", {"steady"}},
      {"on_off_tank", "OnOffTank.mo", {"simulate", "--points", "13"}},
      {"cstr", "Cstr.mo", {"steady", "--all"}},
      {"steam_drum", "SteamDrum.mo", {"bounds"}},
      {"connected_tanks", "ConnectedTanks.mo", {"envelope", "--points", "5"}},
      {"reactor", "Reactor.mo", {"verify", "--reach", "T<310", "--states"}},
      {"pipe_bridge", "PipeBridge.mo", {"explain"}},
  }));
  const fs::path folder = fs::path(SETTLE_SOURCE_DIR) / "generated-examples" / example.folder;
  REQUIRE(settle({"emit", folder / example.model, "--sources-only", "-o", "code"}).status == 0);
  for (const fs::directory_entry& file : fs::directory_iterator(path("code"))) {
    const fs::path name = file.path().filename();
    if (is_code(name)) expect_file(folder / name, read_file(file.path()));
  }
  for (const fs::directory_entry& file : fs::directory_iterator(folder)) {
    const fs::path name = file.path().filename();
    if (is_code(name)) CHECK(fs::exists(path("code") / name));
  }

  save(example.model, read_file(folder / example.model));
  Command words = example.question;
  words.push_back(example.model);
  const Finished answered = settle(words);
  REQUIRE(answered.status == 0);
  // The first line of `steady` has the residual, whose digits depend on the CPU.
  const std::string answer = answered.output.substr(words[0] == "steady" ? answered.output.find('\n') + 1 : 0);
  expect_file(folder / (words[0] + ".txt"), answer);
}

}  // namespace
}  // namespace settle::testing
