#pragma once
#include <unordered_map>

#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// The sets of scalar variables that connect equations join.
class Connections {
 public:
  explicit Connections(World& world) : world_(world) {}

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
  };

  std::size_t end_of(Expr variable, bool is_outside, int origin);
  std::size_t leader_of(std::size_t end);
  [[nodiscard]] const Component& component_of(Expr variable) const;
  void add_equations(std::vector<End> set, std::vector<Equation>& equations) const;

  World& world_;
  std::vector<End> ends_;
  std::unordered_map<int, std::size_t> positions_;
};

}  // namespace settle::flattening
