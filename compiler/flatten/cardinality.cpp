#include "compiler/flatten/cardinality.h"

#include <algorithm>

#include "compiler/flatten/connections.h"

namespace settle::flattening {
namespace {

using Clauses = std::span<const ast::Clause>;

bool has_connection(Clauses clauses) {
  return std::ranges::any_of(clauses, [](const ast::Clause& clause) {
    return clause.kind == ast::Clause::Kind::connect || has_connection(clause.body) ||
           std::ranges::any_of(clause.branches, has_connection, &ast::Branch::body);
  });
}

bool is_taken(const ast::Branch& branch, const Context& context) {
  if (!branch.condition) return true;
  const Expr condition = evaluate_condition(*branch.condition, context);
  return context.symbols().fix(condition, branch.condition->span, "this condition").value() != 0;
}

void count_connections(Clauses clauses, const Context& context, ExprMap<int>& counts) {
  for (const ast::Clause& clause : clauses) {
    if (!has_connection({&clause, 1})) continue;
    if (clause.kind == ast::Clause::Kind::for_loop) {
      for_each_iteration(clause.iterators, {clause.body}, context,
                         [&](const Context& inner) { count_connections(clause.body, inner, counts); });
    } else if (clause.kind == ast::Clause::Kind::if_clause) {
      const auto taken =
          std::ranges::find_if(clause.branches, [&](const ast::Branch& branch) { return is_taken(branch, context); });
      if (taken != clause.branches.end()) count_connections(taken->body, context, counts);
    } else if (clause.kind == ast::Clause::Kind::connect && side_of(clause.left, context).has_value() &&
               side_of(clause.right, context).has_value()) {
      for (const ast::Expression* end : {&clause.left, &clause.right}) {
        for (const Expr variable : scalars_of(evaluate(*end, context))) ++counts[variable];
      }
    }
  }
}

ExprMap<int> count_all_connections(World& world) {
  const Temporarily counting(world.has_all_instances, false);  // a connection must not depend on the count
  ExprMap<int> counts;
  Effects ignored;
  for (Instance* instance : world.instances) {
    for (Scope* scope : scopes_of(*instance)) {
      for (const ast::Section& section : scope->definition().sections)
        count_connections(section.clauses, {.scope = scope, .effects = &ignored}, counts);
    }
  }
  return counts;
}

}  // namespace

Value cardinality(const Call& call) {
  World& world = call.context.world();
  const ast::Expression& connector = *call.match({"c"}, 1)[0];
  if (call.context.in_function) fail(call.span(), "a function cannot use cardinality()");
  if (connector.kind != ast::Expression::Kind::reference) fail(connector.span, "cardinality() needs a connector");
  if (!side_of(connector, call.context).has_value()) return integer_value(0);
  if (!world.has_all_instances) unsupported(call.span(), "cardinality() in parameters, sizes and around connections");
  if (!world.connection_counts) world.connection_counts = count_all_connections(world);
  const Value value = evaluate(connector, call.context);
  if (value.rank() > 0) fail(connector.span, "cardinality() needs one connector, but this is an array");
  std::vector<Expr> variables = scalars_of(value);
  std::erase_if(variables, [&](Expr scalar) { return !world.symbols.is_variable(scalar); });
  if (variables.empty()) unsupported(call.span(), "cardinality() of a connector without variables");
  int count = 0;
  for (const Expr variable : variables) count = std::max(count, (*world.connection_counts)[variable]);
  return integer_value(count);
}

}  // namespace settle::flattening
