#pragma once
// The ways to look for a block's root. Each has its own file, and ladder.cpp puts them in order.
#include <memory>

namespace settle {

class Block;

/// One way, prepared for one block. It only proposes: the block has every proposal judged.
class Rung {
 public:
  Rung() = default;
  Rung(const Rung&) = delete;
  Rung& operator=(const Rung&) = delete;
  virtual ~Rung() = default;

  /// From the start values. True if the block took a proposal. The time it takes is bounded.
  virtual bool climb(Block& block) = 0;
};

/// Prepares a rung when a block first needs it. Null if the rung has nothing to offer that block.
using RungMaker = std::unique_ptr<Rung> (*)(Block&);

/// One equation that is linear in its unknown: a division.
std::unique_ptr<Rung> formula_rung(Block& block);
/// The formulas of closed_form.h, for a small block that is linear in as many monomials as it has unknowns.
std::unique_ptr<Rung> closed_form_rung(Block& block);
/// Newton's method, or the modeller's choice, on all of a loop's tear variables at once.
std::unique_ptr<Rung> torn_rung(Block& block);
/// Each loop of the feedback tree on its own, with its children solved for every trial.
std::unique_ptr<Rung> nested_rung(Block& block);
/// The same, but it gives up early, for when other rungs follow.
std::unique_ptr<Rung> brief_nested_rung(Block& block);
/// Newton's method, bracketing and the trust region on all of the block's unknowns.
std::unique_ptr<Rung> untorn_rung(Block& block);
/// Newton's method on the logarithms of unknowns that cannot be negative, and of each equation's two sides.
std::unique_ptr<Rung> logarithmic_rung(Block& block);
/// Follows the root from the simplified side of each `homotopy` to the actual one, round any folds.
std::unique_ptr<Rung> homotopy_rung(Block& block);
/// Lets the model's dynamics run towards rest.
std::unique_ptr<Rung> pseudo_time_rung(Block& block);
/// Other starts, ever further from the given one. They are the same in every run.
std::unique_ptr<Rung> restart_rung(Block& block);

}  // namespace settle
