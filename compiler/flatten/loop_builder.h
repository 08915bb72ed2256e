#pragma once
#include <string>

#include "compiler/flatten/world.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"

namespace settle::flattening {

/// Builds a WhileLoop, whose locals are open for as long as this lives.
class LoopBuilder {
 public:
  enum class Passes {
    known,  ///< of a `for` that could be unrolled
    open,
  };

  LoopBuilder(World& world, Passes passes);
  ~LoopBuilder();
  LoopBuilder(const LoopBuilder&) = delete;
  LoopBuilder& operator=(const LoopBuilder&) = delete;

  [[nodiscard]] bool has_known_passes() const { return passes_ == Passes::known; }

  /// A new local, which keeps its value unless it is told otherwise.
  Expr carry(Expr first, const std::string& name, LocalKind kind = LocalKind::variable);
  /// One for each scalar of a variable.
  Value carry_all(Value first, const std::string& name);
  /// A local that tells whether `happens` has held in any pass.
  Expr carry_whether(Expr happens, const std::string& name);
  void set_next(Expr local, Expr next) { loop_.next[positions_.at(local)] = next; }

  /// Where calls are kept, the locals that never change are left out of the loop.
  void close(Expr condition);
  [[nodiscard]] Expr result(Expr local) const { return results_[positions_.at(local)]; }

  /// Is it a local of this loop, or of one that was begun later? Only where calls are kept.
  [[nodiscard]] bool encloses(Expr leaf) const;
  /// Does the closed loop work on literals alone?
  [[nodiscard]] bool is_constant() const;

 private:
  World& world_;
  Passes passes_;
  WhileLoop loop_;
  ExprMap<std::size_t> positions_;
  std::vector<Expr> results_;  ///< until the loop is closed, what they are if nothing assigns them
  std::vector<Expr> changing_results_;
};

}  // namespace settle::flattening
