#include "runtime/expression/slice.h"

#include <algorithm>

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

void clear_dead_first_values(WhileLoop& loop, int sure_passes) {
  // Liveness, backwards from the last pass. The set can only shrink.
  ExprSet live(loop.locals.begin(), loop.locals.end());
  for (int pass = 0; pass < sure_passes; ++pass) {
    std::vector<Expr> needed{loop.condition};
    for (std::size_t k = 0; k < loop.locals.size(); ++k) {
      if (live.contains(loop.locals[k])) needed.push_back(loop.next[k]);
    }
    const Slice slice = slice_of(needed);
    if (std::erase_if(live, [&](Expr local) { return !slice.nodes.contains(local); }) == 0) break;
  }
  for (std::size_t k = 0; k < loop.locals.size(); ++k) {
    if (!live.contains(loop.locals[k])) loop.first[k] = 0;
  }
}

namespace {

WhileLoop live_part_of(const WhileLoop& loop, const Slice& slice) {
  WhileLoop live{.condition = loop.condition};
  for (std::size_t k = 0; k < loop.locals.size(); ++k) {
    if (!slice.nodes.contains(loop.locals[k])) continue;
    live.locals.push_back(loop.locals[k]);
    live.first.push_back(loop.first[k]);
    live.next.push_back(loop.next[k]);
  }
  if (const std::optional<Counter> counter = counter_of(live))
    clear_dead_first_values(live, static_cast<int>((counter->last - counter->first) / counter->step) + 1);
  return live;
}

std::vector<Expr> pruned_once(std::vector<Expr> roots) {
  const Slice slice = slice_of(roots);
  if (!slice.has_loop) return roots;
  ExprMap<ExprMap<Expr>> results;  // of each loop, by local
  Rewriter prune(nullptr, [&](Expr node) {
    if (node.op() != Op::loop_result || node[0].op() != Op::loop) return node;
    const Expr wanted = node[0][1 + static_cast<std::size_t>(node[1].value())];
    if (!slice.nodes.contains(wanted)) return node;
    const auto [entry, is_new] = results.try_emplace(node[0]);
    if (is_new) {
      const WhileLoop live = live_part_of(parts_of(node[0]), slice);
      const std::vector<Expr> last = results_of(live);
      for (std::size_t k = 0; k < last.size(); ++k) entry->second.emplace(live.locals[k], last[k]);
    }
    return entry->second.at(wanted);
  });
  for (Expr& root : roots) root = prune(root);
  return roots;
}

}  // namespace

std::vector<Expr> without_dead_locals(std::span<const Expr> roots) {
  // A first value that is cleared may have been the last use of another local.
  for (std::vector<Expr> before(roots.begin(), roots.end());;) {
    std::vector<Expr> after = pruned_once(before);
    if (after == before) return after;
    before = std::move(after);
  }
}

}  // namespace settle
