#include "runtime/expression/slice.h"

#include <algorithm>

#include "runtime/expression/loop.h"

namespace settle {

Slice slice_of(std::span<const Expr> roots) {
  Slice slice;
  ExprMap<std::vector<Expr>> sources;  // of each local of the loops seen so far: its first and next values
  std::vector<Expr> pending(roots.rbegin(), roots.rend());
  while (!pending.empty()) {
    const Expr node = pending.back();
    pending.pop_back();
    if (!node.exists() || node.is_constant() || !slice.nodes.insert(node).second) continue;
    if (is_atom(node) || node.op() == Op::local) {
      slice.leaves.push_back(node);
      if (const auto found = sources.find(node); found != sources.end())
        pending.insert(pending.end(), found->second.begin(), found->second.end());
    } else if (node.op() == Op::loop) {
      slice.has_loop = true;
      const WhileLoop loop = parts_of(node);
      pending.push_back(loop.condition);
      for (std::size_t k = 0; k < loop.locals.size(); ++k) {
        std::vector<Expr>& own = sources[loop.locals[k]];
        own.insert(own.end(), {loop.first[k], loop.next[k]});
        // A loop shares its locals with the loop of its slopes, so this one may be needed already.
        if (slice.nodes.contains(loop.locals[k])) pending.insert(pending.end(), {loop.first[k], loop.next[k]});
      }
    } else if (node.op() == Op::loop_result && node[0].op() == Op::loop) {
      pending.insert(pending.end(), {node[0][1 + static_cast<std::size_t>(node[1].value())], node[0]});
    } else {
      slice.operation_count += node.op() == Op::sum ? node.arguments().size() - 1 : 1;
      pending.insert(pending.end(), node.arguments().rbegin(), node.arguments().rend());
    }
  }
  std::erase_if(slice.leaves, [&](Expr leaf) { return sources.contains(leaf); });
  return slice;
}

std::vector<Expr> without_dead_locals(std::span<const Expr> roots) {
  const Slice slice = slice_of(roots);
  Rewriter prune(nullptr, [&](Expr node) {
    if (node.op() != Op::loop_result || node[0].op() != Op::loop) return node;
    const WhileLoop loop = parts_of(node[0]);
    const Expr wanted = loop.locals[static_cast<std::size_t>(node[1].value())];
    if (!slice.nodes.contains(wanted)) return node;
    WhileLoop live{.condition = loop.condition};
    for (std::size_t k = 0; k < loop.locals.size(); ++k) {
      if (!slice.nodes.contains(loop.locals[k])) continue;
      live.locals.push_back(loop.locals[k]);
      live.first.push_back(loop.first[k]);
      live.next.push_back(loop.next[k]);
    }
    return results_of(live)[std::ranges::find(live.locals, wanted) - live.locals.begin()];
  });
  std::vector<Expr> pruned(roots.begin(), roots.end());
  for (Expr& root : pruned) root = slice.has_loop ? prune(root) : root;
  return pruned;
}

}  // namespace settle
