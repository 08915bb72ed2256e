#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/program/system.h"
#include "runtime/steady/acceptance.h"
#include "runtime/steady/rung.h"

namespace settle {

class Settling;

/// What the blocks of one system share.
struct SolveContext {
  const FlatModel& model;
  const System& system;
  Frame& frame;
  std::vector<RungMaker> rungs = {};  ///< what a block tries from its start values, in order
  Settling* settling = nullptr;       ///< the model's dynamics, if the system is its steady state
  bool has_limits = true;
  bool is_hurried = false;
  Judge judge = {};
  /// By slot: how far rounding may have moved the unknowns solved so far.
  std::vector<double> errors = std::vector<double>(frame.values().size());
  long evaluations = 0;

  [[nodiscard]] Domain domain(const UnknownSlots& unknown) const { return domain_of(unknown, frame, has_limits); }
};

/// As many equations as unknowns, with the discrete unknowns and the equations that give them last, in the same order.
struct BlockParts {
  std::vector<UnknownSlots> unknowns;
  std::vector<int> equations;
  std::size_t continuous_count = 0;

  /// Of these blocks of the system together.
  static BlockParts of(const Program& program, const System& system, std::span<const SystemBlock> blocks);
};

/// Equations that are solved together. Rungs propose values for its continuous unknowns, and it keeps the best.
/// Its discrete unknowns are held meanwhile, and then iterated to a fixed point.
class Block {
 public:
  /// `forms` are those of the system's block, if it is just one and they may be used. Both must outlive it.
  Block(SolveContext& context, BlockParts parts, const SystemBlock* forms);

  /// Reads what is known from the frame, and writes the unknowns there; after a failure, the best found.
  bool solve(bool from_guess);

  [[nodiscard]] std::span<const UnknownSlots> unknowns() const { return parts_.unknowns; }
  [[nodiscard]] std::span<const int> equation_numbers() const { return parts_.equations; }
  [[nodiscard]] std::span<const Domain> domains() const { return domains_; }
  /// The continuous part.
  [[nodiscard]] Subsystem& equations() { return equations_; }
  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] std::span<const double> best() const { return best_; }
  /// The discrete unknowns that kept changing, if that is why it failed.
  [[nodiscard]] std::span<const int> restless() const { return restless_; }

  // For the rungs.
  [[nodiscard]] SolveContext& context() const { return context_; }
  /// What is known. A rung may change the block's continuous unknowns, and what is no unknown at all.
  [[nodiscard]] Frame& frame() const { return context_.frame; }
  /// The compiler's tearing of this block, if it searches for fewer unknowns or in levels.
  [[nodiscard]] const PlanLoop* loop() const { return loop_; }
  [[nodiscard]] const FormulaSet* closed_form() const;
  /// The continuous equations in that form. None if the block does not have it.
  [[nodiscard]] std::vector<int> other_form(int SystemBlock::* form) const;
  /// See `Effort::brief`.
  [[nodiscard]] bool is_hurried() const;
  /// The modeller's choice.
  [[nodiscard]] LoopMethod method() const { return method_; }
  /// Room for a value of each continuous unknown.
  [[nodiscard]] std::span<double> trial() { return trial_; }

  /// Has `x` judged. True if it is a root, which is then the block's answer.
  bool offer(std::span<double> x);
  /// The same, after Newton's method on the equations as written has refined it.
  bool refine_and_offer(std::span<double> x);
  /// Takes a root that needs no judging, because it is the value of a formula.
  void accept_formula(double value, double uncertainty);

 private:
  bool solve_continuous(bool from_guess);
  bool solve_from_guess();
  bool climb(std::size_t rung);
  bool solve_with_discrete(bool from_guess);
  void record_uncertainty(std::size_t unknown, double uncertainty);

  SolveContext& context_;
  BlockParts parts_;
  const SystemBlock* forms_;
  std::vector<Domain> domains_;
  Subsystem equations_;
  const PlanLoop* loop_;
  LoopMethod method_;
  Routine discrete_formulas_;
  std::vector<std::unique_ptr<Rung>> rungs_;  ///< as far as they were needed; null where one does not apply

  std::vector<double> trial_;
  std::vector<double> best_;
  Verdict verdict_;
  std::vector<int> restless_;
};

}  // namespace settle
