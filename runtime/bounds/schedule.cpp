#include "runtime/bounds/schedule.h"

#include <algorithm>

#include "runtime/bounds/proof_code.h"
#include "runtime/expression/tape.h"

namespace settle {
namespace {

/// To skip more statements than this for each that runs is slower than interpreting.
constexpr std::size_t most_skipped_for_each = 3;

/// Fits a formula's statements to steps, one after the other.
class FormulaFit {
 public:
  /// Gives the number of steps that it covers. The first of them is the statement `first`.
  std::size_t fit(const ProofCode::Formula& formula, std::size_t first, std::span<const Gate> steps) {
    placements_.assign(formula.code->operand_count, {unplaced});
    std::size_t count = 0;
    for (std::size_t k = first; k < formula.statements.size() && count < steps.size(); ++k) {
      if (take(formula.statements[k], steps[count])) ++count;
      if (count == 0) break;
    }
    return count;
  }

  [[nodiscard]] const std::vector<Placement>& placements() const { return placements_; }

 private:
  static constexpr int unplaced = -1;

  bool take(const Gate& statement, const Gate& step) {
    if (statement.op != step.op || statement.keeps_sign != step.keeps_sign) return false;
    for (int k = 0; k < step.arity(); ++k) {
      const int slot = placements_[statement.arguments[k]].slot;
      if (slot != unplaced && slot != step.arguments[k]) return false;
      for (int earlier = 0; earlier < k; ++earlier) {
        if (statement.arguments[earlier] == statement.arguments[k] && step.arguments[earlier] != step.arguments[k])
          return false;
      }
    }
    for (int k = 0; k < step.arity(); ++k) placements_[statement.arguments[k]].slot = step.arguments[k];
    placements_[statement.result] = {step.result, true};
    return true;
  }

  std::vector<Placement> placements_;
};

struct BestFit {
  const FormulaCode* code = nullptr;
  std::size_t count = 0;
  std::size_t skipped = 0;
  std::vector<Placement> placements;
};

/// The one that covers most of the first steps, and then skips least.
BestFit best_fit(const ProofCode& code, std::span<const Gate> steps, FormulaFit& fitter) {
  BestFit best;
  for (const ProofCode::Formula& formula : code.formulas) {
    const std::size_t size = formula.statements.size();
    for (std::size_t first = 0; first < size && size - first >= best.count; ++first) {
      if (formula.statements[first].op != steps.front().op) continue;
      const std::size_t count = fitter.fit(formula, first, steps);
      const std::size_t skipped = size - count;
      const bool is_better = count > best.count || (count == best.count && skipped < best.skipped);
      if (is_better && skipped <= most_skipped_for_each * count)
        best = {formula.code, count, skipped, fitter.placements()};
    }
  }
  return best;
}

}  // namespace

Schedule::Schedule(std::vector<Gate> steps) : steps_(std::move(steps)) {
  const std::shared_ptr<const ProofCode> code = proof_code();
  FormulaFit fitter;
  for (int next = 0; next < std::ssize(steps_); next = stretches_.back().end_step) {
    const BestFit best = best_fit(*code, std::span(steps_).subspan(next), fitter);
    if (best.code != nullptr || stretches_.empty() || stretches_.back().code != nullptr)
      stretches_.push_back({best.code, next, next, static_cast<int>(placements_.size())});
    stretches_.back().end_step += std::max(1, static_cast<int>(best.count));
    placements_.insert(placements_.end(), best.placements.begin(), best.placements.end());
  }
}

template <bool is_forward, class Pass>
SETTLE_INLINE void Schedule::run_stretches(Pass& pass, void (*FormulaCode::*function)(Pass&, const Placement*)) const {
  const Gate* const steps = steps_.data();
  for (std::size_t k = 0; k < stretches_.size(); ++k) {
    const auto [code, first, end, first_placement] = stretches_[is_forward ? k : stretches_.size() - 1 - k];
    if (code != nullptr && code->*function != nullptr) {
      (code->*function)(pass, &placements_[first_placement]);
    } else {
      for (int step = 0; step < end - first; ++step) pass(steps[is_forward ? first + step : end - 1 - step]);
    }
  }
}

void Schedule::run(Evaluation pass) const { run_stretches<true>(pass, &FormulaCode::evaluate); }
void Schedule::run(Visit pass) const { run_stretches<true>(pass, &FormulaCode::visit); }
void Schedule::run(Contraction& pass) const { run_stretches<false>(pass, &FormulaCode::contract); }
void Schedule::run(Differentiation pass) const { run_stretches<false>(pass, &FormulaCode::differentiate); }

std::vector<Gate> varying_steps(const Tape& tape) {
  std::vector<Gate> steps;
  for (const auto& [op, result, a, b, c] : tape.instructions().subspan(tape.first_varying()))
    steps.push_back({op, result, {a, b, c}});
  return steps;
}

int Schedule::generated_count() const {
  int count = 0;
  for (const Stretch& stretch : stretches_)
    count += stretch.code == nullptr ? 0 : stretch.end_step - stretch.first_step;
  return count;
}

}  // namespace settle
