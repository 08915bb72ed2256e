// Pongrácz, Ingram and Hangos: the printed results, by the numbers of their equations.
#include <cmath>

#include "runtime/support/files.h"
#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

using Exponents = std::map<std::string, double>;
using Numbers = std::vector<double>;

class Pongracz : public WorkedExample {
 public:
  [[nodiscard]] nlohmann::json form(const std::string& model, const std::string& name) const {
    return answer({"qp", example("pongracz/" + model + ".mo"), "--form", name});
  }

  /// The columns of these monomials, in the paper's order.
  static Numbers in_order(const nlohmann::json& form, const nlohmann::json& row, const std::vector<Exponents>& order) {
    const auto monomials = form["monomials"].get<std::vector<Exponents>>();
    REQUIRE(monomials.size() == order.size());
    Numbers numbers;
    for (const Exponents& monomial : order)
      numbers.push_back(row.at(std::ranges::find(monomials, monomial) - monomials.begin()));
    return numbers;
  }

  /// The first invariant, scaled so that `leader` has the coefficient 1.
  [[nodiscard]] std::map<Exponents, double> invariant(const std::string& model, const Exponents& leader) const {
    std::map<Exponents, double> terms;
    const nlohmann::json ode = form(model, "ode");
    for (const nlohmann::json& term : ode["invariants"].at(0)["terms"])
      terms[term["monomial"].get<Exponents>()] = term["coefficient"];
    const double scale = terms.at(leader);
    for (auto& term : terms) term.second /= scale;
    return terms;
  }
};

TEST_CASE_METHOD(Pongracz, "Example 1 has the printed matrices, and its hidden equation is retrieved") {
  const nlohmann::json dae = form("Example1", "dae");
  const std::vector<Exponents> printed{
      {{"x1", 3}, {"x3", 1}}, {{"x2", 2}}, {{"x1", 1}, {"x3", 5}}, {{"x1", 4}, {"x2", 5}}, {{"x3", 1}}};
  CHECK(dae["lambda"] == Numbers{5, 2, 0});
  CHECK(in_order(dae, dae["A"][0], printed) == Numbers{3, 4, 0, 0, 0});
  CHECK(in_order(dae, dae["A"][1], printed) == Numbers{0, 0, 7, 0, 0});
  CHECK(in_order(dae, dae["A"][2], printed) == Numbers{0, 4, 0, 3, -1});

  const nlohmann::json lv = form("Example1", "lv");
  auto constants = lv["Lambda"].get<Numbers>();
  std::ranges::sort(constants);
  CHECK(constants == Numbers{4, 4, 5, 9, 15, 30, 34, 35, 45});  // the first column of 3.29

  CHECK(invariant("Example1Ode", {{"x3", 1}}) ==
        std::map<Exponents, double>{{{{"x3", 1}}, 1}, {{{"x1", 4}, {"x2", 5}}, -3}, {{{"x2", 2}}, -4}});
  CHECK(answer({"steady", example("pongracz/Example1.mo"), "--all"})["solutions"].empty());
}

TEST_CASE_METHOD(Pongracz, "the fermenters' rate laws are retrieved, and close their steady states") {
  CHECK(form("Example2", "dae")["monomials"].size() == 4);
  CHECK(invariant("Example2Ode", {{"mu", 1}}) == std::map<Exponents, double>{{{{"mu", 1}}, 1}, {{{"S", 2}}, -1}});
  CHECK(invariant("FermenterOde", {{"mu", -1}}) ==
        std::map<Exponents, double>{{{{"mu", -1}}, 1}, {{{"S", 1}}, -1}, {{{"S", 2}}, -0.25}});
  for (const auto& [model, substrate] : {std::pair("Example2", std::sqrt(0.4)), {"Fermenter", 3 - std::sqrt(5)}}) {
    for (const char* ending : {".mo", "Ode.mo"})
      CHECK(answer({"steady", example("pongracz/") + model + ending})["values"]["S"] == Approx(substrate));
  }
}

TEST_CASE_METHOD(Pongracz, "the monomial-explicit form has the printed determinant") {
  const Finished text = settle({"qp", example("pongracz/MonomialExplicit.mo"), "--form", "explicit"});
  CHECK_THAT(text.output, Catch::Contains("w1 = -x - x^2 + 6*x^3"));
}

TEST_CASE_METHOD(Pongracz, "the vessel has the Lotka-Volterra form 2.85, which is a model with the same solution") {
  const nlohmann::json lv = form("Vessel", "lv");
  const std::vector<Exponents> printed{{{"cp", 1}, {"T", 1}}, {{"T", 1}}, {{"T", 2}}, {{"T", 3}}, {{"cp", 1}}};
  CHECK_THAT(in_order(lv, lv["Lambda"], printed), Catch::Approx(Numbers{4 - 2520.6, 4, 8, 12, -2520.6}));
  CHECK_THAT(in_order(lv, lv["M"][0], printed), Catch::Approx(Numbers{2, 1e-3, -2e-6, 3e-9, -1}));
  CHECK(lv["invariants"].empty());
  REQUIRE(settle({"qp", example("pongracz/Vessel.mo"), "--form", "lv", "-o", "Monomials.mo"}).status == 0);
  CHECK(answer({"steady", "Monomials.mo"})["values"]["q1"] == Approx(4.201 * 300));
}

TEST_CASE_METHOD(Pongracz, "Example 3 has two positive steady states, and its monomials keep their relations") {
  const nlohmann::json solutions = answer({"steady", example("pongracz/Example3.mo"), "--all"})["solutions"];
  REQUIRE(solutions.size() == 2);
  CHECK(solutions[0]["values"]["x"] == Approx(1));
  CHECK(solutions[1]["values"]["x"] == Approx(2));
  const nlohmann::json monomials = answer({"steady", example("pongracz/Example3Monomials.mo"), "--all"})["solutions"];
  REQUIRE(monomials.size() == 2);
  CHECK(monomials[1]["values"]["q3"] == Approx(8));
}

TEST_CASE_METHOD(Pongracz, "a hidden invariant reaches every verb, and says where it acted") {
  const std::string model = example("pongracz/Product.mo");
  CHECK_THAT(settle({"explain", model}).output, Catch::Contains("the hidden invariant"));
  REQUIRE(settle({"emit", model, "--sources-only", "-o", "code"}).status == 0);
  CHECK_THAT(read_file(path("code/Product_steady.h")), Catch::Contains("the hidden invariant"));
  CHECK(answer({"sweep", model, "--grid", "feed=1:4:4", "--summary"})["ranges"]["z"][1] == Approx(7));
  const nlohmann::json range = answer({"bounds", model, "--set", "feed=2:4", "--compile"})["modes"][0]["outer"]["z"];
  CHECK(range[0] == Approx(5).epsilon(0.01));
  CHECK(range[1] == Approx(7).epsilon(0.01));

  // With a feed that moves, z by itself is an integrator without feedback.
  save("Fed.mo", read_file(model));
  edit("Fed.mo", "parameter Real feed = 3;", "input Real feed(min = 2, max = 4, start = 3);");
  edit("Fed.mo", "end Product;", "assert(z < 11.5, \"z\"); end Product;");
  CHECK(answer({"verify", "Fed.mo"})["assertions"][0]["verdict"] == "holds");
  const nlohmann::json last = answer({"envelope", "Fed.mo", "--stop", "30", "--points", "2"})["outer"]["z"][1];
  CHECK(last[0] == Approx(5).epsilon(0.01));
  CHECK(last[1] == Approx(7).epsilon(0.01));
}

}  // namespace
}  // namespace settle::testing
