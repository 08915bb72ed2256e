#include "runtime/expression/derived.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/given_slopes.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/outline.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// The whole Jacobian, by rows, as formulas in the function's inputs.
std::vector<Expr> table_of_slopes(const FunctionDefinition& function, std::span<const Partial> partials) {
  FunctionDefinition slopes{.name = function.name + "_slopes",
                            .description = concat("The slopes of ", function.name),
                            .file = function.file,
                            .line = function.line,
                            .inputs = function.inputs,
                            .input_names = function.input_names};
  for (const auto& [row, column, slope] : partials) {
    slopes.results.push_back(slope);
    slopes.result_names.push_back(concat('d', function.result_names[row], "_d", function.input_names[column]));
  }
  const std::vector<Expr> formulas = outline(slopes);
  std::vector<Expr> table(function.results.size() * function.inputs.size(), 0.0);
  for (std::size_t k = 0; k < partials.size(); ++k)
    table[partials[k].row * function.inputs.size() + partials[k].column] = formulas[k];
  return table;
}

Expr new_slope_local(Expr of) {
  Graph& graph = Graph::current();
  const std::string name = graph.name_of_local(of.index());
  return graph.new_local(name.empty() ? name : 'd' + name, LocalKind::slope);
}

/// The slope of each result. `slopes` are those of `operands`, which are the first values and the invariants.
std::vector<Expr> slopes_of_loop(WhileLoop loop, std::span<const Expr> operands, std::span<const Expr> slopes) {
  const std::size_t count = loop.locals.size();
  ExprMap<Expr> rates;
  for (std::size_t k = count; k < operands.size(); ++k) rates.emplace(operands[k], slopes[k]);
  const auto rate_of = [&](Expr node) {
    const auto found = rates.find(node);
    return found == rates.end() ? Expr() : found->second;
  };
  // Activity analysis: a local gets a slope only if one can reach it. So a counter has none.
  std::vector<Expr> next_slopes;
  for (bool has_grown = true; has_grown;) {
    next_slopes = directional_derivatives(loop.next, rate_of);
    has_grown = false;
    for (std::size_t k = 0; k < count; ++k) {
      if (rates.contains(loop.locals[k]) || (slopes[k].is(0) && next_slopes[k].is(0))) continue;
      rates.emplace(loop.locals[k], new_slope_local(loop.locals[k]));
      has_grown = true;
    }
  }
  std::vector<std::size_t> active;
  for (std::size_t k = 0; k < count; ++k) {
    if (!rates.contains(loop.locals[k])) continue;
    active.push_back(k);
    loop.locals.push_back(rates.at(loop.locals[k]));
    loop.first.push_back(slopes[k]);
    loop.next.push_back(next_slopes[k]);
  }
  const std::vector<Expr> results = results_of(loop);
  std::vector<Expr> result_slopes(count, 0.0);
  for (std::size_t k = 0; k < active.size(); ++k) result_slopes[active[k]] = results[count + k];
  return result_slopes;
}

}  // namespace

void give_slopes(int definition, std::span<const Partial> partials) {
  Graph& graph = Graph::current();
  const Expr number = definition;
  graph.memoized("slopes", {&number, 1}, [&] { return table_of_slopes(graph.definition(definition), partials); });
}

Expr slope_by_argument(Expr result, std::size_t argument) {
  const Expr call = result[0];
  const FunctionDefinition& function = definition_of(call);
  const std::vector<Expr>& table = Graph::current().memoized("slopes", call.arguments().first(1), [&] {
    return table_of_slopes(function, jacobian(function.results, function.inputs));
  });
  const Expr formula = table[static_cast<std::size_t>(result[1].value()) * function.inputs.size() + argument];
  return Rewriter([&](Expr node) {
    if (node.op() != Op::local) return node.is_constant() ? node : Expr();
    return arguments_of_call(call)[std::ranges::find(function.inputs, node) - function.inputs.begin()];
  })(formula);
}

Expr slope_of_loop_result(Expr result, const std::function<Expr(Expr)>& slope_of) {
  Graph& graph = Graph::current();
  const Expr loop = result[0];
  const std::vector<Expr>& operands =
      graph.memoized("operands", {&loop, 1}, [&] { return operands_of_loop(parts_of(loop)); });
  std::vector<Expr> key{loop};
  for (const Expr operand : operands) key.push_back(slope_of(operand));
  const auto derive = [&] { return slopes_of_loop(parts_of(loop), operands, std::span(key).subspan(1)); };
  return graph.memoized("slopes", key, derive)[static_cast<std::size_t>(result[1].value())];
}

}  // namespace settle
