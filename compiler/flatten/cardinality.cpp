#include "compiler/flatten/cardinality.h"

#include <algorithm>

#include "compiler/flatten/connections.h"
#include "compiler/flatten/topology.h"

namespace settle::flattening {
namespace {

ExprMap<int> count_all_connections(World& world) {
  const Temporarily counting(world.has_all_instances, false);  // a connection must not depend on the count
  ExprMap<int> counts;
  for_each_topological(world, is_connect, [&](const ast::Clause& clause, const Context& context) {
    if (!side_of(clause.left, context).has_value() || !side_of(clause.right, context).has_value()) return;
    for (const ast::Expression* end : {&clause.left, &clause.right}) {
      for (const Expr variable : scalars_of(evaluate(*end, context))) ++counts[variable];
    }
  });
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
