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

/// Rouquette's DAD. The outer loop keeps the separator, the few tears and residuals without which the rest falls into
/// the smallest loops, and those are decomposed in turn. What has no such separator stays one loop, as does what lies
/// on the last of `levels`. Needs an irreducible graph.
[[nodiscard]] FeedbackNode decompose(const TearGraph& graph, int levels);

}  // namespace settle
