#pragma once
#include <vector>

#include "runtime/support/bipartite.h"

namespace settle {

/// A torn block with its assignments abstracted away: rows are residuals, and columns are tears.
struct TearGraph {
  Incidence incidence;
  std::vector<std::vector<double>> slopes;  ///< estimates, in the shape of `incidence`
};

/// One level of the feedback tree. Residual k depends on tear k.
struct FeedbackNode {
  std::vector<int> tears;
  std::vector<int> residuals;
  std::vector<FeedbackNode> children;  ///< in solving order
};

/// Rouquette's Algorithm 2, DAD, on an irreducible graph. A vertex is a tear with its residual, so taking it out cuts
/// the edge by which that residual feeds back.
///
/// The outer loop keeps a separator (separator.h), and the strongly connected components that are left are decomposed
/// in turn. While one of those has more than two thirds of the tears, its separator joins the outer loop's, so the
/// depth grows at most with the logarithm of their number. What is fully connected stays one loop.
///
/// `effort` is shared by the searches for separators. With less of it they may be larger, but they always separate.
[[nodiscard]] FeedbackNode decompose(const TearGraph& graph, long effort);

/// Only pairs the residuals with the tears.
[[nodiscard]] FeedbackNode as_one_loop(const TearGraph& graph);

/// Would the outermost loop have many children for its tears, as a header with its branches has and a mesh has not?
[[nodiscard]] bool has_parallel_branches(const TearGraph& graph, long effort);

}  // namespace settle
