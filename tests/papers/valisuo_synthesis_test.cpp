// The control sequences of Valisuo's report, sections 4.2.2, 4.2.3 and 4.5.3.
#include <filesystem>

#include "runtime/support/files.h"
#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

class ControlledExample : public WorkedExample {
 public:
  /// Of the model in Controlled.mo, which extends `plant`.
  [[nodiscard]] nlohmann::json verified(const std::string& plant, const Command& options = {}) const {
    return answer(Command{"verify", file_of(plant), "Controlled.mo", "--model", plant + "Controlled"} + options);
  }

  [[nodiscard]] nlohmann::json synthesized(const std::string& plant, const Command& options, int status = 0) const {
    return answer(Command{"verify", file_of(plant), "-o", "Controlled.mo", "--synthesize"} + options, status);
  }

 private:
  static std::string file_of(const std::string& plant) { return example("valisuo/" + plant + ".mo"); }
};

TEST_CASE_METHOD(ControlledExample, "Valisuo, Table 25: the inlet opens at level 4 and closes at 9") {
  const nlohmann::json found = synthesized("UncontrolledTank", {"v1"});
  CHECK(found["rule"] == "when h <= 4 then\n  v1 = true;\nelsewhen h >= 9 then\n  v1 = false;\nend when;\n");
  CHECK(found["model"] == read_file(path("Controlled.mo")));
  const nlohmann::json proof = verified("UncontrolledTank");
  REQUIRE(proof["assertions"].size() == 2);
  for (const nlohmann::json& each : proof["assertions"]) CHECK(each["verdict"] == "holds");
  CHECK(proof["dead_ends"].empty());
}

TEST_CASE_METHOD(ControlledExample, "Valisuo, 4.2.2: no file is written for an outlet that is too wide") {
  CHECK(synthesized("UncontrolledTank", {"v1", "--set", "c=0.3:0.6", "--time-limit", "2"}, 3)["found"] == false);
  CHECK(!std::filesystem::exists(path("Controlled.mo")));
}

TEST_CASE_METHOD(ControlledExample, "Valisuo, Table 26: the automaton's requirements give each step its valves") {
  const nlohmann::json found = synthesized("DosingTank", {"v1,v2", "--recur", "idle=true"});
  CHECK(found["rule"] == "v1 = step == StepValue.fill;\nv2 = step == StepValue.empty;\n");
  CHECK_THAT(read_file(SETTLE_SOURCE_DIR "/docs/verify.md"), Catch::Contains(found["model"].get<std::string>()));
  const nlohmann::json proof = verified("DosingTank");
  REQUIRE(proof["assertions"].size() == 4);
  for (const nlohmann::json& each : proof["assertions"]) CHECK(each["verdict"] == "holds");
  CHECK(proof["dead_ends"].empty());

  // Emptying from 9 to 4 takes 20/c, and filling 50.
  const nlohmann::json recurrence = verified("DosingTank", {"--recur", "idle=true"})["recur"][0];
  CHECK(recurrence == found["recur"][0]);
  CHECK(recurrence["longest_absence"].get<double>() >= 20 / 0.3);
}

TEST_CASE_METHOD(ControlledExample, "Valisuo, Figure 35: step 2 closes v1, and step 3 opens v2") {
  const nlohmann::json found = synthesized("TwoTankSequence", {"v1", "--synthesize", "v2", "--reach", "step=3"});
  const nlohmann::json proof = verified("TwoTankSequence");
  REQUIRE(!proof["states"].empty());
  for (const nlohmann::json& state : proof["states"]) {
    const nlohmann::json& now = state["discrete"];
    if (now["step"] != 1) CHECK(now["v1"] == false);
    if (now["step"] != 1) CHECK(now["v2"] == (now["step"] == 3));
  }
  const nlohmann::json reach = verified("TwoTankSequence", {"--reach", "step=3"})["reach"];
  CHECK(reach["always"] == "yes");
  CHECK(reach["latest"].get<double>() == Approx(found["latest"].get<double>()));
}

}  // namespace
}  // namespace settle::testing
