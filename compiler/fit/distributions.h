#pragma once
// Tails of the distributions that the bands need. Those of t and of the normal distribution count both sides.
#include <functional>

namespace settle::fit {

/// The probability that Student's |t| exceeds `value`.
[[nodiscard]] double t_tail(double value, double freedom);

/// What Student's |t| exceeds with this probability.
[[nodiscard]] double t_critical(double probability, double freedom);

/// What the size of a standard normal number exceeds with this probability.
[[nodiscard]] double normal_critical(double probability);

/// What Fisher's F, with these degrees of freedom, exceeds with this probability.
[[nodiscard]] double f_critical(double probability, double numerator, double denominator);

/// The positive number at which the decreasing function `tail` falls to `probability`.
[[nodiscard]] double critical_value(const std::function<double(double)>& tail, double probability);

}  // namespace settle::fit
