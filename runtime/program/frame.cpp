#include "runtime/program/frame.h"

#include <limits>

#include "runtime/program/runner.h"

namespace settle {

Frame::Frame(const Program& program)
    : program_(&program),
      code_(program.code_for(NumberType::scalar)),
      values_(program.slot_count, std::numeric_limits<double>::quiet_NaN()),
      registers_(program.register_count()) {
  write(program.constant_slots, program.constants);
}

void Frame::read(std::span<const Slot> slots, std::span<double> values) const {
  for (std::size_t k = 0; k < slots.size(); ++k) values[k] = values_[slots[k]];
}

void Frame::write(std::span<const Slot> slots, std::span<const double> values) {
  last_user = nullptr;
  for (std::size_t k = 0; k < slots.size(); ++k) values_[slots[k]] = values[k];
}

void Frame::prepare(const Routine& routine) {
  Runner(*program_, code_, values_.data(), registers_.data()).run<BodyKind::prepare>(routine);
}

void Frame::run(const Routine& routine) {
  last_user = nullptr;
  if (routine.calls.empty()) return;
  Runner(*program_, code_, values_.data(), registers_.data()).run<BodyKind::values>(routine);
}

void Frame::run_slopes(const Routine& routine, double* slopes) {
  Runner(*program_, code_, values_.data(), registers_.data()).run<BodyKind::slopes>(routine, slopes);
}

std::span<const double> Frame::evaluate(const FormulaSet& formulas) {
  run(formulas.routine);
  results_.resize(formulas.results.size());
  read(formulas.results, results_);
  return results_;
}

std::span<Rounded> Frame::rounded() {
  rounded_.resize(values_.size() + registers_.size());
  return rounded_;
}

void Frame::run_rounded(const Routine& routine) {
  Rounded* const slots = rounded().data();
  Runner(*program_, program_->code_for(NumberType::rounded), slots, slots + values_.size())
      .run<BodyKind::values>(routine);
}

}  // namespace settle
