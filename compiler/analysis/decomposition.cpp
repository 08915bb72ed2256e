#include "compiler/analysis/decomposition.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "compiler/analysis/subgraph.h"
#include "runtime/support/cheapest_matching.h"

namespace settle {
namespace {

constexpr int largest_separator = 3;
/// Of the best connected tears and of the best connected residuals, in every pairing.
constexpr std::size_t members_to_try = 4;

/// As many residuals as tears, in rising order.
struct Square {
  std::vector<int> residuals;
  std::vector<int> tears;
};

/// What is left of a square without one residual and one tear.
struct Cut {
  int residual;
  int tear;
  Square rest;
  std::vector<Square> loops;  // of the rest, in solving order
  std::size_t largest_loop = 0;
  std::size_t couplings = 0;
};

std::size_t arcs_in(const Incidence& incidence) {
  std::size_t count = 0;
  for (const std::vector<int>& row : incidence) count += row.size();
  return count;
}

std::vector<int> best_connected(const std::vector<int>& members, const Incidence& arcs) {
  std::vector<double> degrees;
  degrees.reserve(arcs.size());
  for (const std::vector<int>& row : arcs) degrees.push_back(static_cast<double>(row.size()));
  return picked(members, positions_of_largest(degrees, members_to_try));
}

class Decomposer {
 public:
  explicit Decomposer(const TearGraph& graph) : graph_(graph) {}

  [[nodiscard]] FeedbackNode node_for(const Square& square, int levels) const {
    FeedbackNode whole = paired(square);
    const std::size_t size = square.tears.size();
    const bool is_fully_connected = size > 2 && arcs_in(incidence_of(square)) == size * size;
    if (levels == 1 || size == 1 || is_fully_connected) return whole;

    FeedbackNode outer;
    Square rest = square;
    while (outer.tears.size() < std::min<std::size_t>(largest_separator, size / 2)) {
      std::optional<Cut> cut = best_cut(rest, whole);
      if (!cut) break;
      outer.tears.push_back(cut->tear);
      outer.residuals.push_back(cut->residual);
      // Each level multiplies the work of those inside it, so they must be much smaller to be worth it.
      const bool pays = outer.tears.size() == 1 ? 3 * cut->largest_loop <= 2 * size
                                                : cut->loops.size() > 1 && 3 * cut->largest_loop <= size;
      if (pays) {
        for (const Square& loop : cut->loops) outer.children.push_back(node_for(loop, levels - 1));
        return outer;
      }
      rest = std::move(cut->rest);
    }
    return whole;
  }

 private:
  [[nodiscard]] Incidence incidence_of(const Square& square) const {
    return subgraph(graph_.incidence, square.residuals, square.tears);
  }

  /// Minus the logarithm of each slope, relative to the largest in its row.
  [[nodiscard]] std::vector<double> weakness_of(int residual, const std::vector<int>& tears) const {
    constexpr double no_slope = 1000;
    std::vector<double> weakness;
    for (std::size_t k = 0; k < graph_.incidence[residual].size(); ++k) {
      if (!std::ranges::binary_search(tears, graph_.incidence[residual][k])) continue;
      const double slope = graph_.slopes[residual][k];
      weakness.push_back(slope == 0 ? no_slope : std::isfinite(slope) ? -std::log(std::abs(slope)) : 0);
    }
    const double least = std::ranges::min(weakness);
    for (double& value : weakness) value -= least;
    return weakness;
  }

  /// A loop without children, paired so that the product of the slopes is largest.
  [[nodiscard]] FeedbackNode paired(const Square& square) const {
    std::vector<std::vector<double>> costs;
    costs.reserve(square.residuals.size());
    for (const int residual : square.residuals) costs.push_back(weakness_of(residual, square.tears));
    const Matching matching = cheapest_matching(incidence_of(square), costs);
    return {square.tears, picked(square.residuals, matching.row_of_column), {}};
  }

  [[nodiscard]] std::optional<Cut> cut_at(const Square& square, int residual, int tear) const {
    Cut cut{residual, tear, {without(square.residuals, residual), without(square.tears, tear)}};
    const Incidence incidence = incidence_of(cut.rest);
    const Matching matching = maximum_matching(incidence, static_cast<int>(incidence.size()));
    if (!matching.is_perfect()) return std::nullopt;
    const std::vector<std::vector<int>> blocks = blocks_in_solving_order(incidence, matching);
    for (const std::vector<int>& rows : blocks) {
      cut.loops.push_back(
          {picked(cut.rest.residuals, rows), picked(cut.rest.tears, picked(matching.column_of_row, rows))});
      std::ranges::sort(cut.loops.back().tears);
    }
    cut.largest_loop = largest_size(blocks);
    cut.couplings = arcs_in(incidence);
    return cut;
  }

  /// Among equals, one of the pairs of `whole`, so that the inner loops keep their strong slopes.
  [[nodiscard]] std::optional<Cut> best_cut(const Square& square, const FeedbackNode& whole) const {
    const auto rank = [&](const Cut& cut) {
      const auto position = std::ranges::lower_bound(whole.tears, cut.tear) - whole.tears.begin();
      return std::tuple(cut.largest_loop, cut.couplings, whole.residuals[position] != cut.residual);
    };
    const Incidence incidence = incidence_of(square);
    const std::vector<int> residuals = best_connected(square.residuals, incidence);
    std::optional<Cut> best;
    for (const int tear : best_connected(square.tears, transposed(incidence, static_cast<int>(incidence.size())))) {
      for (const int residual : residuals) {
        if (!std::ranges::binary_search(graph_.incidence[residual], tear)) continue;
        std::optional<Cut> cut = cut_at(square, residual, tear);
        if (cut && (!best || rank(*cut) < rank(*best))) best = std::move(cut);
      }
    }
    return best;
  }

  const TearGraph& graph_;
};

}  // namespace

FeedbackNode decompose(const TearGraph& graph, int levels) {
  const std::vector<int> all = first_numbers(static_cast<int>(graph.incidence.size()));
  return Decomposer(graph).node_for({all, all}, levels);
}

}  // namespace settle
