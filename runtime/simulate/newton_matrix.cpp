#include "runtime/simulate/newton_matrix.h"

#include <algorithm>
#include <cmath>

#include "runtime/steady/block.h"

namespace settle {
namespace {

/// The rates, then the residuals of the blocks that they depend on; by the states, then by those blocks' unknowns.
/// Discrete unknowns have no slope, and are left out.
std::unique_ptr<Residuals> rates_and_residuals(const System& system, std::span<const Slot> states,
                                               std::span<const Slot> rates, Frame& frame) {
  const Program& program = frame.program();
  std::vector<bool> is_wanted(program.slot_count);
  for (const Slot rate : rates) is_wanted[rate] = true;
  Routine copies;
  for_each_row(program, program.routines[system.alias_copies], [&](int family, const Slot* row) {
    if (is_wanted[row[0]]) copies.add(family, {row, 2});
  });
  for (const Slot original : inputs_of(program, copies)) is_wanted[original] = true;

  std::vector<Slot> columns(states.begin(), states.end());
  std::vector<Slot> rows(rates.begin(), rates.end());
  std::vector<int> equations;
  for (auto block = system.blocks.rbegin(); block != system.blocks.rend(); ++block) {
    const BlockParts parts = BlockParts::of(program, system, {&*block, 1});
    if (std::ranges::none_of(parts.unknowns, [&](const UnknownSlots& x) { return is_wanted[x.slot]; })) continue;
    const std::span<const int> own = std::span(parts.equations).first(parts.continuous_count);
    for (std::size_t k = 0; k < own.size(); ++k) {
      columns.push_back(parts.unknowns[k].slot);
      rows.push_back(program.equations[own[k]].residual);
      equations.push_back(own[k]);
    }
    for (const Slot input : inputs_of(program, routine_for(program, own))) is_wanted[input] = true;
  }
  Routine routine = routine_for(program, equations);
  for_each_row(program, copies, [&](int family, const Slot* row) { routine.add(family, {row, 2}); });
  return std::make_unique<Residuals>(frame, std::move(routine), std::move(columns), std::move(rows));
}

}  // namespace

NewtonMatrix::NewtonMatrix(const System& system, std::span<const Slot> states, std::span<const Slot> rates,
                           Frame& frame)
    : state_count_(static_cast<int>(states.size())),
      rows_(rates_and_residuals(system, states, rates, frame)),
      pattern_(rows_->pattern()),
      diagonal_(states.size(), -1),
      whole_solution_(pattern_.size) {
  for (int k = 0; k < std::ssize(pattern_.entries); ++k) {
    const auto [row, column] = pattern_.entries[k];
    if (row == column && row < state_count_) diagonal_[row] = k;
  }
  for (int state = 0; state < state_count_; ++state) {
    if (diagonal_[state] >= 0) continue;
    diagonal_[state] = static_cast<int>(pattern_.entries.size());
    pattern_.entries.push_back({state, state});
  }
  lu_ = std::make_unique<Lu>(pattern_);
  slopes_.resize(pattern_.entries.size());
  values_.resize(slopes_.size());
}

void NewtonMatrix::linearize() {
  rows_->frame().read(rows_->unknowns(), whole_solution_);
  rows_->evaluate(whole_solution_, whole_solution_);
  rows_->slopes(slopes_);
  // An infinite slope, as of sqrt at 0, is better left out: the matrix only steers the iteration.
  std::ranges::replace_if(slopes_, [](double slope) { return !std::isfinite(slope); }, 0.0);
}

bool NewtonMatrix::factor(double gamma) {
  for (std::size_t k = 0; k < values_.size(); ++k) {
    values_[k] = pattern_.entries[k].row < state_count_ ? -gamma * slopes_[k] : slopes_[k];
  }
  for (const int entry : diagonal_) values_[entry] += 1;
  return lu_->factor(values_);
}

void NewtonMatrix::solve(std::span<const double> right_side, std::span<double> solution) {
  std::fill(std::ranges::copy(right_side, whole_solution_.begin()).out, whole_solution_.end(), 0.0);
  lu_->solve(whole_solution_);
  std::copy_n(whole_solution_.begin(), state_count_, solution.begin());
}

}  // namespace settle
