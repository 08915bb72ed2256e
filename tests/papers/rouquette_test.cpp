// N. Rouquette, "Building steady-state simulators via hierarchical feedback decomposition".
#include <algorithm>
#include <sstream>

#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

using Names = std::vector<std::string>;

/// Such as `aggregate/control(m: simple/control(p1) simple/control(p2))`.
std::string feedback_tree_of(const nlohmann::json& blocks) {
  Names loops;
  for (const nlohmann::json& block : blocks) {
    if (block["kind"] == "direct") continue;
    const std::string children = feedback_tree_of(block["children"]);
    loops.push_back(concat(block.value("feedback", "indirect"), block.contains("structure") ? "/" : "",
                           block.value("structure", ""), "(", join(block["tear"].get<Names>(), " "),
                           children.empty() ? "" : ": ", children, ")"));
  }
  return join(loops, " ");
}

int levels_among(const nlohmann::json& blocks) {
  int most = 0;
  for (const nlohmann::json& block : blocks) {
    if (block["kind"] != "direct") most = std::max(most, 1 + levels_among(block["children"]));
  }
  return most;
}

void check_same_values(const nlohmann::json& one, const nlohmann::json& other) {
  for (const auto& [name, value] : one["values"].items()) {
    INFO(name);
    CHECK(other["values"][name].get<double>() == Approx(value.get<double>()).epsilon(1e-8));
  }
}

TEST_CASE_METHOD(WorkedExample, "Rouquette, Figure 1: P4 and P2 are searched for, and there is no loop") {
  const std::string model = example("rouquette/SevenEquations.mo");
  const nlohmann::json blocks = answer({"explain", model})["blocks"];
  CHECK(feedback_tree_of(blocks) == "indirect(P4) indirect(P2)");
  Names order;
  for (const nlohmann::json& block : blocks) order.push_back(block["unknowns"][0]);
  CHECK(order == Names{"P4", "P3", "P7", "P2", "P8", "P1"});
  CHECK(answer({"steady", model, "--interpret"})["values"]["P1"].get<double>() == Approx(20));
}

TEST_CASE_METHOD(WorkedExample, "Rouquette: each structure of feedback is recognized and solved") {
  const auto [name, tree] = GENERATE(table<std::string, std::string>({
      {"StateFeedback", "simple/state(x)"},
      {"ControlFeedback", "simple/control(x)"},
      {"NestedFeedback", "nested/state(x[1]: simple/state(x[2]))"},
      {"AggregateFeedback", "aggregate/state(x[1]: simple/state(x[2]) simple/state(x[3]))"},
      {"ComplexFeedback", "complex(x[1] x[2] x[3])"},
  }));
  const std::string model = example("rouquette/Feedback.mo");
  CHECK(feedback_tree_of(answer({"explain", model, "--model", name})["blocks"]) == tree);
  const nlohmann::json steady = answer({"steady", model, "--model", name, "--solver", "hierarchical", "--interpret"});
  for (const auto& [variable, value] : steady["values"].items()) {
    CHECK(value.get<double>() == Approx(variable[0] == 'y' ? 2 : 1));
  }
}

TEST_CASE_METHOD(WorkedExample, "Rouquette, Figure 3: the evaporator has two loops inside a third") {
  const std::string model = example("evaporator/Evaporator.mo");
  CHECK(answer({"check", model})["unknowns"] == 37);
  CHECK(feedback_tree_of(answer({"explain", model})["blocks"]) ==
        "aggregate/control(m: simple/control(p1) simple/control(p2))");

  const std::string chosen = example("rouquette/ChosenStates.mo");
  CHECK(feedback_tree_of(answer({"explain", chosen, model})["blocks"]) ==
        "aggregate/control(m: indirect(Ppitot) simple/control(P1) simple/control(P2))");
  check_same_values(answer({"steady", model, "--interpret"}),
                    answer({"steady", chosen, model, "--solver", "hierarchical", "--interpret"}));
}

TEST_CASE_METHOD(WorkedExample, "Rouquette's 21 conditions: the generated hierarchical solver finds the superheat") {
  constexpr int nominal_conditions = 13;
  const Finished sweep =
      settle({"sweep", example("evaporator/Evaporator.mo"), "--cases", example("evaporator/conditions.csv"), "--solver",
              "hierarchical", "--compile", "--columns", "Tout1,Tsat1,Tout2,Tsat2"});
  REQUIRE(sweep.status == 0);
  std::istringstream lines(sweep.output.substr(sweep.output.find('\n') + 1));
  int condition = 0;
  for (std::string line; std::getline(lines, line); ++condition) {
    INFO(line);
    std::ranges::replace(line, ',', ' ');
    std::istringstream cells(line.substr(line.find("converged")));
    std::string status;
    double superheat = 0;
    cells >> status;
    for (double one = 0, other = 0; cells >> one >> other;) superheat = std::max(superheat, one - other);
    CHECK((superheat > 0) == (condition >= nominal_conditions));
  }
  CHECK(condition == 21);
}

TEST_CASE_METHOD(WorkedExample, "Rouquette's method has no limit of levels or tears, and its code shows the tree") {
  const std::string model = example("rouquette/Enclosure.mo");
  const nlohmann::json blocks = answer({"explain", model})["blocks"];
  CHECK(levels_among(blocks) == 4);
  const auto outermost = std::ranges::find(blocks, "loop", [](const nlohmann::json& block) { return block["kind"]; });
  CHECK((*outermost)["tear"].size() == 4);
  CHECK((*outermost)["children"].size() == 5);

  REQUIRE(settle({"emit", model, "--sources-only", "-o", "code"}).status == 0);
  CHECK_THAT(read_file(path("code/Enclosure_steady_nested.h")),
             Catch::Contains("if (!trial.solve<LoopOfRack1Guide1AT>()) return false;"));

  const nlohmann::json compiled = answer({"steady", model, "--solver", "hierarchical", "--compile"});
  check_same_values(compiled, answer({"steady", model, "--solver", "hierarchical", "--interpret"}));
  check_same_values(compiled, answer({"steady", model, "--solver", "flat", "--interpret"}));
}

}  // namespace
}  // namespace settle::testing
