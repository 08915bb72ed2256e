#include "runtime/expression/walk.h"

#include <algorithm>
#include <utility>

namespace settle {

bool is_atom(Expr expr) { return expr.op() >= Op::symbol && expr.op() <= Op::sample && expr.op() != Op::local; }

bool is_mark(Op op) { return op >= Op::event && op <= Op::decreasing; }

std::vector<Expr> post_order_by(std::span<const Expr> roots, const PartsOf& parts) {
  struct Visit {
    Expr node;
    std::span<const Expr> waiting;
  };
  std::vector<Expr> order;
  ExprSet seen;
  std::vector<Visit> path{{Expr(), roots}};
  while (!path.empty()) {
    Visit& visit = path.back();
    if (visit.waiting.empty()) {
      if (visit.node.exists()) order.push_back(visit.node);
      path.pop_back();
      continue;
    }
    const Expr next = visit.waiting.front();
    visit.waiting = visit.waiting.subspan(1);
    if (next.exists() && seen.insert(next).second) path.push_back({next, parts(next)});
  }
  return order;
}

std::vector<Expr> post_order(std::span<const Expr> roots, const ExprTest& is_leaf) {
  return post_order_by(
      roots, [&](Expr node) { return is_leaf && is_leaf(node) ? std::span<const Expr>() : node.arguments(); });
}

std::vector<Expr> atoms_in(std::span<const Expr> roots) {
  std::vector<Expr> atoms = post_order(roots, [](Expr node) { return is_atom(node) || node.is_constant(); });
  std::erase_if(atoms, [](Expr node) { return !is_atom(node); });
  return atoms;
}

std::vector<Expr> atoms_in(Expr root) { return atoms_in({&root, 1}); }

bool has_node(std::span<const Expr> roots, const ExprTest& test) {
  return std::ranges::any_of(post_order(roots), test);
}

std::vector<Expr> find_all(std::span<const Expr> roots, Op op) {
  std::vector<Expr> found = post_order(roots);
  std::erase_if(found, [op](Expr node) { return node.op() != op; });
  return found;
}

Rewriter::Rewriter(Rule replace, Rule finish) : replace_(std::move(replace)), finish_(std::move(finish)) {}

Expr Rewriter::operator()(Expr root) {
  if (!root.exists()) return root;
  struct Visit {
    Expr node;
    bool entered;
  };
  std::vector<Visit> pending{{root, false}};
  std::vector<Expr> arguments;
  while (!pending.empty()) {
    const auto [node, entered] = pending.back();
    pending.pop_back();
    if (entered) {
      arguments.clear();
      for (const Expr argument : node.arguments()) arguments.push_back(done_.at(argument));
      const Expr rebuilt = std::ranges::equal(arguments, node.arguments()) ? node : apply(node.op(), arguments);
      const Expr finished = finish_ ? finish_(rebuilt) : rebuilt;
      done_.emplace(node, finished.exists() ? finished : rebuilt);
    } else if (!done_.contains(node)) {
      if (const Expr replacement = replace_ ? replace_(node) : Expr(); replacement.exists()) {
        done_.emplace(node, replacement);
        continue;
      }
      pending.push_back({node, true});
      const std::span<const Expr> parts = node.arguments();
      for (auto part = parts.rbegin(); part != parts.rend(); ++part) pending.push_back({*part, false});
    }
  }
  return done_.at(root);
}

Rewriter substitution(const ExprMap<Expr>& replacements) {
  return Rewriter([&replacements](Expr node) {
    if (const auto found = replacements.find(node); found != replacements.end()) return found->second;
    return node.op() == Op::der || node.op() == Op::pre ? node : Expr();
  });
}

Rewriter mark_remover() {
  // A folded constant keeps its mark, which is what makes it rigorous.
  return Rewriter(nullptr, [](Expr node) { return is_mark(node.op()) && !node.is_constant() ? node[0] : node; });
}

}  // namespace settle
