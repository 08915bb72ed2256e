#pragma once
#include <optional>
#include <tuple>
#include <vector>

#include "runtime/support/bipartite.h"

namespace settle {

/// Vertices without which a directed graph is no longer strongly connected.
struct Separator {
  std::vector<int> vertices;  ///< in rising order
  std::size_t largest_component = 0;
  std::size_t arcs_left = 0;
  bool is_balanced = false;

  /// Lower is better.
  [[nodiscard]] auto rank() const { return std::tuple(!is_balanced, vertices.size(), largest_component, arcs_left); }
};

/// The smallest separator, by maximum flows between pairs of vertices (Even's algorithm). A larger one goes before it
/// if only that is balanced: if it leaves no component of more than `largest_wanted` vertices. To find those, what a
/// separator has cut off is aggregated into one vertex, and the smaller graph is separated in turn.
///
/// `needs` must be strongly connected. There is no separator just if it is fully connected. After looking at about
/// `effort` arcs, it settles for the best so far.
[[nodiscard]] std::optional<Separator> find_separator(const Incidence& needs, std::size_t largest_wanted, long effort);

}  // namespace settle
