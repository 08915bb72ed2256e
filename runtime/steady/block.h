#pragma once
#include "runtime/model/torn_loop.h"
#include "runtime/steady/acceptance.h"
#include "runtime/steady/rung.h"

namespace settle {

class Settling;

/// What the blocks of one system share.
struct SolveContext {
  const FlatModel& model;
  std::vector<RungMaker> rungs = {};  ///< what a block tries from its start values, in order
  Settling* settling = nullptr;       ///< the model's dynamics, if the system is its steady state
  Judge judge = {};
  Point errors = {};  ///< how far rounding may have moved the unknowns solved so far
  long evaluations = 0;
};

/// Equations that are solved together. Rungs propose values for its continuous unknowns, and it keeps the best.
/// Its discrete unknowns are held meanwhile, and then iterated to a fixed point.
class Block {
 public:
  /// `system` has the order that `put_discrete_last` gives. The other arguments must outlive it; `loop` may be null.
  Block(SolveContext& context, EquationSystem system, std::span<const Domain> domains, const TornLoop* loop);

  /// Moves the discrete unknowns, and the equations that give them, to the end and into the same order.
  static void put_discrete_last(EquationSystem& system);

  /// Reads what is known from `point`, and writes the unknowns there; after a failure, the best found.
  bool solve(Point& point, bool from_guess);

  [[nodiscard]] const EquationSystem& system() const { return system_; }
  [[nodiscard]] std::span<const Domain> domains() const { return domains_; }
  /// The continuous part, loaded with what is known.
  [[nodiscard]] Subsystem& equations() { return equations_; }
  [[nodiscard]] std::vector<Expr> residuals() const;
  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  [[nodiscard]] std::span<const double> best() const { return best_; }
  /// The discrete unknowns that kept changing, if that is why it failed.
  [[nodiscard]] std::span<const Expr> restless() const { return restless_; }

  // For the rungs.
  [[nodiscard]] SolveContext& context() const { return context_; }
  /// What is known. A rung may use the places of the block's continuous unknowns, and of spare symbols.
  [[nodiscard]] Point& point() const { return *point_; }
  /// The compiler's tearing of this block, if it searches for fewer unknowns or in levels.
  [[nodiscard]] const TornLoop* loop() const { return loop_; }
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
  EquationSystem system_;
  std::span<const Domain> domains_;
  std::vector<Expr> discrete_;
  Subsystem equations_;
  const TornLoop* loop_;
  LoopMethod method_;
  std::unique_ptr<Formulas> discrete_formulas_;
  std::vector<std::unique_ptr<Rung>> rungs_;  ///< as far as they were needed; null where one does not apply
  Point* point_ = nullptr;
  std::vector<double> trial_;
  std::vector<double> best_;
  Verdict verdict_;
  std::vector<Expr> restless_;
};

}  // namespace settle
