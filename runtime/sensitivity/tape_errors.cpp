#include "runtime/sensitivity/tape_errors.h"

#include <cmath>

#include "runtime/number/vectors.h"
#include "runtime/program/rounded.h"

namespace settle {

std::vector<double> rounding_errors_of(const Tape& tape, std::span<const double> slots,
                                       std::span<const double> input_errors) {
  std::vector<Rounded> numbers(slots.begin(), slots.end());
  for (std::size_t k = 0; k < input_errors.size(); ++k) {
    numbers[k].error = unit_roundoff * std::abs(slots[k]) + std::abs(input_errors[k]);
  }
  for (const auto& [op, result, a, b, c] : tape.instructions()) {
    if (op == Op::loop_result) {
      grant_hidden_roundings(numbers[result], {});
    } else {
      numbers[result] = calculate(op, numbers[a], numbers[b], numbers[c]);
    }
  }
  std::vector<double> errors(slots.size());
  std::ranges::transform(numbers, errors.begin(), &Rounded::error);
  return errors;
}

}  // namespace settle
