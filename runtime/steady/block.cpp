#include "runtime/steady/block.h"

#include <set>
#include <utility>

#include "runtime/expression/walk.h"
#include "runtime/steady/newton.h"
#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"

namespace settle {
namespace {

constexpr std::size_t most_discrete_passes = 50;

std::vector<Expr> atoms_of(const EquationSystem& system, bool discrete) {
  std::vector<Expr> atoms;
  for (const Unknown& unknown : system.unknowns) {
    if (unknown.discrete == discrete) atoms.push_back(unknown.atom);
  }
  return atoms;
}

LoopMethod chosen_method(const FlatModel& model, std::span<const Expr> unknowns, const TornLoop* loop) {
  if (loop != nullptr && loop->method != LoopMethod::automatic) return loop->method;
  for (const Expr atom : unknowns) {
    const LoopMethod method = model.declaration_of(symbol_under(atom)).method;
    if (method != LoopMethod::automatic) return method;
  }
  return LoopMethod::automatic;
}

}  // namespace

Block::Block(SolveContext& context, EquationSystem system, std::span<const Domain> domains, const TornLoop* loop)
    : context_(context),
      system_(std::move(system)),
      domains_(domains),
      discrete_(atoms_of(system_, true)),
      equations_(atoms_of(system_, false), residuals(), domains.first(domains.size() - discrete_.size()),
                 context.evaluations),
      loop_(loop != nullptr && tears_usefully(*loop, equations_.unknowns()) ? loop : nullptr),
      method_(chosen_method(context.model, equations_.unknowns(), loop)),
      trial_(equations_.size()),
      best_(equations_.size()) {
  if (discrete_.empty()) return;
  std::vector<Expr> formulas;
  for (const Equation& equation : std::span(system_.equations).last(discrete_.size())) {
    formulas.push_back(equation.right);
  }
  discrete_formulas_ = std::make_unique<Formulas>(formulas);
}

void Block::put_discrete_last(EquationSystem& system) {
  if (std::ranges::none_of(system.unknowns, &Unknown::discrete)) return;
  ExprMap<std::size_t> equation_with_left;
  for (std::size_t k = 0; k < system.equations.size(); ++k) equation_with_left.emplace(system.equations[k].left, k);
  std::vector<Equation> discrete_equations;
  for (Unknown& unknown : system.unknowns) {
    const auto found = equation_with_left.find(unknown.atom);
    // One that no equation gives directly has to be searched for.
    unknown.discrete = unknown.discrete && found != equation_with_left.end();
    if (unknown.discrete) discrete_equations.push_back(std::exchange(system.equations[found->second], {}));
  }
  std::erase_if(system.equations, [](const Equation& equation) { return !equation.left.exists(); });
  system.equations.insert(system.equations.end(), discrete_equations.begin(), discrete_equations.end());
  std::ranges::stable_partition(system.unknowns, [](const Unknown& unknown) { return !unknown.discrete; });
}

std::vector<Expr> Block::residuals() const {
  std::vector<Expr> residuals(system_.equations.size() - discrete_.size());
  for (std::size_t k = 0; k < residuals.size(); ++k) residuals[k] = system_.equations[k].residual();
  return residuals;
}

bool Block::solve(Point& point, bool from_guess) {
  point_ = &point;
  return discrete_.empty() ? solve_continuous(from_guess) : solve_with_discrete(from_guess);
}

bool Block::solve_continuous(bool from_guess) {
  verdict_ = best_.empty() ? Verdict{.kind = Verdict::Kind::root, .residual = 0} : Verdict{};
  if (best_.empty()) return true;
  equations_.load(*point_);
  set_to_start(equations_.domains(), best_);
  // A guess cannot help a formula.
  const bool is_formula = equations_.size() == 1 && equations_.is_affine();
  bool solved = from_guess && !is_formula && solve_from_guess();
  for (std::size_t rung = 0; !solved && rung < context_.rungs.size(); ++rung) solved = climb(rung);
  write_values(equations_.unknowns(), best_, *point_);
  return solved;
}

bool Block::solve_from_guess() {
  for (const LoopMethod method : {LoopMethod::newton, LoopMethod::trust_region}) {
    read_values(*point_, equations_.unknowns(), trial_);
    if (std::ranges::none_of(trial_, [](double guess) { return std::isfinite(guess); })) return false;
    for (std::size_t k = 0; k < trial_.size(); ++k) {
      trial_[k] = std::isfinite(trial_[k]) ? domains_[k].clamp(trial_[k]) : domains_[k].start;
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
  std::vector<double> held(discrete_.size());
  read_values(*point_, discrete_, held);
  for (std::size_t k = 0; k < held.size(); ++k) {
    if (!from_guess || !std::isfinite(held[k])) held[k] = domains_[equations_.size() + k].start;
  }
  std::set<std::vector<double>> tried;
  while (true) {
    write_values(discrete_, held, *point_);
    const bool solved = solve_continuous(from_guess);
    const std::span<const double> next = (*discrete_formulas_)(*point_);
    restless_.clear();
    for (std::size_t k = 0; k < held.size(); ++k) {
      if (next[k] != held[k]) restless_.push_back(discrete_[k]);
    }
    if (restless_.empty()) return solved;
    tried.insert(held);
    held.assign(next.begin(), next.end());
    if (!all_finite(held) || tried.contains(held) || tried.size() >= most_discrete_passes + held.size()) return false;
  }
}

bool Block::offer(std::span<double> x) {
  Verdict verdict = context_.judge.judge(equations_, x, context_.errors);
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
  context_.errors.set(equations_.unknowns()[unknown], std::min(uncertainty, limit));
}

}  // namespace settle
