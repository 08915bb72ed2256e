#include "runtime/expression/walk.h"

#include <algorithm>
#include <array>
#include <utility>

namespace settle {
namespace {

/// The path of a depth-first search. Most are short, and need no allocation.
template <class Visit>
class WalkPath {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }

  void push(const Visit& visit) {
    if (size_ < near_.size()) {
      near_[size_] = visit;
    } else {
      far_.push_back(visit);
    }
    ++size_;
  }

  Visit pop() {
    if (--size_ < near_.size()) return near_[size_];
    const Visit visit = far_.back();
    far_.pop_back();
    return visit;
  }

 private:
  std::array<Visit, 24> near_;
  std::vector<Visit> far_;
  std::size_t size_ = 0;
};

/// The nodes that a search has yet to go into on one level. The one that it is in comes first.
struct Siblings {
  const Expr* next;
  const Expr* end;
};

Siblings siblings_of(std::span<const Expr> nodes) { return {nodes.data(), nodes.data() + nodes.size()}; }

/// Goes into the `parts` of each node that it may `enter`, and then calls `leave`.
template <class Enter, class Parts, class Leave>
void search_depth_first(std::span<const Expr> roots, const Enter& enter, const Parts& parts, const Leave& leave) {
  WalkPath<Siblings> path;
  for (Siblings level = siblings_of(roots); level.next != level.end || !path.empty();) {
    if (level.next == level.end) {
      level = path.pop();
      leave(*level.next++);
    } else if (level.next->exists() && enter(*level.next)) {
      path.push(level);
      level = siblings_of(parts(*level.next));
    } else {
      ++level.next;
    }
  }
}

template <class Parts, class Leave>
void visit_each_once(std::span<const Expr> roots, const Parts& parts, const Leave& leave) {
  ExprMarks seen;
  search_depth_first(roots, [&](Expr node) { return seen.insert(node); }, parts, leave);
}

std::span<const Expr> arguments_unless(bool is_leaf, Expr node) {
  return is_leaf ? std::span<const Expr>() : node.arguments();
}

}  // namespace

bool is_atom(Expr expr) { return expr.op() >= Op::symbol && expr.op() <= Op::delay && expr.op() != Op::local; }

bool is_mark(Op op) { return op >= Op::event && op <= Op::decreasing; }

std::vector<Expr> post_order_by(std::span<const Expr> roots, const PartsOf& parts) {
  std::vector<Expr> order;
  visit_each_once(roots, parts, [&](Expr node) { order.push_back(node); });
  return order;
}

std::vector<Expr> post_order(std::span<const Expr> roots, const ExprTest& is_leaf) {
  constexpr std::size_t usual_size = 16;
  std::vector<Expr> order;
  order.reserve(usual_size);
  visit_each_once(
      roots, [&](Expr node) { return arguments_unless(is_leaf && is_leaf(node), node); },
      [&](Expr node) { order.push_back(node); });
  return order;
}

void list_atoms(std::span<const Expr> roots, std::vector<Expr>& atoms) {
  atoms.clear();
  ExprMarks seen;
  const auto enter = [&](Expr node) {
    if (node.is_constant() || !seen.insert(node)) return false;
    if (is_atom(node)) atoms.push_back(node);
    return !is_atom(node);
  };
  search_depth_first(roots, enter, [](Expr node) { return node.arguments(); }, [](Expr) {});
}

std::vector<Expr> atoms_in(std::span<const Expr> roots) {
  std::vector<Expr> atoms;
  list_atoms(roots, atoms);
  return atoms;
}

std::vector<Expr> atoms_in(Expr root) { return atoms_in({&root, 1}); }

bool has_node(std::span<const Expr> roots, const ExprTest& test) {
  bool is_found = false;
  visit_each_once(
      roots, [&](Expr node) { return arguments_unless(is_found, node); },
      [&](Expr node) { is_found = is_found || test(node); });
  return is_found;
}

std::vector<Expr> find_all(std::span<const Expr> roots, Op op) {
  std::vector<Expr> found;
  visit_each_once(
      roots, [](Expr node) { return node.arguments(); },
      [&](Expr node) {
        if (node.op() == op) found.push_back(node);
      });
  return found;
}

Rewriter::Rewriter(Rule replace, Rule finish) : replace_(std::move(replace)), finish_(std::move(finish)) {}

Expr Rewriter::operator()(Expr root) {
  if (!root.exists()) return root;
  // A rule may call this rewriter, and the first result for a node stands.
  const auto remember = [&](Expr node, Expr result) {
    if (done_.insert(node) && result != node) changed_.set(node, result);
  };
  const auto result_for = [&](Expr node) {
    const Expr changed = changed_[node];
    return changed.exists() ? changed : node;
  };
  const auto enter = [&](Expr node) {
    if (done_.contains(node)) return false;
    const Expr replacement = replace_ ? replace_(node) : Expr();
    if (replacement.exists()) remember(node, replacement);
    return !replacement.exists();
  };
  std::array<Expr, 3> few;
  std::vector<Expr> many;
  const auto leave = [&](Expr node) {
    const std::span<const Expr> old = node.arguments();
    if (old.size() > few.size()) many.resize(old.size());
    const std::span<Expr> arguments(old.size() > few.size() ? many.data() : few.data(), old.size());
    std::ranges::transform(old, arguments.begin(), result_for);
    const Expr rebuilt = std::ranges::equal(arguments, old) ? node : apply(node.op(), arguments);
    const Expr finished = finish_ ? finish_(rebuilt) : rebuilt;
    remember(node, finished.exists() ? finished : rebuilt);
  };
  search_depth_first({&root, 1}, enter, [](Expr node) { return node.arguments(); }, leave);
  return result_for(root);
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
