#include <algorithm>
#include <catch2/catch.hpp>

#include "compiler/flatten/flatten.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/graph.h"
#include "runtime/support/text.h"
#include "tests/analysis/plan_checks.h"

namespace settle {
namespace {

struct Planned {
  void plan_example(const std::string& path) {
    library.add_path(SETTLE_SOURCE_DIR "/generated-examples/" + path);
    plan_library();
  }

  void plan_text(const std::string& text) {
    library.add_source("M.mo", text);
    plan_library();
  }

  void plan_library() {
    model = flatten(library, "", {}, Calls::inlined).model;
    plan = checked_plan(model, at_rest(model).system);
    tears = names_of(model, iterated_atoms(plan.steps));
  }

  ScopedGraph graph;
  Library library;
  FlatModel model;
  SolvePlan plan;
  std::vector<std::string> tears;
};

void check_is_as_written(const Loop& loop) {
  for (const Step& step : loop.steps) {
    if (const auto* child = std::get_if<Loop>(&step)) {
      check_is_as_written(*child);
    } else {
      CHECK(std::get<Assignment>(step).value == std::get<Assignment>(step).equation.right);
    }
  }
}

TEST_CASE_METHOD(Planned, "The evaporator has a loop for each branch inside the pump's") {
  plan_example("evaporator/Evaporator.mo");
  CHECK(tree_of(model, plan.steps) == "aggregate(m: simple(p1) simple(p2))");
  const Loop& outer = std::get<Loop>(plan.steps.at(4));
  CHECK(std::get<Loop>(outer.steps.at(6)).steps.size() == 11);
}

TEST_CASE_METHOD(Planned, "The town's pipes need one flow for each ring and one for the tower") {
  plan_example("pipes/Pipes.mo");
  CHECK(tears.size() == 12);
}

TEST_CASE_METHOD(Planned, "The power grid searches for voltages and angles, and keeps its flows as written") {
  plan_example("ieee14/Ieee14.mo");
  CHECK(tears.size() == 22);
  for (const Step& step : plan.steps) {
    if (const auto* loop = std::get_if<Loop>(&step)) check_is_as_written(*loop);
  }
}

TEST_CASE_METHOD(Planned,
                 "A small mesh of pipes needs one flow for each ring, and a larger one is solved as a sparse network") {
  const int side = GENERATE(4, 6, 10);
  plan_text(concat("model Mesh constant Integer n = ", side, R"(;
      parameter Real k = 1e8;
      Real p[n, n](each start = 1e5), east[n, n - 1](each start = 0.01), south[n - 1, n](each start = 0.01);
    equation
      for i in 1:n, j in 1:n - 1 loop
        p[i, j] - p[i, j + 1] = k*east[i, j]*abs(east[i, j]);
        p[j, i] - p[j + 1, i] = k*south[j, i]*abs(south[j, i]);
      end for;
      for i in 1:n, j in 1:n loop
        if i == 1 and j == 1 then
          p[i, j] = 5e5;
        else
          (if j > 1 then east[i, j - 1] else 0) + (if i > 1 then south[i - 1, j] else 0)
            = (if j < n then east[i, j] else 0) + (if i < n then south[i, j] else 0) + 0.001;
        end if;
      end for;
    end Mesh;)"));
  if (side < 10) {
    CHECK(std::ssize(tears) == (side - 1) * (side - 1));
  } else {
    CHECK(std::ranges::count_if(tears, [](const std::string& tear) { return tear.front() == 'p'; }) == side * side - 1);
  }
}

TEST_CASE_METHOD(Planned, "A cascade is not solved by stepping from stage to stage") {
  plan_text(R"(model Cascade
      parameter Real L = 2, V = 3;
      Real x[20](each min = 0, each max = 1, each start = 0.5), y[20](each min = 0, each max = 1, each start = 0.5);
    equation
      for i in 1:20 loop
        y[i] = 2*x[i]/(1 + x[i]);
        der(x[i]) = L*((if i < 20 then x[i + 1] else 0.9) - x[i]) + V*((if i > 1 then y[i - 1] else 0.1) - y[i]);
      end for;
    end Cascade;)");
  CHECK(tears.size() == 20);
  for (const std::string& tear : tears) CHECK(tear.front() == 'x');
}

TEST_CASE_METHOD(Planned, "The annotation chooses the tear and the method") {
  plan_text(R"(model Valves
      Real p(start = 1);
      Real m annotation(__Settle(tear = true, method = "bracketing"));
    equation
      m = sqrt(6 - p);
      p = 2 + m^2;
    end Valves;)");
  CHECK(tree_of(model, plan.steps) == "simple(m)");
  CHECK(std::get<Loop>(plan.steps.at(0)).method == LoopMethod::bracketing);
}

}  // namespace
}  // namespace settle
