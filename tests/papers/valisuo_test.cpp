// The worked examples of Välisuo (1994), but for the feedwater system and synthesis.
#include <algorithm>
#include <cmath>

#include "tests/papers/valisuo.h"

namespace settle::testing {
namespace {

using nlohmann::json;

/// The states of a graph that have these discrete values, and in which `name` moves in this direction.
std::vector<json> states_where(const json& graph, const json& discrete, const std::string& name,
                               const std::string& direction) {
  std::vector<json> states;
  for (const json& state : graph["states"]) {
    json merged = state["discrete"];
    merged.update(discrete);
    if (merged == state["discrete"] && state["directions"][name] == direction) states.push_back(state);
  }
  return states;
}

json hull_of(const std::vector<json>& states, const std::string& name) {
  REQUIRE_FALSE(states.empty());
  json hull = states[0]["ranges"][name];
  for (const json& state : states) {
    hull = {std::min(hull[0], state["ranges"][name][0]), std::max(hull[1], state["ranges"][name][1])};
  }
  return hull;
}

void expect_all_hold(const json& graph) {
  REQUIRE_FALSE(graph.at("assertions").empty());
  for (const json& assertion : graph["assertions"]) CHECK(assertion["verdict"] == "holds");
}

TEST_CASE_METHOD(Valisuo, "Välisuo 3.4.1: the routes for a flow, Table 7") {
  // A fifth route gives just F4 = 2, and intervals cannot rule it out.
  const json modes = ask("bounds", "ValveRouting.mo", {"--given", "F4>1", "--given", "F4<2"}, 3)["modes"];
  std::map<std::string, double> routes;
  for (const json& mode : modes) {
    std::string open;
    for (const auto& [valve, is_open] : mode["discrete"].items()) open += is_open == true ? valve : "";
    routes[open] = mode["outer"]["F4"][0];
  }
  const std::map<std::string, double> printed{
      {"V1V3V4", 1.64706}, {"V2V3V4", 1.89474}, {"V2V4", 1.38462}, {"V3V4", 1.125}, {"V1V2V4", 2}};
  CHECK(routes.size() == printed.size());
  for (const auto& [open, flow] : printed) CHECK(routes[open] == Approx(flow).margin(5e-6));
  CHECK(ask("bounds", "ValveRouting.mo", {"--given", "F4>3"})["modes"].empty());
}

TEST_CASE_METHOD(Valisuo, "Välisuo 3.4.2: both roots of a quadratic, Table 9") {
  const json all = ask("steady", "Parabola.mo", {"--all"});
  CHECK(all["complete"] == true);
  REQUIRE(all["solutions"].size() == 2);
  CHECK(all["solutions"][0]["values"]["x"].get<double>() == Approx(0.381966));
  CHECK(all["solutions"][1]["values"]["x"].get<double>() == Approx(2.61803));
}

TEST_CASE_METHOD(Valisuo, "Välisuo 3.6: the least sum lies between the corners, Table 13") {
  const json outer = ranges("SumProduct.mo", {});
  expect_range(outer["a"], 2 * std::sqrt(2), 15, 2e-3);
  expect_range(outer["x"], 0.222222, 10, 2e-3);
}

TEST_CASE_METHOD(Valisuo, "Välisuo 3.7: the extremes of a quadric, Table 15") {
  const json outer = ranges("Quadric.mo", {});
  expect_range(outer["x"], -2.79129, 1.79129, 1e-3);
  expect_range(outer["y"], -2, 1.79129, 1e-3);
  expect_range(outer["z"], 1, 15, 2e-3);
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.1: what a partly known state implies") {
  const json outer =
      ranges("ConsistentState.mo", {"--transient", "--given", "der(x)>=0", "--given", "x<=1", "--given", "u<=-1"});
  expect_range(outer["x"], 0.5, 1, 1e-3);
  expect_range(outer["der(x)"], 0, 1, 1e-3);
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.2: the storage tank, Tables 19, 21 and 22") {
  const json graph = ask("verify", "StorageTank.mo");
  expect_all_hold(graph);
  CHECK(graph["dead_ends"].empty());
  const json both_open{{"v1", true}, {"v2", true}};
  for (const std::string direction : {"-", "0"}) {
    expect_range(hull_of(states_where(graph, both_open, "h", direction), "h"), 6.25, 9, 1e-3);
    expect_range(hull_of(states_where(graph, both_open, "h", direction), "c"), 0.333333, 0.4, 1e-3);
  }
  expect_range(hull_of(states_where(graph, both_open, "h", "+"), "h"), 4, 9, 1e-3);
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.2.4: proportional control leaves an offset, and the level falls below 4") {
  const json graph = ask("verify", "ProportionalTank.mo");
  expect_all_hold(graph);
  const auto rest = [&](bool lower) {
    return hull_of(states_where(graph, {{"lower", lower}, {"v2", true}}, "h", "0"), "h");
  };
  expect_range(rest(false), 2.7085, 3.2824, 0.05);
  expect_range(rest(true), 1.8335, 2.2143, 0.05);
  CHECK(ask("verify", "ProportionalTank.mo", {"--set", "lowest=4"}, 4)["assertions"][0]["verdict"] == "violated");
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.3.4: the admissible path, Table 31") {
  const json graph = ask("verify", "Path.mo", {"--reach", "node=d"});
  CHECK(graph["reach"]["verdict"] == "reachable");
  std::vector<json> nodes;
  for (const json& id : graph["reach"]["trace"])
    nodes.push_back(graph["states"][id.get<std::size_t>()]["discrete"]["node"]);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  // Nodes count from 1 in a, b, c, d, f, g. The first step may come at the start.
  std::erase(nodes, 1);
  CHECK(json(nodes) == json{5, 6, 4});
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.4: the levels of two connected tanks never fall") {
  const json graph = ask("verify", "../connected_tanks/ConnectedTanks.mo");
  for (const std::string level : {"h1", "h2"}) {
    CHECK(states_where(graph, json::object(), level, "-").empty());
    CHECK_FALSE(states_where(graph, json::object(), level, "+").empty());
  }
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.5.1: the flow that fills the second tank in time, Table 33") {
  // The printed flows are those of 51 Euler steps of 0.2 s, which is 2 % too long a time.
  const auto [c1, c2, printed, exact] =
      GENERATE(table<std::string, std::string, double, double>({{"c1=0.2", "c2=0.1", 3.39209, 3.47849},
                                                                {"c1=0.2", "c2=0.2", 4.28548, 4.39074},
                                                                {"c1=0.3", "c2=0.1", 3.04971, 3.12217},
                                                                {"c1=0.3", "c2=0.2", 3.83392, 3.92084}}));
  const double flow =
      ask("simulate", "../connected_tanks/ConnectedTanks.mo",
          {"--set", c1, "--set", c2, "--stop", "10", "--find", "f1", "--target", "h2=10"})["found"]["f1"];
  CHECK(flow == Approx(exact).epsilon(1e-5));
  CHECK(flow == Approx(printed).epsilon(0.026));
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.5.1: the optimal carriage") {
  // The cost is c*T + 6/T^3, least at T^4 = 18/c, and the first force is 6/T^2.
  const double c = GENERATE(0.01, 1.0, 100.0);
  const json run = ask("simulate", "Carriage.mo",
                       {"--set", "c=" + std::to_string(c), "--points", "3", "--find", "duration,p1", "--find",
                        "p2Start", "--target", "x=1", "--target", "v=0", "--target", "H=0"});
  const double duration = std::pow(18 / c, 0.25);
  CHECK(run["found"]["duration"].get<double>() == Approx(duration).epsilon(1e-4));
  CHECK(run["values"]["F"][0].get<double>() == Approx(6 / (duration * duration)).epsilon(1e-4));
  CHECK(run["values"]["v"][1].get<double>() == Approx(1.5 / duration).epsilon(1e-4));
}

TEST_CASE_METHOD(Valisuo, "targets that do not suit the carriage are refused, or not met") {
  const auto [words, status, message] = GENERATE(table<Command, int, std::string>(
      {{{"--find", "duration,p1", "--target", "x=1"}, 2, "--find names 2 (duration, p1) and --target names 1 (x)"},
       {{"--find", "duration,p1", "--target", "x=1", "--target", "x=2"}, 2, "'x' has two targets"},
       {{"--find", "duration"}, 2, "go together"},
       {{"--find", "durration", "--target", "x=1"}, 2, "did you mean 'duration'"},
       {{"--find", "k", "--target", "x=1"}, 3, "'x' ends at 0.666667 for every value tried of 'k'"}}));
  Command command{"simulate", example("valisuo/Carriage.mo")};
  command.insert(command.end(), words.begin(), words.end());
  const Finished finished = settle(command);
  CHECK(finished.status == status);
  CHECK_THAT(finished.errors, Catch::Contains(message));
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.5.2: the components give the equations of Table 42") {
  const json values = ask("steady", "ValveNetwork.mo")["values"];
  const double p = values["P"];
  const auto flow = [&](int k) { return values["valve[" + std::to_string(k) + "].f"].get<double>(); };
  CHECK(flow(4) == Approx(std::sqrt(p)));
  CHECK(1.66667 * flow(3) == Approx(std::sqrt(p - 3)));
  CHECK(3.33333 * flow(2) == Approx(std::sqrt(p - 6)));
  CHECK(10 * (flow(4) + flow(3) + flow(2)) == Approx(std::sqrt(2000 - p)));
}

TEST_CASE_METHOD(Valisuo, "Välisuo 4.5.3: a control sequence always comes to its last step, Figure 35") {
  expect_all_hold(ask("verify", "Sequence.mo"));
  CHECK(ask("verify", "Sequence.mo", {"--reach", "step=3"})["reach"]["always"] == "yes");
}

TEST_CASE_METHOD(Valisuo, "Välisuo 6: the reactor has three steady states, and a thinner feed puts it out") {
  const json all = ask("steady", "../cstr/Cstr.mo", {"--all"});
  std::vector<bool> stable;
  for (const json& solution : all["solutions"]) stable.push_back(solution["stable"]);
  CHECK(stable == std::vector{true, false, true});

  const json graph = ask("verify", "../reactor/Reactor.mo", {"--reach", "T<310"});
  CHECK(graph["reach"]["always"] == "yes");
  const auto directions = [&](std::size_t k) {
    return graph["states"][graph["reach"]["trace"][k].get<std::size_t>()]["directions"];
  };
  CHECK(directions(0) == json{{"Ca", "-"}, {"T", "-"}});
  CHECK(directions(1) == json{{"Ca", "+"}, {"T", "-"}});
}

TEST_CASE_METHOD(Valisuo, "Välisuo 7: the oscillation dies away") {
  expect_all_hold(ask("verify", "Oscillator.mo", {"--set", "stop=-110"}));
  CHECK(ask("verify", "Oscillator.mo", {"--set", "stop=-95"}, 4)["assertions"][0]["verdict"] == "violated");
}

TEST_CASE_METHOD(Valisuo, "Välisuo 7.1: the ends of an episode, Table 54") {
  const auto [amplitude, target, name, printed, exact] =
      GENERATE(table<std::string, std::string, std::string, double, double>(
          {{"amplitude=100", "acceleration=0", "x1", 20.8407, 20.8377},
           {"amplitude=100", "acceleration=0", "x2", -83.363, -83.3508},
           {"amplitude=100", "x1=0", "x2", -80.7788, -80.7597},
           {"amplitude=150", "acceleration=0", "x2", -125.044, -125.026},
           {"amplitude=150", "x1=0", "x2", -121.168, -121.1396}}));
  const double end =
      ask("simulate", "Episode.mo", {"--set", amplitude, "--find", "duration", "--target", target})["values"][name]
          .back();
  CHECK(end == Approx(exact).epsilon(5e-6));
  CHECK(end == Approx(printed).epsilon(3e-4));
}

}  // namespace
}  // namespace settle::testing
