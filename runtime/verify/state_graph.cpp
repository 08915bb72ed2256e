#include "runtime/verify/state_graph.h"

#include <algorithm>

namespace settle::verifying {

std::vector<int> StateGraph::path_to(int state) const {
  std::vector<int> path;
  for (; state >= 0; state = states[state].predecessor) path.push_back(state);
  std::ranges::reverse(path);
  return path;
}

std::vector<int> StateGraph::dead_ends() const {
  std::vector<int> found;
  for (std::size_t k = 0; k < states.size() && obstacle.empty(); ++k) {
    if (states[k].successors.empty()) found.push_back(static_cast<int>(k));
  }
  return found;
}

}  // namespace settle::verifying
