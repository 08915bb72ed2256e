#include "compiler/analysis/decomposition.h"

#include <algorithm>
#include <bit>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "compiler/analysis/separator.h"
#include "compiler/analysis/subgraph.h"

namespace settle {
namespace {

constexpr long ample_effort = 100'000'000;

/// Residual k depends on tear k, and on those that it is joined to.
struct Loops {
  explicit Loops(int size) : needs(size) {
    for (int vertex = 0; vertex < size; ++vertex) needs[vertex] = {vertex};
  }

  void add_arc(int from, int to) {
    const auto place = std::ranges::lower_bound(needs[from], to);
    if (place == needs[from].end() || *place != to) needs[from].insert(place, to);
  }
  void join(int a, int b) {
    add_arc(a, b);
    add_arc(b, a);
  }

  [[nodiscard]] TearGraph graph() const {
    TearGraph graph{needs, {}};
    for (int row = 0; row < std::ssize(needs); ++row) {
      graph.slopes.emplace_back();
      for (const int column : needs[row]) graph.slopes.back().push_back(column == row ? 2 : 1);
    }
    return graph;
  }

  Incidence needs;
};

Loops random_loops(int size, int arcs, std::mt19937& random) {
  Loops loops(size);
  for (int vertex = 0; vertex < size; ++vertex) loops.add_arc(vertex, (vertex + 1) % size);
  for (int arc = 0; arc < arcs; ++arc) {
    const auto from = static_cast<int>(random() % size);
    loops.add_arc(from, static_cast<int>(random() % size));
  }
  return loops;
}

/// By trying every set. 0 if there is no separator.
int smallest_separator_size(const Incidence& needs) {
  const int size = static_cast<int>(needs.size());
  int smallest = 0;
  for (unsigned set = 1; set < 1U << size; ++set) {
    if (smallest != 0 && std::popcount(set) >= smallest) continue;
    std::vector<int> rest = first_numbers(size);
    std::erase_if(rest, [&](int vertex) { return (set >> vertex & 1U) != 0; });
    if (strong_components(subgraph(needs, rest, rest)).size() > 1) smallest = std::popcount(set);
  }
  return smallest;
}

int depth_of(const FeedbackNode& node) {
  int deepest = 0;
  for (const FeedbackNode& child : node.children) deepest = std::max(deepest, depth_of(child));
  return deepest + 1;
}

/// Each tear is searched for once, and a residual needs only tears that have a value by then.
void check_order(const FeedbackNode& node, const Incidence& needs, std::vector<bool>& has_value) {
  for (const int tear : node.tears) {
    REQUIRE_FALSE(has_value[tear]);
    has_value[tear] = true;
  }
  for (const FeedbackNode& child : node.children) check_order(child, needs, has_value);
  for (const int residual : node.residuals) {
    REQUIRE(std::ranges::all_of(needs[residual], [&](int tear) { return has_value[tear]; }));
  }
}

TEST_CASE("A separator is as small as any, where balance does not count") {
  std::mt19937 random(18);
  for (int trial = 0; trial < 100; ++trial) {
    const int size = 3 + trial % 6;
    const Incidence needs = random_loops(size, static_cast<int>(random() % (2 * size * size)), random).needs;
    const std::optional<Separator> separator = find_separator(needs, size, ample_effort);
    CAPTURE(needs);
    REQUIRE((separator ? std::ssize(separator->vertices) : 0) == smallest_separator_size(needs));
  }
}

TEST_CASE("What is cut off is aggregated, until the separator between whole branches shows") {
  // Each branch is a chain of three, which its first tear alone cuts off.
  const int hubs = GENERATE(2, 4, 7);
  constexpr int branches = 12;
  Loops loops(hubs + 3 * branches);
  for (int first = hubs; first < hubs + 3 * branches; first += 3) {
    for (int hub = 0; hub < hubs; ++hub) loops.join(hub, first);
    loops.join(first, first + 1);
    loops.join(first + 1, first + 2);
  }
  const FeedbackNode tree = decompose(loops.graph(), ample_effort);
  CHECK(tree.tears == first_numbers(hubs));
  CHECK(tree.children.size() == branches);
  CHECK(has_parallel_branches(loops.graph(), ample_effort) == (hubs < 7));
}

TEST_CASE("A binary tree of loops keeps all its levels") {
  Loops loops(63);
  for (int vertex = 1; vertex < 63; ++vertex) loops.join(vertex, (vertex - 1) / 2);
  const FeedbackNode tree = decompose(loops.graph(), ample_effort);
  CHECK(tree.tears == std::vector{0});
  CHECK(depth_of(tree) == 6);
}

TEST_CASE("Separators that each cut off little become one level") {
  constexpr int core = 12;
  Loops loops(2 * core);
  for (int vertex = 0; vertex < core; ++vertex) {
    loops.join(vertex, core + vertex);
    for (int other = 0; other < vertex; ++other) loops.join(vertex, other);
  }
  const FeedbackNode tree = decompose(loops.graph(), ample_effort);
  CHECK(tree.tears.size() == 4);
  CHECK(depth_of(tree) <= 7);
}

TEST_CASE("Random loops get trees that can be solved in order, with any effort") {
  const long effort = GENERATE(0L, ample_effort);
  std::mt19937 random(2);
  for (int size = 2; size < 40; ++size) {
    const Loops loops = random_loops(size, static_cast<int>(random() % (4 * size)), random);
    const FeedbackNode tree = decompose(loops.graph(), effort);
    std::vector<bool> has_value(size);
    check_order(tree, loops.needs, has_value);
    CHECK(std::ranges::count(has_value, true) == size);
    CHECK(depth_of(tree) <= 2 + std::log(size) / std::log(1.5));
  }
}

}  // namespace
}  // namespace settle
