#include "runtime/sensitivity/kinks.h"

#include <cmath>

#include "runtime/program/rounded.h"

namespace settle {
namespace {

bool is_stepwise(Op op) {
  return op == Op::less || op == Op::less_equal || op == Op::sign || op == Op::floor || op == Op::ceil;
}

/// The result just to one side of the tie. a < b and b < a are decided in opposite ways.
double beside_tie(const Tape::Instruction& step, double argument, bool above) {
  switch (step.op) {
    case Op::sign: return above ? 1 : -1;
    case Op::floor: return std::round(argument) - (above ? 0 : 1);
    case Op::ceil: return std::round(argument) + (above ? 1 : 0);
    default: return (step.a < step.b) == above ? 0 : 1;
  }
}

std::vector<double> run_beside_ties(const Tape& tape, const std::vector<bool>& is_tied, std::span<const double> at_tie,
                                    bool above) {
  std::vector<double> slots(at_tie.begin(), at_tie.end());
  for (const Tape::Instruction& step : tape.instructions()) {
    if (step.op == Op::loop_result) continue;
    slots[step.result] = is_tied[step.result] ? beside_tie(step, slots[step.a], above)
                                              : calculate(step.op, slots[step.a], slots[step.b], slots[step.c]);
  }
  return slots;
}

}  // namespace

std::vector<std::size_t> outputs_on_a_kink(const Tape& tape, std::vector<bool> is_real, std::span<const double> slots,
                                           std::span<const double> errors) {
  is_real.resize(slots.size());
  std::vector<bool> is_tied(slots.size());
  const auto operand = [&](int slot) {
    Rounded number = slots[slot];
    number.error = errors[slot];
    number.dependence = Rounded::Dependence::nonlinear;
    return number;
  };
  for (const Tape::Instruction& step : tape.instructions()) {
    const bool moves = step.op == Op::loop_result || is_real[step.a] || is_real[step.b] || is_real[step.c];
    is_real[step.result] = moves && !is_stepwise(step.op);
    is_tied[step.result] = moves && is_stepwise(step.op) && rounded(step.op, operand(step.a), operand(step.b)).met_tie;
  }
  const std::vector<double> below = run_beside_ties(tape, is_tied, slots, false);
  const std::vector<double> above = run_beside_ties(tape, is_tied, slots, true);
  std::vector<std::size_t> outputs;
  for (std::size_t output = 0; output < tape.outputs().size(); ++output) {
    const int slot = tape.outputs()[output];
    const double margin = 1e-9 * std::abs(slots[slot]) + 64 * errors[slot];
    const auto agrees = [&](double other) { return std::abs(other - slots[slot]) <= margin; };
    if (std::isfinite(slots[slot]) && !(agrees(below[slot]) && agrees(above[slot]))) outputs.push_back(output);
  }
  return outputs;
}

}  // namespace settle
