#include "tests/steady/workbench.h"

#include <algorithm>
#include <cmath>

#include "compiler/lowering/pipeline.h"
#include "compiler/qp/hidden_invariants.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/tape.h"
#include "runtime/model/settings.h"
#include "runtime/program/givens.h"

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
  model_ = flatten(library, name, sizes, Calls::inlined).model;
  qp::add_hidden_invariants(model_);
  system_ = at_rest(model_).system;
  steady_ = lower_steady_state(model_);
  ladder_.emplace(model_, steady_, frame_.emplace(steady_.program), strategy);
}

bool Workbench::take(const SolveSummary& summary) {
  summary_ = summary;
  for (int k = 0; k < std::ssize(model_.variables); ++k) point_.set(symbol(k), (*frame_)[symbol(k)]);
  return summary.converged;
}

bool Workbench::solve(const std::vector<std::string>& settings) {
  *frame_ = frame_with(steady_.program, parse_settings(model_, settings));
  return take(ladder_->solve());
}

bool Workbench::solve_again(const std::vector<std::string>& settings) {
  *frame_ = frame_with(steady_.program, parse_settings(model_, settings));
  for (const Expr unknown : symbols_where(model_, is_unknown)) (*frame_)[unknown.index()] = point_[unknown];
  return take(ladder_->solve_from_guess());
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
