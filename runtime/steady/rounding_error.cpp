#include "runtime/steady/rounding_error.h"

#include <algorithm>
#include <cmath>

namespace settle {
namespace {

struct Rounded {
  double value;
  double error;
};

/// What a `while` does inside is out of sight, so its result is granted this many roundings.
constexpr double roundings_in_a_loop = 1024;

/// A relative error, or none if it is too large for a first-order estimate.
double if_small(double relative_error) { return relative_error < 1e-3 ? relative_error : 0; }

double relative_error(Rounded x) { return if_small(x.error / std::abs(x.value)); }

double power_error(Rounded base, Rounded exponent, double size) {
  const double from_exponent = size == 0 ? 0 : size * std::abs(std::log(std::abs(base.value))) * exponent.error;
  if (exponent.value > 0 && base.error > 0 && relative_error(base) == 0) {
    return std::pow(std::abs(base.value) + base.error, exponent.value) - size;
  }
  return size * std::abs(exponent.value) * relative_error(base) + from_exponent;
}

/// The error of a root whose value is `root`, which stays finite at zero.
double root_error(double error, double root) { return error == 0 ? 0 : error / (2 * root + std::sqrt(error)); }

/// What the arguments' errors do to a result of this size.
double inherited_error(Op op, Rounded a, Rounded b, double size) {
  switch (op) {
    case Op::add:
    case Op::subtract: return a.error + b.error;
    case Op::multiply: return std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error;
    case Op::square: return (2 * std::abs(a.value) + a.error) * a.error;
    case Op::divide: return a.error / std::abs(b.value) + size * relative_error(b);
    case Op::power: return power_error(a, b, size);
    case Op::sqrt: return root_error(a.error, size);
    case Op::exp:
    case Op::cosh: return size * if_small(a.error);
    case Op::sinh: return (1 + size) * if_small(a.error);
    case Op::tanh: return (1 - size * size) * if_small(a.error);
    case Op::log:
    case Op::log10: return std::min(a.error / a.value, 1.0);
    case Op::sin:
    case Op::cos: return (std::sqrt(1 - size * size) + a.error) * if_small(a.error);
    case Op::tan: return (1 + size) * if_small((1 + size) * a.error);
    case Op::asin:
    case Op::acos: return 2 * root_error(a.error, std::sqrt(1 - a.value * a.value));
    case Op::atan: return if_small(a.error / (1 + a.value * a.value));
    case Op::atan2:
      return if_small((std::abs(b.value) * a.error + std::abs(a.value) * b.error) /
                      (a.value * a.value + b.value * b.value));
    default: return 0;
  }
}

double error_of(const Tape::Instruction& step, std::span<const double> slots, std::span<const double> errors) {
  const double result = slots[step.result];
  switch (step.op) {
    case Op::loop_result: return roundings_in_a_loop * unit_roundoff * std::abs(result);
    case Op::negate:
    case Op::abs: return errors[step.a];
    case Op::min:
    case Op::max: return errors[result == slots[step.a] ? step.a : step.b];
    case Op::select: return errors[slots[step.a] != 0 ? step.b : step.c];
    case Op::sign:
    case Op::floor:
    case Op::ceil:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::logical_and:
    case Op::logical_or:
    case Op::logical_not: return 0;
    default: break;
  }
  const Rounded a{slots[step.a], errors[step.a]};
  const Rounded b{slots[step.b], errors[step.b]};
  return inherited_error(step.op, a, b, std::abs(result)) + unit_roundoff * std::abs(result);
}

double lost_in_sum(double a, double b, double sum) {
  const double share_of_b = sum - a;
  return (a - (sum - share_of_b)) + (b - share_of_b);
}

double lost_part(const Tape::Instruction& step, std::span<const double> slots, std::span<const double> lost) {
  if (step.op == Op::loop_result) return 0;
  const double a = slots[step.a];
  const double b = slots[step.b];
  const double result = slots[step.result];
  switch (step.op) {
    case Op::add: return lost_in_sum(a, b, result) + (lost[step.a] + lost[step.b]);
    case Op::subtract: return lost_in_sum(a, -b, result) + (lost[step.a] - lost[step.b]);
    case Op::square:
    case Op::multiply: return std::fma(a, b, -result) + a * lost[step.b] + b * lost[step.a];
    case Op::divide: return (std::fma(-result, b, a) + lost[step.a] - result * lost[step.b]) / b;
    case Op::negate: return -lost[step.a];
    case Op::select: return lost[a != 0 ? step.b : step.c];
    default: return 0;
  }
}

}  // namespace

std::vector<double> lost_parts(std::span<const Tape::Instruction> instructions, std::span<const double> slots) {
  std::vector<double> lost(slots.size());
  for (const Tape::Instruction& step : instructions) {
    const double part = lost_part(step, slots, lost);
    lost[step.result] = std::isfinite(part) ? part : 0;
  }
  return lost;
}

void bound_rounding_errors(std::span<const Tape::Instruction> instructions, std::span<const double> slots,
                           std::span<double> errors) {
  for (const Tape::Instruction& step : instructions) {
    const double error = error_of(step, slots, errors);
    errors[step.result] = std::isfinite(error) ? error : 0;
  }
}

bool has_tie(std::span<const Tape::Instruction> instructions, std::span<const double> slots,
             std::span<const double> errors) {
  return std::ranges::any_of(instructions, [&](const Tape::Instruction& step) {
    const double a = slots[step.a];
    const double margin = 8 * errors[step.a];
    switch (step.op) {
      case Op::min:
      case Op::max:
      case Op::less:
      case Op::less_equal: return std::abs(a - slots[step.b]) <= margin + 8 * errors[step.b];
      case Op::abs:
      case Op::sign: return std::abs(a) <= margin;
      case Op::floor:
      case Op::ceil: return std::abs(a - std::round(a)) <= margin;
      default: return false;
    }
  });
}

}  // namespace settle
