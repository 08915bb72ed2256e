#include "runtime/program/residuals.h"

#include <algorithm>
#include <cmath>

#include "runtime/number/vectors.h"

namespace settle {
namespace {

std::vector<Slot> residual_slots(const Program& program, std::span<const int> equations) {
  std::vector<Slot> slots(equations.size());
  std::ranges::transform(equations, slots.begin(), [&](int number) { return program.equations[number].residual; });
  return slots;
}

}  // namespace

Residuals::Residuals(Frame& frame, Routine routine, std::vector<Slot> unknowns, std::vector<Slot> results)
    : frame_(frame),
      routine_(std::move(routine)),
      unknowns_(std::move(unknowns)),
      results_(std::move(results)),
      inputs_(inputs_of(frame.program(), routine_)),
      chain_(chain_through(frame.program(), routine_, unknowns_, results_)),
      x_(unknowns_.size()),
      work_(chain_.work_size) {
  for (std::size_t k = 0; k < chain_.constants.size(); ++k) work_[chain_.constant_places[k]] = chain_.constants[k];
  for (const Routine::Call& call : routine_.calls) {
    cost_ += static_cast<double>(call.count) * frame.program().families[call.family].operation_count;
  }
  cost_ += static_cast<double>(chain_.intermediates.places.size() + chain_.entries.places.size()) / 3;
  frame.read(unknowns_, x_);
}

Residuals::Residuals(Frame& frame, std::span<const int> equations, std::vector<Slot> unknowns)
    : Residuals(frame, routine_for(frame.program(), equations), std::move(unknowns),
                residual_slots(frame.program(), equations)) {}

Residuals::~Residuals() {
  if (frame_.last_user == this) frame_.last_user = nullptr;
}

void Residuals::put_in_frame() {
  frame_.write(unknowns_, x_);
  frame_.run(routine_);
  frame_.last_user = this;
}

void Residuals::evaluate(std::span<const double> x, std::span<double> results) {
  std::ranges::copy(x, x_.begin());
  put_in_frame();
  frame_.read(results_, results);
}

void Residuals::take_point_from_frame() {
  frame_.read(unknowns_, x_);
  frame_.last_user = this;
}

void Residuals::slopes(std::span<double> entries) {
  if (frame_.last_user != this) put_in_frame();
  frame_.run_slopes(routine_, work_.data());
  run_chain(chain_, work_.data(), entries.data());
}

void Residuals::follow_rounding(std::span<Rounded> results, std::span<const double> errors) {
  const std::span<Rounded> numbers = frame_.rounded();
  for (const Slot slot : inputs_) {
    numbers[slot] = frame_[slot];
    if (!errors.empty()) numbers[slot].error = std::fmax(errors[slot], unit_roundoff * std::abs(frame_[slot]));
  }
  for (std::size_t k = 0; k < x_.size(); ++k) {
    Rounded& unknown = numbers[unknowns_[k]] = x_[k];
    unknown.error = unit_roundoff * std::abs(x_[k]);
    unknown.dependence = Rounded::Dependence::affine;
  }
  frame_.run_rounded(routine_);
  for (std::size_t row = 0; row < results_.size(); ++row) results[row] = numbers[results_[row]];
}

}  // namespace settle
