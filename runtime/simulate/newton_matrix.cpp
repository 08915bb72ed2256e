#include "runtime/simulate/newton_matrix.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/model/aliases.h"
#include "runtime/model/blocks.h"

namespace settle {
namespace {

/// The blocks that the rates depend on, without their discrete unknowns, which have no slope.
EquationSystem needed_for(const FlatModel& model, const EquationSystem& system, std::span<const Expr> rates) {
  const std::vector<Expr> atoms = atoms_in(rates);
  ExprSet wanted(atoms.begin(), atoms.end());
  EquationSystem needed;
  const std::vector<EquationSystem> blocks = sort_into_blocks(model, system);
  for (auto block = blocks.rbegin(); block != blocks.rend(); ++block) {
    if (std::ranges::none_of(block->unknowns, [&](const Unknown& x) { return wanted.contains(x.atom); })) continue;
    for (std::size_t k = 0; k < block->unknowns.size(); ++k) {
      if (block->unknowns[k].discrete) continue;
      needed.unknowns.push_back(block->unknowns[k]);
      needed.equations.push_back(block->equations[k]);
      for (const Expr atom : atoms_in(block->equations[k].residual())) wanted.insert(atom);
    }
  }
  return needed;
}

}  // namespace

NewtonMatrix::NewtonMatrix(const FlatModel& model, const EquationSystem& system, std::span<const Expr> states)
    : state_count_(static_cast<int>(states.size())) {
  const ReducedSystem reduced = eliminate_aliases(model, system);
  ExprMap<Expr> aliases;
  for (const Alias& alias : reduced.aliases) aliases.emplace(alias.unknown.atom, alias.value);
  std::vector<Expr> rows;
  for (const Expr state : states) rows.push_back(aliases.contains(der(state)) ? aliases.at(der(state)) : der(state));
  const EquationSystem needed = needed_for(model, reduced.system, rows);
  for (const Equation& equation : needed.equations) rows.push_back(equation.residual());
  std::vector<Expr> columns(states.begin(), states.end());
  for (const Unknown& unknown : needed.unknowns) columns.push_back(unknown.atom);

  // The first entries are the diagonal of the states' rows.
  pattern_.size = static_cast<int>(rows.size());
  std::vector<Expr> slopes(states.size(), 0.0);
  for (int k = 0; k < state_count_; ++k) pattern_.entries.push_back({k, k});
  for (const auto& [row, column, slope] : jacobian(rows, columns)) {
    if (row == column && row < state_count_) {
      slopes[row] = slope;
    } else {
      pattern_.entries.push_back({row, column});
      slopes.push_back(slope);
    }
  }
  lu_ = std::make_unique<Lu>(pattern_);
  slopes_ = Tape({}, slopes);
  slots_ = slopes_.make_slots<double>();
  values_.resize(slopes.size());
  whole_solution_.resize(rows.size());
}

void NewtonMatrix::linearize(const Point& point) { slopes_.load(point, slots_); }

bool NewtonMatrix::factor(double gamma) {
  for (std::size_t k = 0; k < values_.size(); ++k) {
    // An infinite slope, as of sqrt at 0, is better left out: the matrix only steers the iteration.
    const double exact = slots_[slopes_.outputs()[k]];
    const double slope = std::isfinite(exact) ? exact : 0;
    const double identity = k < static_cast<std::size_t>(state_count_) ? 1 : 0;
    values_[k] = pattern_.entries[k].row < state_count_ ? identity - gamma * slope : slope;
  }
  return lu_->factor(values_);
}

void NewtonMatrix::solve(std::span<const double> right_side, std::span<double> solution) {
  std::fill(std::ranges::copy(right_side, whole_solution_.begin()).out, whole_solution_.end(), 0.0);
  lu_->solve(whole_solution_);
  std::copy_n(whole_solution_.begin(), state_count_, solution.begin());
}

}  // namespace settle
