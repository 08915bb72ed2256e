#pragma once
// Traversals. None recurses, and each costs what it visits, however large the graph is.
#include <functional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/expression/expr_table.h"

template <>
struct std::hash<settle::Expr> {
  std::size_t operator()(settle::Expr expr) const noexcept { return expr.id(); }
};

namespace settle {

template <class Value>
using ExprMap = std::unordered_map<Expr, Value>;
using ExprSet = std::unordered_set<Expr>;
using ExprTest = std::function<bool(Expr)>;

/// Has no value of its own, so someone must give it one: a symbol, time, initial, terminal, der, pre, edge, sample,
/// delay.
[[nodiscard]] bool is_atom(Expr expr);

/// NaN on doubles, and the empty interval.
[[nodiscard]] inline Expr no_value() { return sqrt(Expr(-1)); }

/// Is it a mark whose ordinary value is its first argument?
[[nodiscard]] bool is_mark(Op op);

/// `<` or `<=`.
[[nodiscard]] constexpr bool is_order(Op op) { return op == Op::less || op == Op::less_equal; }
[[nodiscard]] constexpr bool is_comparison(Op op) { return is_order(op) || op == Op::equal; }
/// Its value is constant between jumps.
[[nodiscard]] constexpr bool is_step(Op op) {
  return is_comparison(op) || op == Op::sign || op == Op::floor || op == Op::ceil;
}
/// Can its value jump while its arguments move steadily?
[[nodiscard]] constexpr bool is_jump(Op op) { return is_step(op) || op == Op::atan2; }

[[nodiscard]] bool has_node(std::span<const Expr> roots, const ExprTest& test);

/// Every node under `roots` once, arguments first, left to right. A node that `is_leaf` is listed but not entered.
[[nodiscard]] std::vector<Expr> post_order(std::span<const Expr> roots, const ExprTest& is_leaf = nullptr);

/// The same, where `parts` says which nodes each node rests on. Its result must live until the walk ends.
using PartsOf = std::function<std::span<const Expr>(Expr)>;
[[nodiscard]] std::vector<Expr> post_order_by(std::span<const Expr> roots, const PartsOf& parts);

/// The outermost atoms under `roots`, in order of first appearance: der(x), and not its x.
[[nodiscard]] std::vector<Expr> atoms_in(std::span<const Expr> roots);
[[nodiscard]] std::vector<Expr> atoms_in(Expr root);
/// The same into `atoms`, whose memory a loop over many equations can use again.
void list_atoms(std::span<const Expr> roots, std::vector<Expr>& atoms);

/// The nodes under `roots` with this operation, inner ones first.
[[nodiscard]] std::vector<Expr> find_all(std::span<const Expr> roots, Op op);

/// Rebuilds expressions, simplifying on the way. It remembers its work, so shared parts are rebuilt once.
class Rewriter {
 public:
  /// `replace` sees nodes from the top down; what it returns is final, and no expression means "go into it".
  /// `finish` sees each node that was entered, with its new arguments, and returns it or another.
  using Rule = std::function<Expr(Expr)>;
  explicit Rewriter(Rule replace, Rule finish = nullptr);

  /// No expression gives no expression, so optional attributes pass through.
  Expr operator()(Expr root);

 private:
  Rule replace_;
  Rule finish_;
  ExprMarks done_;
  ExprTable<Expr> changed_;  // most rules leave most nodes as they are
};

/// Replaces the keys, all at once. It does not look inside der and pre. `replacements` must outlive the result.
[[nodiscard]] Rewriter substitution(const ExprMap<Expr>& replacements);

/// Drops every mark, leaving ordinary values: nominal for what is uncertain, actual for a homotopy.
[[nodiscard]] Rewriter mark_remover();

}  // namespace settle
