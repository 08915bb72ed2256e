// Rose and Kramer's recycle tanks. The paper's method is the graph alone.
#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

/// Its levels stand for their pressures too.
std::string tank_signs(const nlohmann::json& responses, const std::string& stage) {
  std::string row;
  for (const char* const name : {"L1", "F1", "L2", "F2", "F4", "F3", "Pj"}) {
    const nlohmann::json& signs = responses.at(name).at(stage);
    row += signs.size() == 1 ? signs[0].get<std::string>() : "?";
  }
  return row;
}

TEST_CASE_METHOD(WorkedExample, "Rose and Kramer, Case 1: the flow through a blocked pipe dips and returns") {
  const nlohmann::json flow =
      answer({"signs", example("rose_kramer/Causal.mo"), "--disturb", "R1"})["responses"]["R1"]["F1"];
  CHECK(flow["initial"].dump() == R"(["-"])");
  CHECK(flow["final"].dump() == R"(["0"])");
  CHECK(flow["feedback"] == "compensatory");
  CHECK(flow["integrators"].dump() == R"(["L1","L2","Pj"])");
  CHECK(flow["evidence"]["final"] == "graph");
}

TEST_CASE_METHOD(WorkedExample, "Rose and Kramer, Case 2: the pumped flow dips and then rises") {
  const nlohmann::json flow =
      answer({"signs", example("rose_kramer/Causal.mo"), "--disturb", "R4"})["responses"]["R4"]["F2"];
  CHECK(flow["initial"].dump() == R"(["-"])");
  CHECK(flow["final"].dump() == R"(["+"])");
  CHECK(flow["path"].dump() == R"(["F4","Pj","F2"])");
  CHECK(flow["feedback"] == "compensatory");
  CHECK(flow["inverse"] == "yes");
}

TEST_CASE_METHOD(WorkedExample, "Rose and Kramer, Tables 1 to 3: one first and one final state for each fault") {
  const auto [fault, initial, final] = GENERATE(table<std::string, std::string, std::string>({
      {"F0", "+++++++", "+++++++"},
      {"Q1", "-------", "-------"},
      {"Q2", "-------", "-------"},
      {"dP", "++-++++", "00-0000"},
      {"R1", "+------", "+000000"},
      {"R2", "--+----", "00+0000"},
      {"R3", "--+-+-+", "----0-0"},
      {"R4", "+++--++", "++++0++"},
  }));
  CAPTURE(fault);
  const nlohmann::json causal = answer({"signs", example("rose_kramer/Causal.mo"), "--disturb", fault, "--graph-only"});
  CHECK(tank_signs(causal["responses"][fault], "initial") == initial);
  CHECK(tank_signs(causal["responses"][fault], "final") == final);
  CHECK(causal["patterns"][fault].size() == 1);
  const nlohmann::json algebraic =
      answer({"signs", example("rose_kramer/Algebraic.mo"), "--disturb", fault, "--graph-only"});
  CHECK(tank_signs(algebraic["responses"][fault], "final") == final);
}

}  // namespace
}  // namespace settle::testing
