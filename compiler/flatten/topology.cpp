#include "compiler/flatten/topology.h"

#include <algorithm>

namespace settle::flattening {
namespace {

using Clauses = std::span<const ast::Clause>;

bool is_taken(const ast::Branch& branch, const Context& context) {
  if (!branch.condition) return true;
  const Expr condition = evaluate_condition(*branch.condition, context);
  return context.symbols().fix(condition, branch.condition->span, "this condition").value() != 0;
}

struct Walk {
  const ClauseTest& is_wanted;
  const std::function<void(const ast::Clause&, const Context&)>& visit;

  [[nodiscard]] bool finds_any(Clauses clauses) const {
    return std::ranges::any_of(clauses, [&](const ast::Clause& clause) {
      return is_wanted(clause) || finds_any(clause.body) ||
             std::ranges::any_of(clause.branches, [&](const ast::Branch& branch) { return finds_any(branch.body); });
    });
  }

  void run(Clauses clauses, const Context& context) const {
    for (const ast::Clause& clause : clauses) {
      if (!finds_any({&clause, 1})) continue;
      if (clause.kind == ast::Clause::Kind::for_loop) {
        for_each_iteration(clause.iterators, {clause.body}, context,
                           [&](const Context& inner) { run(clause.body, inner); });
      } else if (clause.kind == ast::Clause::Kind::if_clause) {
        const auto taken =
            std::ranges::find_if(clause.branches, [&](const ast::Branch& branch) { return is_taken(branch, context); });
        if (taken != clause.branches.end()) run(taken->body, context);
      } else if (is_wanted(clause)) {
        visit(clause, context);
      }
    }
  }
};

}  // namespace

bool is_connect(const ast::Clause& clause) { return clause.kind == ast::Clause::Kind::connect; }

void for_each_topological(World& world, const ClauseTest& is_wanted,
                          const std::function<void(const ast::Clause&, const Context&)>& visit) {
  const Walk walk{is_wanted, visit};
  Effects ignored;
  for (Instance* instance : world.instances) {
    for (Scope* scope : scopes_of(*instance)) {
      for (const ast::Section& section : scope->definition().sections) {
        if (!section.is_algorithm && !section.is_initial)
          walk.run(section.clauses, {.scope = scope, .effects = &ignored});
      }
    }
  }
}

}  // namespace settle::flattening
