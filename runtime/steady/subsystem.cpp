#include "runtime/steady/subsystem.h"

#include "runtime/expression/differentiate.h"
#include "runtime/steady/rounding_error.h"

namespace settle {
namespace {

bool keeps_affine(const Tape::Instruction& step, const std::vector<bool>& varies) {
  switch (step.op) {
    case Op::add:
    case Op::subtract:
    case Op::negate: return true;
    case Op::multiply: return !varies[step.a] || !varies[step.b];
    case Op::divide: return !varies[step.b];
    case Op::select: return !varies[step.a];
    default: return false;
  }
}

bool are_affine(const Tape& tape, std::span<const Tape::Instruction> varying) {
  std::vector<bool> varies(tape.slot_count());
  std::fill_n(varies.begin(), tape.input_count(), true);
  for (const Tape::Instruction& step : varying) {
    if (!keeps_affine(step, varies)) return false;
    varies[step.result] = true;
  }
  return true;
}

/// Tells the infinity at a pole from an overflow, which stands for a true value.
bool is_pole(const Tape::Instruction& step, std::span<const double> slots, const std::vector<bool>& varies) {
  const int zero = step.op == Op::divide ? step.b : step.a;
  return std::isinf(slots[step.result]) && slots[zero] == 0 && varies[zero] &&
         (step.op == Op::divide || step.op == Op::power || step.op == Op::log || step.op == Op::log10);
}

void gather(std::span<const double> slots, std::span<const int> places, std::span<double> values) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = slots[places[k]];
}

}  // namespace

Subsystem::Subsystem(std::span<const Expr> unknowns, std::span<const Expr> residuals, std::span<const Domain> domains,
                     long& evaluations)
    : Problem(domains), unknowns_(unknowns.begin(), unknowns.end()), evaluations_(evaluations) {
  std::vector<Expr> outputs(residuals.begin(), residuals.end());
  Pattern pattern{.size = static_cast<int>(size())};
  for (const Partial& partial : jacobian(residuals, unknowns, SlopeForm::cheap)) {
    pattern.entries.push_back({partial.row, partial.column});
    outputs.push_back(partial.slope);
  }
  tape_ = Tape(unknowns, outputs);
  slots_ = tape_.make_slots<double>();
  errors_.resize(slots_.size());

  const std::span<const Tape::Instruction> instructions = tape_.instructions();
  int last_slot = 0;
  for (const int slot : tape_.outputs().first(size())) last_slot = std::max(last_slot, slot);
  residuals_end_ = tape_.first_varying();
  while (residuals_end_ < instructions.size() && instructions[residuals_end_].result <= last_slot) ++residuals_end_;
  is_affine_ = are_affine(tape_, varying_instructions());
  set_structure(std::move(pattern), static_cast<double>(instructions.size()));
}

std::span<const Tape::Instruction> Subsystem::varying_instructions() const {
  return tape_.instructions().first(residuals_end_).subspan(tape_.first_varying());
}

void Subsystem::compute_residuals(std::span<const double> x, std::span<double> residuals) {
  ++evaluations_;
  std::ranges::copy(x, slots_.begin());
  tape_.run_first(static_cast<int>(size()), slots_);
  gather(slots_, tape_.outputs(), residuals);
}

void Subsystem::compute_slopes(std::span<double> slopes) {
  if (!is_affine_ || residuals_end_ < tape_.instructions().size()) tape_.run(slots_);
  gather(slots_, tape_.outputs().subspan(size()), slopes);
}

void Subsystem::compute_noise(std::span<double> noise) {
  std::ranges::fill(std::span(errors_).subspan(size(), givens().size() + tape_.constants().size()), 0.0);
  propagate_errors(noise);
}

void Subsystem::noise_with_givens(const Point& errors, std::span<double> noise) {
  for (std::size_t k = 0; k < givens().size(); ++k) {
    errors_[size() + k] = std::fmax(errors[givens()[k]], unit_roundoff * std::abs(slots_[size() + k]));
  }
  for (const Tape::Constant& constant : tape_.constants()) errors_[constant.slot] = (constant.high - constant.low) / 2;
  propagate_errors(noise);
}

void Subsystem::propagate_errors(std::span<double> noise) {
  for (std::size_t k = 0; k < size(); ++k) errors_[k] = unit_roundoff * std::abs(slots_[k]);
  bound_rounding_errors(tape_.instructions().first(residuals_end_), slots_, errors_);
  gather(errors_, tape_.outputs(), noise);
  if (!tape_.has_loops()) return;
  // The unknowns' own rounding does not pass through a `while`, but the slopes tell its effect.
  tape_.run(slots_);
  for (std::size_t k = 0; k < pattern().entries.size(); ++k) {
    const auto [row, column] = pattern().entries[k];
    const double effect = std::abs(slots_[tape_.outputs()[size() + k]]) * errors_[column];
    if (std::isfinite(effect)) noise[row] += effect;
  }
}

void Subsystem::precise_residuals(std::span<double> precise) const {
  gather(lost_parts(tape_.instructions().first(residuals_end_), slots_), tape_.outputs(), precise);
  for (std::size_t row = 0; row < size(); ++row) precise[row] += residuals()[row];
}

bool Subsystem::is_at_a_switch() const { return has_tie(varying_instructions(), slots_, errors_); }

bool Subsystem::is_on_a_pole() const {
  const std::span<const Tape::Instruction> steps = varying_instructions();
  if (std::ranges::none_of(steps, [&](const auto& step) { return std::isinf(slots_[step.result]); })) return false;
  std::vector<bool> varies(slots_.size());
  std::fill_n(varies.begin(), size(), true);
  std::vector<bool> spoilt(slots_.size());
  for (const Tape::Instruction& step : steps) {
    varies[step.result] = true;
    if (step.op == Op::select) {
      spoilt[step.result] = spoilt[slots_[step.a] != 0 ? step.b : step.c];
    } else if (step.op != Op::loop_result) {
      spoilt[step.result] = spoilt[step.a] || spoilt[step.b] || is_pole(step, slots_, varies);
    }
  }
  return std::ranges::any_of(tape_.outputs().first(size()), [&](int slot) { return spoilt[slot]; });
}

}  // namespace settle
