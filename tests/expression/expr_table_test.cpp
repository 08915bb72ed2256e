#include "runtime/expression/expr_table.h"

#include <catch2/catch.hpp>
#include <random>

#include "runtime/expression/graph.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

TEST_CASE("Tables of nodes agree with a hash map, whether few of the nodes are in them or many") {
  const ScopedGraph graph;
  constexpr int node_count = 300'000;
  for (int k = 0; k < node_count; ++k) symbol(k);
  std::mt19937 random(1);
  const int entries = GENERATE(5, 100, 20'000);
  ExprMap<int> expected;
  ExprTable<int> table(-1);
  ExprMarks marks;
  int mistakes = 0;
  for (int k = 0; k < entries; ++k) {
    const Expr node = k % 7 == 6 ? sin(symbol(k)) : symbol(static_cast<int>(random() % node_count));
    if (marks.insert(node) == expected.contains(node)) ++mistakes;
    table.set(node, expected[node] = k);
  }
  for (int k = 0; k < node_count; ++k) {
    const Expr node = k < entries ? sin(symbol(k)) : symbol(k);
    const bool is_set = expected.contains(node);
    if (marks.contains(node) != is_set || table[node] != (is_set ? expected[node] : -1)) ++mistakes;
  }
  CHECK(mistakes == 0);
}

TEST_CASE("Renumbered symbols keep their expressions") {
  const ScopedGraph graph;
  const Expr before = sin(symbol(0)) * symbol(2);
  Graph::current().renumber_symbols(std::array{1, 2, 0});
  CHECK(before == sin(symbol(1)) * symbol(0));
  CHECK(symbol(2).index() == 2);
}

}  // namespace
}  // namespace settle
