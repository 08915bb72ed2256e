#include "runtime/steady/subsystem.h"

#include <algorithm>

namespace settle {

void Subsystem::compute_residuals(std::span<const double> x, std::span<double> residuals) {
  ++evaluations_;
  is_rounded_current_ = false;
  residuals_.evaluate(x, residuals);
}

const std::vector<Rounded>& Subsystem::rounded() {
  rounded_.resize(size());
  if (!is_rounded_current_) residuals_.follow_rounding(rounded_);
  is_rounded_current_ = true;
  return rounded_;
}

void Subsystem::compute_noise(std::span<double> noise) {
  std::ranges::transform(rounded(), noise.begin(), &Rounded::error);
}

void Subsystem::noise_with_givens(std::span<const double> errors, std::span<double> noise) {
  rounded_.resize(size());
  residuals_.follow_rounding(rounded_, errors);
  is_rounded_current_ = false;
  std::ranges::transform(rounded_, noise.begin(), &Rounded::error);
}

bool Subsystem::is_affine() {
  if (!is_affine_) {
    is_affine_ = std::ranges::count(rounded(), Rounded::Dependence::nonlinear, &Rounded::dependence) == 0;
  }
  return *is_affine_;
}

void Subsystem::precise_residuals(std::span<double> precise) {
  std::ranges::transform(rounded(), precise.begin(), [](const Rounded& each) { return each.value + each.lost; });
}

bool Subsystem::is_at_a_switch() { return std::ranges::any_of(rounded(), &Rounded::met_tie); }

bool Subsystem::is_on_a_pole() { return std::ranges::any_of(rounded(), &Rounded::met_pole); }

bool Subsystem::meets_endless_loop(std::size_t row) { return rounded()[row].met_endless_loop; }

}  // namespace settle
