#pragma once
#include <unordered_map>

#include "compiler/flatten/connection_graph.h"

namespace settle::flattening {

/// Whether the connector is an outside one; nothing if it is absent. Fails if the reference names no connector.
[[nodiscard]] std::optional<bool> side_of(const ast::Expression& reference, const Context& context);

/// The sets of scalar variables that connect equations join.
class Connections {
 public:
  explicit Connections(World& world) : world_(world), graph_(world) { world.connection_graph = &graph_; }

  /// Does nothing if either connector is conditional and absent.
  void connect(const ast::Clause& clause, const Context& context);

  /// For each set, its flows sum to zero, or each member equals the first. A flow among `variables` that nothing
  /// outside its component connects to is zero.
  [[nodiscard]] std::vector<Equation> equations(std::span<Component* const> variables);

 private:
  /// A variable, seen from within the class that has its connector (outside), or from around it (inside).
  struct End {
    Expr variable;
    bool is_outside;
    int origin;
    std::size_t leader;
    Expr source = {};  ///< of a leader: the variable that gives its set a signal, if any does
  };

  std::size_t end_of(Expr variable, bool is_outside, int origin);
  std::size_t leader_of(std::size_t end);
  void merge(std::size_t a, std::size_t b, ast::Span span);
  [[nodiscard]] bool is_source(const End& end) const;
  [[nodiscard]] const Component& component_of(Expr variable) const;
  void add_equations(std::vector<End> set, std::vector<Equation>& equations) const;

  World& world_;
  ConnectionGraph graph_;
  std::vector<End> ends_;
  std::unordered_map<int, std::size_t> positions_;
};

}  // namespace settle::flattening
