#include "runtime/steady/ladder.h"

#include "runtime/steady/block_sequence.h"
#include "runtime/steady/failure.h"
#include "runtime/steady/lost_digits.h"
#include "runtime/steady/settling.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::unique_ptr<Rung> untorn_rung_without_loop(Block& block) {
  return block.loop() == nullptr ? untorn_rung(block) : nullptr;
}

std::vector<RungMaker> rungs_for(const Ladder::Options& options) {
  switch (options.strategy) {
    case Strategy::automatic:
      if (options.homotopy_first) return {formula_rung, homotopy_rung, untorn_rung, restart_rung};
      return {formula_rung, closed_form_rung, torn_rung,        logarithmic_rung, brief_nested_rung,
              untorn_rung,  homotopy_rung,    pseudo_time_rung, restart_rung};
    // The tree follows the structure, so a child may have no root of its own although the block has one.
    case Strategy::hierarchical: return {formula_rung, nested_rung, torn_rung, untorn_rung_without_loop};
    default: return {formula_rung, untorn_rung};
  }
}

}  // namespace

class Ladder::Rungs {
 public:
  Rungs(const FlatModel& model, const System& system, Frame& frame, const Options& options)
      : settling_(options.dynamics != nullptr ? std::make_unique<Settling>(model, *options.dynamics) : nullptr),
        context_{model, system, frame, rungs_for(options), settling_.get(), options.has_limits},
        blocks_(context_, options.strategy) {}

  SolveSummary solve(bool from_guess, Effort effort) {
    context_.is_hurried = effort == Effort::brief;
    context_.evaluations = 0;
    if (settling_) settling_->forget();
    failed_block_ = blocks_.solve(from_guess);
    fill_in_aliases();
    return {.converged = failed_block_ == nullptr && undefined_alias_ == nullptr,
            .residual = blocks_.residual(),
            .evaluations = context_.evaluations};
  }

  [[nodiscard]] Diagnostic explain_failure() const {
    Frame& frame = context_.frame;
    const FlatModel& model = context_.model;
    if (failed_block_ != nullptr) return explain_failure_of(*failed_block_);
    if (undefined_alias_ == nullptr) return {.place = model.place, .message = "no solve has failed"};
    return {.place = frame.program().origins[undefined_alias_->origin].place,
            .message = concat("this equation gives '", name_of(model, undefined_alias_->unknown),
                              "' no value within its min and max")};
  }

  [[nodiscard]] std::optional<Diagnostic> find_lost_digits() {
    std::optional<Diagnostic> fault = follow_rounding_errors(context_, blocks_);
    fill_in_aliases();
    return fault;
  }

 private:
  /// The limits of a Real have passed to the unknown that it stands for.
  void fill_in_aliases() {
    Frame& frame = context_.frame;
    frame.run(context_.system.alias_formulas);
    undefined_alias_ = nullptr;
    for (const FormulaAlias& alias : context_.system.formula_aliases) {
      double& value = frame[alias.unknown.slot];
      if (std::isfinite(value) && context_.domain(alias.unknown).contains(value)) continue;
      value = std::numeric_limits<double>::quiet_NaN();
      if (undefined_alias_ == nullptr) undefined_alias_ = &alias;
    }
    frame.run(context_.system.alias_copies);
  }

  std::unique_ptr<Settling> settling_;
  SolveContext context_;
  BlockSequence blocks_;
  Block* failed_block_ = nullptr;
  const FormulaAlias* undefined_alias_ = nullptr;
};

Ladder::Ladder(const FlatModel& model, const System& system, Frame& frame, Options options)
    : rungs_(std::make_unique<Rungs>(model, system, frame, options)) {}

Ladder::Ladder(const FlatModel& model, const SteadyProgram& steady, Frame& frame, Strategy strategy)
    : Ladder(model, steady.system, frame, {strategy, steady.euler_step ? &*steady.euler_step : nullptr}) {}

Ladder::Ladder(Ladder&&) noexcept = default;
Ladder& Ladder::operator=(Ladder&&) noexcept = default;
Ladder::~Ladder() = default;

SolveSummary Ladder::solve(Effort effort) { return rungs_->solve(false, effort); }
SolveSummary Ladder::solve_from_guess() { return rungs_->solve(true, Effort::full); }
Diagnostic Ladder::explain_failure() const { return rungs_->explain_failure(); }
std::optional<Diagnostic> Ladder::find_lost_digits() { return rungs_->find_lost_digits(); }

}  // namespace settle
