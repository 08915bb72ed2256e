#include "tests/analysis/plan_checks.h"

#include <algorithm>
#include <array>
#include <catch2/catch.hpp>

#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

class PlanChecker {
 public:
  explicit PlanChecker(const EquationSystem& system) {
    for (const Unknown& unknown : system.unknowns) open_.insert(unknown.atom);
    for (const Equation& equation : system.equations) origins_.push_back(equation.origin);
  }

  void check(const SolvePlan& plan) {
    check(plan.steps);
    for (const Alias& alias : plan.aliases) {
      use(alias.value, alias.origin);
      define(alias.unknown);
    }
    std::ranges::sort(origins_);
    std::ranges::sort(used_origins_);
    REQUIRE(used_origins_ == origins_);
    REQUIRE(open_.empty());
  }

 private:
  void check(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        use(assignment->value, assignment->equation.origin);
        define(assignment->unknown);
        continue;
      }
      const Loop& loop = std::get<Loop>(step);
      for (const Unknown& tear : loop.tears) define(tear);
      check(loop.steps);
      for (const Equation& residual : loop.residuals) use(residual.residual(), residual.origin);
    }
  }

  void define(const Unknown& unknown) {
    if (open_.erase(unknown.atom) == 0) FAIL("an unknown is given twice");
  }

  void use(Expr formula, int origin) {
    used_origins_.push_back(origin);
    for (const Expr atom : atoms_in(formula)) {
      if (open_.contains(atom)) FAIL("an unknown is used before it is known");
    }
  }

  ExprSet open_;
  std::vector<int> origins_;
  std::vector<int> used_origins_;
};

void check_pairing(const TornLoop& loop) {
  REQUIRE(loop.residuals.size() == loop.tears.size());
  for (std::size_t k = 0; k < loop.tears.size(); ++k) {
    if (std::ranges::count(atoms_in(loop.residuals[k]), loop.tears[k]) == 0) FAIL("a residual lacks its tear");
  }
  for (const TornLoop& child : loop.children) check_pairing(child);
}

TornLoop expanded(const Loop& loop, ExprMap<Expr>& values, std::vector<TornLoop::Follower>& followers) {
  TornLoop torn{.tears = tear_atoms(loop), .method = loop.method};
  for (const Step& step : loop.steps) {
    if (const auto* const assignment = std::get_if<Assignment>(&step)) {
      followers.push_back({assignment->unknown.atom, substitution(values)(assignment->value)});
      values.emplace(followers.back().atom, followers.back().value);
    } else {
      torn.children.push_back(expanded(std::get<Loop>(step), values, followers));
    }
  }
  for (const Equation& equation : loop.residuals) torn.residuals.push_back(substitution(values)(equation.residual()));
  return torn;
}

}  // namespace

std::vector<TornLoop> torn_loops(const SolvePlan& plan) {
  std::vector<TornLoop> loops;
  for (const Step& step : plan.steps) {
    if (!std::holds_alternative<Loop>(step)) continue;
    ExprMap<Expr> values;
    std::vector<TornLoop::Follower> followers;
    loops.push_back(expanded(std::get<Loop>(step), values, followers));
    loops.back().followers = std::move(followers);
  }
  return loops;
}

SolvePlan checked_plan(const FlatModel& model, const EquationSystem& system) {
  SolvePlan plan = plan_solution(model, system);
  PlanChecker(system).check(plan);
  for (const TornLoop& loop : torn_loops(plan)) check_pairing(loop);
  return plan;
}

std::string tree_of(const FlatModel& model, std::span<const Step> steps) {
  constexpr std::array kinds = {"indirect", "simple", "nested", "aggregate", "complex"};
  std::vector<std::string> loops;
  for (const Step& step : steps) {
    if (const auto* loop = std::get_if<Loop>(&step)) {
      const std::string children = tree_of(model, loop->steps);
      loops.push_back(concat(kinds.at(static_cast<std::size_t>(loop->feedback)), "(",
                             join(names_of(model, tear_atoms(*loop)), " "), children.empty() ? "" : ": ", children,
                             ")"));
    }
  }
  return join(loops, " ");
}

}  // namespace settle
