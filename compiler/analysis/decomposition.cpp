#include "compiler/analysis/decomposition.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "compiler/analysis/separator.h"
#include "compiler/analysis/subgraph.h"
#include "runtime/support/cheapest_matching.h"

namespace settle {
namespace {

/// As many residuals as tears, in rising order.
struct Square {
  std::vector<int> residuals;
  std::vector<int> tears;

  [[nodiscard]] std::size_t size() const { return tears.size(); }
};

/// Each level multiplies the work of those inside it, so they should be much smaller.
std::size_t largest_child_of(const Square& square) { return 2 * square.size() / 3; }

Square left_without(Square square, const FeedbackNode& separator) {
  for (const int residual : separator.residuals) std::erase(square.residuals, residual);
  for (const int tear : separator.tears) std::erase(square.tears, tear);
  return square;
}

/// Which residual closes the loop of which tear. The smallest separator has the same size under every pairing, but
/// leaves other loops.
enum class Pairing {
  by_slopes,     ///< so that their product is largest
  by_structure,  ///< a tear that many residuals need, with a residual that needs many tears; then by slopes
};

/// The weakness of a slope of zero. No double has a logarithm that large.
constexpr double no_slope = 1000;

class Decomposer {
 public:
  Decomposer(const TearGraph& graph, long effort) : graph_(graph), effort_(effort) {}

  [[nodiscard]] Square whole() const {
    const std::vector<int> all = first_numbers(static_cast<int>(graph_.incidence.size()));
    return {all, all};
  }

  [[nodiscard]] FeedbackNode node_for(const Square& square) const {
    FeedbackNode outer;
    const std::vector<Square> loops = separate(square, outer);
    if (outer.tears.empty()) return paired(square, Pairing::by_slopes);
    for (const Square& loop : loops) outer.children.push_back(node_for(loop));
    return outer;
  }

  [[nodiscard]] bool has_branches(const Square& square) const {
    // One tear cuts any chain in two, and a row of tears any mesh.
    constexpr std::size_t fewest_for_each_tear = 3;
    const FeedbackNode separator = separator_of(square, largest_child_of(square));
    const std::vector<Square> loops = loops_of(left_without(square, separator));
    return !separator.tears.empty() && loops.size() >= fewest_for_each_tear * separator.tears.size() &&
           std::ranges::max(loops, {}, &Square::size).size() <= largest_child_of(square);
  }

  /// A loop without children.
  [[nodiscard]] FeedbackNode paired(const Square& square, Pairing pairing) const {
    return {square.tears, picked(square.residuals, matching_of(square, pairing).row_of_column), {}};
  }

 private:
  /// Puts the separator into `outer`, and gives the loops that are left without it, in solving order.
  [[nodiscard]] std::vector<Square> separate(Square square, FeedbackNode& outer) const {
    const std::size_t largest_wanted = largest_child_of(square);
    std::vector<Square> loops{square};
    while (true) {
      const Square& largest = *std::ranges::max_element(loops, {}, &Square::size);
      if (largest.size() <= largest_wanted) break;
      const FeedbackNode separator = separator_of(largest, largest_wanted);
      if (separator.tears.empty()) break;
      for (std::size_t k = 0; k < separator.tears.size(); ++k) {
        const auto place = std::ranges::lower_bound(outer.tears, separator.tears[k]) - outer.tears.begin();
        outer.tears.insert(outer.tears.begin() + place, separator.tears[k]);
        outer.residuals.insert(outer.residuals.begin() + place, separator.residuals[k]);
      }
      square = left_without(std::move(square), separator);
      loops = loops_of(square);
    }
    return loops;
  }

  [[nodiscard]] Incidence incidence_of(const Square& square) const {
    return subgraph(graph_.incidence, square.residuals, square.tears);
  }

  /// Minus the logarithm of each slope, relative to the largest in its row.
  [[nodiscard]] std::vector<double> weakness_of(int residual, const std::vector<int>& tears) const {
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

  [[nodiscard]] Matching matching_of(const Square& square, Pairing pairing) const {
    const Incidence incidence = incidence_of(square);
    const Incidence users = transposed(incidence, static_cast<int>(square.size()));
    std::vector<std::vector<double>> costs;
    for (std::size_t row = 0; row < square.size(); ++row) {
      std::vector<double>& own = costs.emplace_back(weakness_of(square.residuals[row], square.tears));
      for (std::size_t k = 0; pairing == Pairing::by_structure && k < own.size(); ++k) {
        const auto misfit = static_cast<double>(std::ssize(incidence[row]) - std::ssize(users[incidence[row][k]]));
        own[k] += no_slope * misfit * misfit;
      }
    }
    return cheapest_matching(incidence, costs);
  }

  [[nodiscard]] std::vector<Square> loops_of(const Square& square) const {
    const Incidence incidence = incidence_of(square);
    const Matching matching = maximum_matching(incidence, static_cast<int>(incidence.size()));
    std::vector<Square> loops;
    for (const std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
      loops.push_back({picked(square.residuals, rows), picked(square.tears, picked(matching.column_of_row, rows))});
      std::ranges::sort(loops.back().tears);
    }
    return loops;
  }

  /// Without tears if there is none. Among equals, the inner loops keep their strong slopes.
  [[nodiscard]] FeedbackNode separator_of(const Square& square, std::size_t largest_wanted) const {
    if (square.size() == 1) return {};
    const FeedbackNode strong = paired(square, Pairing::by_slopes);
    // Two tears that need each other are fully connected, but also the smallest loop within a loop.
    if (square.size() == 2) return {{strong.tears[0]}, {strong.residuals[0]}, {}};

    const auto search = [&](const FeedbackNode& pairs) {
      return find_separator(subgraph(graph_.incidence, pairs.residuals, pairs.tears), largest_wanted, share_of(square));
    };
    const auto part_of = [](const FeedbackNode& pairs, const Separator& separator) {
      return FeedbackNode{picked(pairs.tears, separator.vertices), picked(pairs.residuals, separator.vertices), {}};
    };
    const std::optional<Separator> first = search(strong);
    if (!first) return {};
    const FeedbackNode alike = paired(square, Pairing::by_structure);
    const std::optional<Separator> second = alike.residuals == strong.residuals ? std::nullopt : search(alike);
    return second && second->rank() < first->rank() ? part_of(alike, *second) : part_of(strong, *first);
  }

  /// The effort for one search.
  [[nodiscard]] long share_of(const Square& square) const {
    constexpr long searches_in_a_tree = 12;
    constexpr long enough_for_a_few_tears = 10'000;
    const long share = effort_ * std::ssize(square.tears) / std::ssize(graph_.incidence) / searches_in_a_tree;
    return std::max(share, enough_for_a_few_tears);
  }

  const TearGraph& graph_;
  long effort_;
};

}  // namespace

FeedbackNode decompose(const TearGraph& graph, long effort) {
  const Decomposer decomposer(graph, effort);
  return decomposer.node_for(decomposer.whole());
}

FeedbackNode as_one_loop(const TearGraph& graph) {
  const Decomposer decomposer(graph, 0);
  return decomposer.paired(decomposer.whole(), Pairing::by_slopes);
}

bool has_parallel_branches(const TearGraph& graph, long effort) {
  const Decomposer decomposer(graph, effort);
  return decomposer.has_branches(decomposer.whole());
}

}  // namespace settle
