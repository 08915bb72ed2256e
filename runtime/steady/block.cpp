#include "runtime/steady/block.h"

#include <map>
#include <set>
#include <utility>

#include "runtime/steady/ladder.h"
#include "runtime/steady/newton.h"
#include "runtime/steady/precision.h"
#include "runtime/steady/search.h"

namespace settle {
namespace {

constexpr std::size_t most_discrete_passes = 50;

/// The plan's loop for a block, if it differs from searching for all of the block's unknowns at once.
const PlanLoop* useful_loop(const System& system, const SystemBlock* forms, const BlockParts& parts) {
  if (forms == nullptr || forms->loop == SystemBlock::absent) return nullptr;
  const PlanLoop& loop = system.plan.loops[forms->loop];
  const bool is_useful = static_cast<std::size_t>(loop.tree.own_count) < parts.continuous_count &&
                         std::ranges::none_of(loop.tears, &UnknownSlots::discrete);
  return is_useful ? &loop : nullptr;
}

LoopMethod chosen_method(const SolveContext& context, std::span<const UnknownSlots> unknowns,
                         const SystemBlock* forms) {
  if (forms != nullptr && forms->loop != SystemBlock::absent) {
    const LoopMethod method = context.system.plan.loops[forms->loop].tree.method;
    if (method != LoopMethod::automatic) return method;
  }
  for (const UnknownSlots& unknown : unknowns) {
    const LoopMethod method = context.model.declaration_of(context.model.variables[unknown.symbol]).method;
    if (method != LoopMethod::automatic) return method;
  }
  return LoopMethod::automatic;
}

void put_discrete_last(const Program& program, BlockParts& parts) {
  std::map<Slot, std::size_t> equation_with_left;
  for (std::size_t k = 0; k < parts.equations.size(); ++k) {
    equation_with_left.emplace(program.equations[parts.equations[k]].left, k);
  }
  constexpr int taken = -1;
  std::vector<int> discrete_equations;
  for (UnknownSlots& unknown : parts.unknowns) {
    const auto found = equation_with_left.find(unknown.slot);
    // One that no equation gives directly has to be searched for.
    unknown.discrete = unknown.discrete && found != equation_with_left.end();
    if (unknown.discrete) discrete_equations.push_back(std::exchange(parts.equations[found->second], taken));
  }
  std::erase(parts.equations, taken);
  parts.continuous_count = parts.equations.size();
  parts.equations.insert(parts.equations.end(), discrete_equations.begin(), discrete_equations.end());
  std::ranges::stable_partition(parts.unknowns, [](const UnknownSlots& unknown) { return !unknown.discrete; });
}

}  // namespace

BlockParts BlockParts::of(const Program& program, const System& system, std::span<const SystemBlock> blocks) {
  BlockParts parts;
  for (const SystemBlock& block : blocks) {
    std::copy_n(system.unknowns.begin() + block.first, block.count, std::back_inserter(parts.unknowns));
    std::copy_n(system.equations.begin() + block.first, block.count, std::back_inserter(parts.equations));
  }
  parts.continuous_count = parts.unknowns.size();
  if (std::ranges::any_of(parts.unknowns, &UnknownSlots::discrete)) put_discrete_last(program, parts);
  return parts;
}

Block::Block(SolveContext& context, BlockParts parts, const SystemBlock* forms)
    : context_(context),
      parts_(std::move(parts)),
      forms_(forms),
      domains_(parts_.unknowns.size()),
      equations_(std::span(domains_).first(parts_.continuous_count), context.evaluations, context.frame,
                 equation_numbers().first(parts_.continuous_count),
                 slots_of(unknowns().first(parts_.continuous_count))),
      loop_(useful_loop(context.system, forms, parts_)),
      method_(chosen_method(context, unknowns().first(parts_.continuous_count), forms)),
      discrete_formulas_(routine_for(context.frame.program(), equation_numbers().subspan(parts_.continuous_count))),
      trial_(equations_.size()),
      best_(equations_.size()) {}

bool Block::is_hurried() const {
  return context_.is_hurried && (loop_ != nullptr ? loop_->tears.size() : trial_.size()) > most_unknowns_for_restarts;
}

const FormulaSet* Block::closed_form() const {
  const bool has_one = forms_ != nullptr && forms_->closed_form != SystemBlock::absent;
  return has_one ? &context_.system.closed_forms[forms_->closed_form] : nullptr;
}

std::vector<int> Block::other_form(int SystemBlock::* form) const {
  if (forms_ == nullptr || forms_->*form == SystemBlock::absent) return {};
  // Both forms were numbered in the block's order.
  const int offset = forms_->*form - context_.system.equations[forms_->first];
  std::vector<int> numbers;
  for (const int number : equation_numbers().first(parts_.continuous_count)) numbers.push_back(number + offset);
  return numbers;
}

bool Block::solve(bool from_guess) {
  std::ranges::transform(unknowns(), domains_.begin(), [&](const auto& unknown) { return context_.domain(unknown); });
  if (!from_guess) equations_.forget_pivots();
  return parts_.continuous_count == parts_.unknowns.size() ? solve_continuous(from_guess)
                                                           : solve_with_discrete(from_guess);
}

bool Block::solve_continuous(bool from_guess) {
  verdict_ = best_.empty() ? Verdict{.kind = Verdict::Kind::root, .residual = 0} : Verdict{};
  if (best_.empty()) return true;
  set_to_start(equations_.domains(), best_);

  // A guess cannot help a formula.
  const bool is_formula = equations_.size() == 1 && equations_.is_affine();
  bool solved = from_guess && !is_formula && solve_from_guess();
  for (std::size_t rung = 0; !solved && rung < context_.rungs.size(); ++rung) {
    solved = climb(rung);
    // A `while` in a formula does not depend on the unknown, so every further trial would wait for it in vain.
    if (!solved && rung == 0 && is_formula && !equations_.evaluate(best_) && equations_.meets_endless_loop(0)) break;
  }
  frame().write(equations_.unknowns(), best_);
  return solved;
}

bool Block::solve_from_guess() {
  std::vector<double> guess(trial_.size());
  frame().read(equations_.unknowns(), guess);
  if (std::ranges::none_of(guess, [](double value) { return std::isfinite(value); })) return false;
  for (const LoopMethod method : {LoopMethod::newton, LoopMethod::trust_region}) {
    for (std::size_t k = 0; k < trial_.size(); ++k) {
      trial_[k] = std::isfinite(guess[k]) ? domains_[k].clamp(guess[k]) : domains_[k].start;
    }
    if (search(equations_, method, trial_, [this](std::span<double> x, bool) { return offer(x); })) return true;
  }
  return false;
}

bool Block::climb(std::size_t rung) {
  if (rung == rungs_.size()) rungs_.push_back(context_.rungs[rung](*this));
  return rungs_[rung] && rungs_[rung]->climb(*this);
}

bool Block::solve_with_discrete(bool from_guess) {
  const std::size_t first = parts_.continuous_count;
  const std::vector<Slot> slots = slots_of(unknowns().subspan(first));
  std::vector<double> held(slots.size());
  frame().read(slots, held);
  for (std::size_t k = 0; k < held.size(); ++k) {
    if (!from_guess || !std::isfinite(held[k])) held[k] = domains_[first + k].start;
  }

  std::set<std::vector<double>> tried;
  while (true) {
    frame().write(slots, held);
    const bool solved = solve_continuous(from_guess);
    frame().run(discrete_formulas_);
    tried.insert(held);
    restless_.clear();
    for (std::size_t k = 0; k < held.size(); ++k) {
      const double next = frame()[frame().program().equations[parts_.equations[first + k]].right];
      if (std::exchange(held[k], next) != next) restless_.push_back(static_cast<int>(first + k));
    }
    if (restless_.empty()) return solved;
    if (!all_finite(held) || tried.contains(held) || tried.size() >= most_discrete_passes + held.size()) return false;
  }
}

bool Block::offer(std::span<double> x) {
  Verdict verdict = context_.judge.judge(equations_, x, context_.errors);
  // A simulation, which solves without limits, cannot avoid small values where a signal crosses zero.
  // A rate is often the small difference of large flows, and the integrator controls what its error does to the states.
  const auto is_excused = [&](int k) {
    return parts_.unknowns[k].order > 0 ||
           context_.judge.uncertainties()[k] <= most_error_of_a_zero * domains_[k].typical;
  };
  if (verdict.kind == Verdict::Kind::imprecise && !context_.has_limits &&
      std::ranges::all_of(verdict.culprits, is_excused) && equations_.evaluate(x) && equations_.holds()) {
    verdict = {.kind = Verdict::Kind::root, .residual = verdict.residual};
  }
  const bool is_root = verdict.kind == Verdict::Kind::root;
  // Only a clear gain displaces an earlier attempt, which lies nearer the start and is easier to understand.
  const bool is_closer = verdict.kind == Verdict::Kind::unsatisfied && verdict.residual < verdict_.residual / 2;
  if (is_root || verdict.kind > verdict_.kind || (verdict.kind == verdict_.kind && is_closer)) {
    verdict_ = std::move(verdict);
    std::ranges::copy(x, best_.begin());
  }
  for (std::size_t k = 0; is_root && k < x.size(); ++k) record_uncertainty(k, context_.judge.uncertainties()[k]);
  return is_root;
}

bool Block::refine_and_offer(std::span<double> x) {
  newton(equations_, x);
  return offer(x);
}

void Block::accept_formula(double value, double uncertainty) {
  best_[0] = value;
  verdict_ = {.kind = Verdict::Kind::root, .residual = 0};
  record_uncertainty(0, uncertainty);
}

void Block::record_uncertainty(std::size_t unknown, double uncertainty) {
  // Along a chain of blocks the bound can grow far faster than the error does.
  const double limit = 1e-10 * domains_[unknown].scale(best_[unknown]);
  context_.errors[equations_.unknowns()[unknown]] = std::min(uncertainty, limit);
}

}  // namespace settle
