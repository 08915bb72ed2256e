#include "compiler/signs/responses.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "compiler/signs/narrowing.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle::signs {
namespace {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;

Signs sign_of(double number) { return number > 0 ? positive : number < 0 ? negative : zero; }

/// Of der(x) = A x + b u, exactly, for small whole numbers.
struct Truth {
  Pattern initial;
  Pattern final;
  bool is_stable = true;
};

bool passes_routh_test(Vector polynomial) {
  for (; polynomial.size() > 1; polynomial.erase(polynomial.begin())) {
    if (polynomial[1] < 1e-9) return false;
    for (std::size_t k = 2; k + 1 < polynomial.size(); k += 2) {
      polynomial[k] -= polynomial[0] / polynomial[1] * polynomial[k + 1];
    }
  }
  return true;
}

/// Faddeev and LeVerrier's recursion gives the coefficients of each transfer function, the highest first.
Truth truth_of(const Matrix& a, const Vector& b) {
  const std::size_t size = b.size();
  Truth truth{Pattern(size, zero), Pattern(size, zero)};
  Vector characteristic(size + 1, 1);
  Matrix adjugate(size, Vector(size));
  for (std::size_t step = 1; step <= size; ++step) {
    for (std::size_t i = 0; i < size; ++i) adjugate[i][i] += characteristic[step - 1];
    Matrix product(size, Vector(size));
    double trace = 0;
    for (std::size_t i = 0; i < size; ++i) {
      double coefficient = 0;
      for (std::size_t j = 0; j < size; ++j) {
        coefficient += adjugate[i][j] * b[j];
        for (std::size_t k = 0; k < size; ++k) product[i][j] += a[i][k] * adjugate[k][j];
      }
      trace += product[i][i];
      truth.final[i] = sign_of(coefficient);
      if (truth.initial[i] == zero) truth.initial[i] = truth.final[i];
    }
    characteristic[step] = -trace / static_cast<double>(step);
    adjugate = product;
  }
  truth.is_stable = passes_routh_test(characteristic);
  return truth;
}

/// Some of the signs are made vaguer than they are.
SignedGraph graph_of(const Matrix& a, const Vector& b, std::mt19937& random) {
  const auto blurred = [&](double slope) {
    const auto draw = random() % 40;
    return sign_of(slope) | (draw == 0 ? either : draw == 1 ? zero | positive : draw < 5 ? zero : Signs());
  };
  const int size = static_cast<int>(b.size());
  SignedGraph graph{Texts(size),
                    std::vector<std::vector<Slope>>(size),
                    {{"u", Pattern(size), std::vector(size, false), std::vector(size, false)}},
                    ""};
  for (int i = 0; i < size; ++i) {
    graph.disturbances[0].slopes[i] = blurred(-b[i]);
    for (int j = 0; j < size; ++j) {
      const Slope slope{j, blurred(-a[i][j]), i == j ? positive : zero};
      if (slope.leading() != zero) graph.equations[i].push_back(slope);
    }
  }
  return graph;
}

Outcome outcome_of(const std::string& body) {
  const FlatText flat("model M input Real u(min = 1, max = 2, start = 1); " + body + " end M;");
  const SignedGraph graph = signed_graph(flat.model(), {}, std::vector{flat.symbol_of("u")});
  return respond(graph, graph.disturbances[0]);
}

std::string row_of(const std::string& body) {
  Texts cells;
  const Outcome outcome = outcome_of(body);
  cells.reserve(outcome.responses.size());
  for (const Response& response : outcome.responses)
    cells.push_back(response.initial.text() + '/' + response.final.text());
  return join(cells, " ");
}

TEST_CASE("the true response of a random stable matrix is always listed") {
  std::mt19937 random(1991);
  const auto entry = [&] { return random() % 5 < 3 ? 0.0 : static_cast<double>(random() % 7) - 3; };
  int sharp = 0;
  for (int tested = 0; tested < 3000;) {
    Vector b(2 + tested % 5);
    Matrix a(b.size(), b);
    std::ranges::generate(b, entry);
    for (Vector& row : a) std::ranges::generate(row, entry);
    for (std::size_t i = 0; i < b.size(); ++i) a[i][i] -= static_cast<double>(random() % 4);
    const Truth truth = truth_of(a, b);
    if (!truth.is_stable) continue;
    ++tested;
    CAPTURE(a, b);
    const SignedGraph graph = graph_of(a, b, random);
    const Outcome outcome = respond(graph, graph.disturbances[0]);
    REQUIRE(outcome.notes.empty());
    REQUIRE(std::ranges::count(outcome.patterns.found, truth.final) == 1);
    for (std::size_t i = 0; i < b.size(); ++i) {
      REQUIRE((outcome.responses[i].initial & truth.initial[i]) == truth.initial[i]);
      if (outcome.responses[i].final.is_strict()) ++sharp;
    }
  }
  CHECK(sharp > 1000);
}

TEST_CASE("the true response of a random uncertain matrix is listed on its branch") {
  std::mt19937 random(1988);
  const auto entry = [&] { return random() % 5 < 2 ? 0.0 : static_cast<double>(random() % 7) - 3; };
  int narrowed = 0;
  for (int tested = 0; tested < 100;) {
    // der(x) = (A + p*D) x + b u, for p from 0 to 1.
    Vector b(2 + tested % 4);
    std::ranges::generate(b, entry);
    std::array<Matrix, 3> at{Matrix(b.size(), b), Matrix(b.size(), b), Matrix(b.size(), b)};
    std::string text =
        concat("model M input Real u(min = 1, max = 2); parameter Real p = Settle.between(0, 1); Real x[", b.size(),
               "]; equation ");
    for (std::size_t i = 0; i < b.size(); ++i) {
      text += concat("der(x[", i + 1, "]) = (", b[i], ")*u");
      for (std::size_t j = 0; j < b.size(); ++j) {
        const double fixed = entry() - (i == j ? 3 : 0);
        const double varying = random() % 4 == 0 ? entry() : 0;
        for (int half = 0; half < 3; ++half) at[half][i][j] = fixed + varying * half / 2;
        text += concat(" + (", fixed, " + (", varying, ")*p)*x[", j + 1, "]");
      }
      text += "; ";
    }
    if (!std::ranges::all_of(at, [&](const Matrix& a) { return truth_of(a, b).is_stable; })) continue;
    ++tested;
    CAPTURE(text);
    const FlatText flat(text + "end M;");
    const std::vector disturbed{flat.symbol_of("u")};
    const SignedGraph graph = signed_graph(flat.model(), {}, disturbed);
    const std::vector by_graph{respond(graph, graph.disturbances[0])};
    const Outcome outcome = narrow_on_branch(flat.model(), {}, disturbed, graph, by_graph, 60).outcomes.at(0);
    for (const Matrix& a : at) {
      const Truth truth = truth_of(a, b);
      REQUIRE(std::ranges::count(outcome.patterns.found, truth.final) == 1);
      for (std::size_t i = 0; i < b.size(); ++i)
        REQUIRE((outcome.responses[i].initial & truth.initial[i]) == truth.initial[i]);
    }
    if (!outcome.has_signs_of(by_graph[0])) ++narrowed;
  }
  CHECK(narrowed > 35);
}

TEST_CASE("what cancels at all times does not move") {
  CHECK(row_of("Real a; Real b; Real d; equation der(a) = u - a; der(b) = u - b; d = a - b;") == "+/+ +/+ 0/0");
}

TEST_CASE("the gain on an error that an integrator brings to zero has no effect") {
  CHECK(row_of("Real x; Real e; Real i; equation e = 1 - x; der(i) = e/3; der(x) = u*e + i - x;") == "0/0 0/0 0/0");
}

TEST_CASE("an integrator brings a flow back") {
  const std::string tank = "Real h(min = 0); Real q; equation der(h) = 1 - q; q = u*sqrt(h);";
  CHECK(row_of(tank) == "-/- +/0");
  const Response flow = outcome_of(tank).responses[1];
  CHECK(flow.feedback == Feedback::compensatory);
  CHECK(flow.integrators == std::vector{0});
}

TEST_CASE("a band's slope has its sign, and a slope that is not proved has any") {
  CHECK(row_of("Real x; Real y; equation der(x) = u - x; y = Settle.decreasing(x, -x - 1, 1 - x);") == "+/+ -/-");
  CHECK(row_of("Real x; Real y; equation der(x) = u - x; y = sin(x);") == "+/+ +0-/+0-");
  CHECK(row_of("Real x(min = 1); Real y; equation der(x) = 2 - x; y = Settle.increasing(x, u*x, 3*x);") ==
        "0/0 +0-/+0-");
}

TEST_CASE("a flow has the same size in both of its balances") {
  CHECK(row_of("Real a(min = 1); Real b; equation der(a) = 1 + b - u*a; der(b) = u*a - 2*b;") == "-/- +/0");
}

TEST_CASE("a capacity does not move a steady state") {
  CHECK(row_of("Real x; equation der(x) = (1 - x)/u;") == "0/0");
  CHECK(row_of("Real x; equation der(x) = 1/u*(u - x);") == "+/+");
}

TEST_CASE("a conserved total leaves the end to the balances") {
  const Outcome outcome = outcome_of("Real a(min = 1); Real b; equation der(a) = b - u*a; der(b) = u*a - b;");
  CHECK_THAT(outcome.notes.at(0), Catch::Contains("not isolated"));
  CHECK(std::ranges::count(outcome.patterns.found, Pattern{negative, positive}) == 1);
}

TEST_CASE("symptoms point to a fault and its direction") {
  const FlatText flat("model M input Real u; input Real v; Real x; Real y; equation der(x) = u - x; y = x + v; end M;");
  const SignedGraph graph = signed_graph(flat.model(), {}, std::vector{flat.symbol_of("u"), flat.symbol_of("v")});
  const std::vector outcomes{respond(graph, graph.disturbances[0]), respond(graph, graph.disturbances[1])};
  const auto faults = faults_behind(graph, outcomes, std::vector<Symptom>{{0, zero}, {1, negative}});
  REQUIRE(faults.size() == 1);
  CHECK(faults[0].disturbance == "v");
  CHECK(faults[0].direction == negative);
}

}  // namespace
}  // namespace settle::signs
