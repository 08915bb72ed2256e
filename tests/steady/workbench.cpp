#include "tests/steady/workbench.h"

#include <algorithm>
#include <cmath>

#include "compiler/analysis/solve_plan.h"
#include "runtime/expression/tape.h"
#include "runtime/model/settings.h"
#include "runtime/model/steady_system.h"

namespace settle {

Workbench::Workbench(const std::string& body, Strategy strategy) {
  Library library;
  library.add_source("M.mo", "model M " + body + "\nend M;\n");
  prepare(library, "M", {}, strategy);
}

Workbench::Workbench(const std::string& path, const std::string& name, const Overrides& sizes, Strategy strategy) {
  Library library;
  library.add_path(SETTLE_SOURCE_DIR "/" + path);
  prepare(library, name, sizes, strategy);
}

void Workbench::prepare(Library& library, const std::string& name, const Overrides& sizes, Strategy strategy) {
  model_ = flatten(library, name, sizes).model;
  system_ = at_rest(model_).system;
  loops_ = torn_loops(plan_solution(model_, system_));
  ladder_.emplace(model_, system_, Ladder::Options{.strategy = strategy, .loops = loops_, .is_steady_state = true});
}

bool Workbench::solve(const std::vector<std::string>& settings) {
  point_ = given_values(model_, parse_settings(model_, settings));
  summary_ = ladder_->solve(point_);
  return summary_.converged;
}

bool Workbench::solve_again(const std::vector<std::string>& settings) {
  const Point givens = given_values(model_, parse_settings(model_, settings));
  for (const Expr given : symbols_where(model_, is_given)) point_.set(given, givens[given]);
  summary_ = ladder_->solve_from_guess(point_);
  return summary_.converged;
}

double Workbench::operator[](const std::string& name) const {
  const auto found = std::ranges::find(model_.variables, name, &Variable::name);
  REQUIRE(found != model_.variables.end());
  return point_[symbol(static_cast<int>(found - model_.variables.begin()))];
}

double Workbench::largest_residual() const {
  double largest = 0;
  for (const Equation& equation : system_.equations) {
    largest = max(largest, std::abs(evaluate(equation.residual(), point_)));
  }
  return largest;
}

}  // namespace settle
