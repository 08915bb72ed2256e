#pragma once
#include "runtime/steady/block.h"

namespace settle {

/// Are all tears of the tree among `unknowns`, and does it differ from searching for all of those at once?
[[nodiscard]] bool tears_usefully(const TornLoop& loop, std::span<const Expr> unknowns);

/// The tear variables and residuals of a loop and of all loops inside it, its own first, as one system.
class TornSystem {
 public:
  /// `loop` is the block's, or lies inside it.
  TornSystem(Block& block, const TornLoop& loop);

  /// Takes the domains from the block, and what is known from its point.
  void load(const Block& block);
  [[nodiscard]] Subsystem& equations() { return *equations_; }

 private:
  std::vector<std::size_t> places_;  ///< of the tears among the block's unknowns
  std::vector<Domain> domains_;
  std::unique_ptr<Subsystem> equations_;
};

/// Turns values of a tree's tear variables into a proposal for its block.
class Followers {
 public:
  explicit Followers(Block& block);

  /// If the search `arrived`, the proposal is refined on the untorn equations, since tearing can lose digits.
  bool offer(Block& block, std::span<const Expr> tears, std::span<const double> values, bool arrived);

 private:
  std::vector<Expr> atoms_;
  Formulas formulas_;
};

}  // namespace settle
