#include "runtime/expression/outline.h"

#include <algorithm>
#include <map>

#include "runtime/expression/graph.h"
#include "runtime/expression/slice.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Of a result that is no longer than a call of it would be.
constexpr std::size_t most_operations_in_place = 6;
/// Each definition repeats the work that it shares with the others. For the n partial sums of a vector that is n/2
/// times the work, so beyond this factor a body is not split.
constexpr std::size_t most_repetition = 8;

using Positions = std::vector<std::size_t>;

template <class Item>
std::vector<Item> items_at(const std::vector<Item>& items, const Positions& positions) {
  std::vector<Item> picked;
  picked.reserve(positions.size());
  for (const std::size_t position : positions) picked.push_back(items[position]);
  return picked;
}

/// The positions of the inputs that a part of the function uses.
Positions inputs_in(const Slice& slice, const FunctionDefinition& whole) {
  Positions used;
  for (std::size_t k = 0; k < whole.inputs.size(); ++k) {
    if (slice.nodes.contains(whole.inputs[k])) used.push_back(k);
  }
  return used;
}

/// The large results, grouped by the inputs that they use. None if the function is better left whole.
std::vector<Positions> groups_of_large_results(const FunctionDefinition& whole) {
  const Slice all = slice_of(whole.results);
  std::size_t split_size = 0;
  std::vector<Positions> groups;
  std::map<Positions, std::size_t> numbers;
  for (std::size_t k = 0; k < whole.results.size(); ++k) {
    Slice slice = slice_of(whole.results[k]);
    if (!slice.has_loop && slice.operation_count <= most_operations_in_place) continue;
    if (slice.has_loop) slice = slice_of(without_dead_locals({&whole.results[k], 1}));
    const auto [entry, is_new] = numbers.try_emplace(inputs_in(slice, whole), groups.size());
    if (is_new) {
      groups.emplace_back();
      split_size += slice.operation_count;
      if (!all.has_loop && split_size > most_repetition * all.operation_count) return {};
    }
    groups[entry->second].push_back(k);
  }
  return groups;
}

/// The results with their locals numbered from 0, so that two elaborations of one text give the same nodes.
std::vector<Expr> canonical_results(const FunctionDefinition& definition) {
  ExprMap<Expr> numbered;
  for (const std::vector<Expr>& locals : {definition.inputs, find_all(definition.results, Op::local)}) {
    for (const Expr each : locals) numbered.try_emplace(each, local(static_cast<int>(numbered.size())));
  }
  Rewriter renumber = substitution(numbered);
  std::vector<Expr> results = definition.results;
  for (Expr& result : results) result = renumber(result);
  return results;
}

int number_of_definition(const FunctionDefinition& definition) {
  Graph& graph = Graph::current();
  const std::string topic = concat("definition ", definition.name, ' ', definition.file, ':', definition.line);
  const auto add = [&] { return std::vector{Expr(graph.add_definition(definition))}; };
  return static_cast<int>(graph.memoized(topic, canonical_results(definition), add)[0].value());
}

}  // namespace

std::vector<Expr> outline(const FunctionDefinition& whole) {
  std::vector<Expr> formulas = whole.results;
  for (const Positions& group : groups_of_large_results(whole)) {
    const std::vector<Expr> results = without_dead_locals(items_at(whole.results, group));
    const Positions inputs = inputs_in(slice_of(results), whole);
    const FunctionDefinition part{.name = whole.name,
                                  .description = whole.description,
                                  .file = whole.file,
                                  .line = whole.line,
                                  .inputs = items_at(whole.inputs, inputs),
                                  .input_names = items_at(whole.input_names, inputs),
                                  .results = results,
                                  .result_names = items_at(whole.result_names, group)};
    const Expr call = call_of(number_of_definition(part), part.inputs);
    for (std::size_t k = 0; k < group.size(); ++k) formulas[group[k]] = result_of(call, static_cast<int>(k));
  }
  return formulas;
}

}  // namespace settle
