#include "compiler/analysis/algebraic_ordering.h"

#include <algorithm>
#include <tuple>

#include "compiler/analysis/subgraph.h"
#include "runtime/support/cheapest_matching.h"

namespace settle {
namespace {

constexpr std::size_t separators_to_try = 4;

Matching match_directly(const LoopStructure& structure) {
  std::vector<std::vector<double>> costs;
  for (const std::vector<Occurrence>& equation : structure.equations) {
    std::vector<double>& row = costs.emplace_back();
    for (const Occurrence& occurrence : equation) {
      switch (occurrence.directness) {
        case Directness::as_written: row.push_back(0); break;
        case Directness::rearranged: row.push_back(1); break;
        case Directness::indirect: row.push_back(structure.size() * structure.tear_costs[occurrence.unknown]); break;
      }
    }
  }
  return cheapest_matching(structure.incidence, costs);
}

/// The strongly connected sets of several vertices among `vertices`.
std::vector<std::vector<int>> loops_among(const Incidence& needs, const std::vector<int>& vertices) {
  std::vector<std::vector<int>> loops = strong_components(subgraph(needs, vertices, vertices));
  std::erase_if(loops, [](const std::vector<int>& component) { return component.size() == 1; });
  for (std::vector<int>& loop : loops) loop = picked(vertices, loop);
  return loops;
}

/// The members of `loop` that the most paths go through for their cost.
std::vector<int> likely_separators(const LoopStructure& structure, const Incidence& needs,
                                   const std::vector<int>& loop) {
  const Incidence inward = subgraph(needs, loop, loop);
  const Incidence outward = transposed(inward, static_cast<int>(loop.size()));
  std::vector<double> merits;
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const auto paths = static_cast<double>(inward[k].size() * outward[k].size());
    merits.push_back(structure.tearing[loop[k]] == Tearing::never ? 0 : paths / structure.tear_costs[loop[k]]);
  }
  return picked(loop, positions_of_largest(merits, separators_to_try));
}

}  // namespace

std::vector<bool> tears_of_algebraic_ordering(const LoopStructure& structure) {
  const Matching matching = match_directly(structure);
  std::vector<bool> is_tear(structure.size(), false);
  std::vector<int> direct;
  Incidence needs;
  for (int unknown = 0; unknown < structure.size(); ++unknown) {
    const int equation = matching.row_of_column[unknown];
    is_tear[unknown] = structure.occurrence(equation, unknown).directness == Directness::indirect;
    if (!is_tear[unknown]) direct.push_back(unknown);
    needs.push_back(without(structure.incidence[equation], unknown));
  }

  for (std::vector<std::vector<int>> pending = loops_among(needs, direct); !pending.empty();) {
    const std::vector<int> loop = std::move(pending.back());
    pending.pop_back();
    const auto remainder = [&](int separator) { return loops_among(needs, without(loop, separator)); };
    std::vector<std::tuple<std::size_t, int, int>> trials;
    for (const int separator : likely_separators(structure, needs, loop)) {
      trials.emplace_back(largest_size(remainder(separator)), structure.tear_costs[separator], separator);
    }
    const int separator = std::get<2>(std::ranges::min(trials));
    is_tear[separator] = true;
    for (std::vector<int>& inner : remainder(separator)) pending.push_back(std::move(inner));
  }
  return is_tear;
}

}  // namespace settle
