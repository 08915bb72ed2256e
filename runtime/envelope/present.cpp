#include "runtime/envelope/present.h"

#include <algorithm>

namespace settle::flowpipe {

void Present::load(TaylorSystem& system, TaylorArithmetic& arithmetic) const {
  const int first_slice = arithmetic.shape().offset_of(1);
  const auto put = [first_slice](const TaylorModel& value, TaylorModel& slot) {
    std::copy_n(value.coefficients.begin(), first_slice, slot.coefficients.begin());
    std::fill(slot.coefficients.begin() + first_slice, slot.coefficients.end(), 0.0);
    slot.error = 0;
  };
  for (int k = 0; k < std::ssize(states); ++k) put(states[k], system.state(k));
  for (int k = 0; k < std::ssize(implicit); ++k) put(implicit[k], system.implicit(k));
  system.time() = arithmetic.constant(clock);
  system.set_discretes(discretes);
}

bool Present::enclose(TaylorSystem& system, TaylorArithmetic& arithmetic, int newton_passes) {
  arithmetic.last_slice = 0;
  load(system, arithmetic);
  system.improve_implicit(newton_passes);
  if (!system.enclose(errors.radii(), branch)) return false;
  for (int k = 0; k < std::ssize(implicit); ++k) implicit[k] = system.implicit(k);
  branch = system.implicit_ranges();
  return true;
}

void Present::apply(std::vector<Change> changes) {
  if (changes.empty()) return;
  const int count = static_cast<int>(states.size());
  IntervalMatrix slopes = IntervalMatrix::identity(count);
  Radii added(count);
  for (auto& [state, value] : changes) {
    for (int column = 0; column < count; ++column) slopes(state, column) = value.slopes[column];
    added[state] = std::exchange(value.polynomial.error, 0);
    states[state] = std::move(value.polynomial);
  }
  errors.map(slopes, added);
}

}  // namespace settle::flowpipe
