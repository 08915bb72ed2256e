#pragma once
// Overconstrained connectors. A record or type with a function `equalityConstraint` is a node of the virtual connection
// graph. `Connections.branch` makes a required edge and `connect` an optional one. The graph is cut into spanning trees
// with one root each, and a connection that is cut asks for `equalityConstraint` in place of equality.
#include <map>
#include <set>
#include <unordered_map>

#include "compiler/flatten/builtins.h"

namespace settle::flattening {

/// Built when it is first asked something, so that other models do not pay for it.
class ConnectionGraph {
 public:
  explicit ConnectionGraph(World& world) : world_(world) {}

  /// Of two variables that a connect equation joins: are they parts of nodes between which the graph is cut?
  [[nodiscard]] bool is_cut_between(Expr a, Expr b, ast::Span span);

  /// `Connections.isRoot` and `Connections.rooted`.
  [[nodiscard]] Value answer(const Call& call);

  /// Fails if the graph has no spanning trees.
  void build(ast::Span span);

  /// Those of the connections that are cut.
  [[nodiscard]] std::vector<Equation> equations();

 private:
  struct Node {
    Value value;
    std::string name;
    ClassEntry* constraint;
    ast::Span first_use;
    std::optional<int> priority = {};  ///< as a potential root; the lowest is taken
    bool is_root = false;
    int depth = -1;  ///< in its tree
  };

  struct Edge {
    std::size_t a;
    std::size_t b;
    ast::Span span;
  };

  [[nodiscard]] ClassEntry* constraint_of(Component& component);
  [[nodiscard]] std::optional<std::size_t> node_around(Expr variable, ast::Span span);
  [[nodiscard]] std::optional<std::size_t> named_node(const ast::Expression& reference, const Context& context);
  void add_statement(const Call& call);
  void add_connection(const ast::Clause& clause, const Context& context);
  void choose_roots();
  void cut_into_trees();
  void measure_depths(std::span<const Edge> tree);

  World& world_;
  bool is_started_ = false;
  bool is_built_ = false;
  std::optional<Fault> fault_;  ///< why it cannot be built
  std::unordered_map<const ResolvedClass*, ClassEntry*> constraints_;
  std::map<std::pair<const void*, int>, std::size_t> numbers_;
  std::vector<Node> nodes_;
  std::vector<Edge> branches_;
  std::vector<Edge> connections_;
  std::set<std::pair<std::size_t, std::size_t>> kept_;
  std::vector<Edge> cuts_;
};

/// Is it a call of one of the `Connections` operators, or of the older `rooted`?
[[nodiscard]] bool is_graph_call(const ast::Expression& call, const Context& context);

}  // namespace settle::flattening
