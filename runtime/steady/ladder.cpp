#include "runtime/steady/ladder.h"

#include "runtime/model/aliases.h"
#include "runtime/model/blocks.h"
#include "runtime/steady/block_sequence.h"
#include "runtime/steady/failure.h"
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

BlockSequence sequence_for(SolveContext& context, const EquationSystem& system, const Ladder::Options& options) {
  std::vector<EquationSystem> blocks = sort_into_blocks(context.model, system);
  if (options.strategy == Strategy::flat) {
    EquationSystem whole;
    for (const EquationSystem& block : blocks) append(whole, block);
    blocks = {std::move(whole)};
  }
  const bool is_automatic = options.strategy == Strategy::automatic;
  const bool uses_loops = is_automatic || options.strategy == Strategy::hierarchical;
  return {context, std::move(blocks), uses_loops ? options.loops : std::span<const TornLoop>(), is_automatic};
}

/// The limits of a Real have passed to the unknown that it stands for.
Expr value_within_limits(const Alias& alias) {
  const Unknown& unknown = alias.unknown;
  Expr is_within = 1.0;
  if (unknown.discrete && unknown.min.exists()) is_within = unknown.min <= alias.value;
  if (unknown.discrete && unknown.max.exists()) is_within = is_within && alias.value <= unknown.max;
  return select(is_within, alias.value, no_value());
}

}  // namespace

class Ladder::Rungs {
 public:
  Rungs(const FlatModel& model, ReducedSystem reduced, const Options& options)
      : settling_(model),
        context_{
            .model = model, .rungs = rungs_for(options), .settling = options.is_steady_state ? &settling_ : nullptr},
        blocks_(sequence_for(context_, reduced.system, options)),
        aliases_(std::move(reduced.aliases)) {
    std::vector<Expr> values;
    values.reserve(aliases_.size());
    for (const Alias& alias : aliases_) values.push_back(value_within_limits(alias));
    alias_values_ = Formulas(values);
  }

  SolveSummary solve(Point& point, bool from_guess) {
    context_.evaluations = 0;
    settling_.forget();
    failed_block_ = blocks_.solve(point, from_guess);
    fill_in_aliases(point);
    return {.converged = failed_block_ == nullptr && undefined_alias_ == nullptr,
            .residual = blocks_.residual(),
            .evaluations = context_.evaluations};
  }

  [[nodiscard]] Diagnostic explain_failure() const {
    if (failed_block_ != nullptr) return explain_failure_of(*failed_block_);
    const FlatModel& model = context_.model;
    if (undefined_alias_ == nullptr) return {.place = model.place, .message = "no solve has failed"};
    return {.place = model.origins[undefined_alias_->origin].place,
            .message = concat("this equation gives '", name_of(model, undefined_alias_->unknown.atom), "' no value",
                              undefined_alias_->unknown.discrete ? " within its min and max" : "")};
  }

 private:
  void fill_in_aliases(Point& point) {
    const std::span<const double> values = alias_values_(point);
    undefined_alias_ = nullptr;
    for (std::size_t k = 0; k < aliases_.size(); ++k) {
      point.set(aliases_[k].unknown.atom, values[k] + 0);  // never -0
      if (undefined_alias_ == nullptr && !std::isfinite(values[k])) undefined_alias_ = &aliases_[k];
    }
  }

  Settling settling_;
  SolveContext context_;
  BlockSequence blocks_;
  std::vector<Alias> aliases_;
  Formulas alias_values_;
  Block* failed_block_ = nullptr;
  const Alias* undefined_alias_ = nullptr;
};

Ladder::Ladder(const FlatModel& model, const EquationSystem& system, Options options)
    : rungs_(std::make_unique<Rungs>(model, eliminate_aliases(model, system), options)) {}

Ladder::Ladder(Ladder&&) noexcept = default;
Ladder& Ladder::operator=(Ladder&&) noexcept = default;
Ladder::~Ladder() = default;

SolveSummary Ladder::solve(Point& point) { return rungs_->solve(point, false); }

SolveSummary Ladder::solve_from_guess(Point& point) { return rungs_->solve(point, true); }

Diagnostic Ladder::explain_failure() const { return rungs_->explain_failure(); }

}  // namespace settle
