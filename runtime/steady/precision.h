#pragma once
// How uncertain a converged value may be. The ladder's test and the screen in lanes share these limits.

namespace settle {

/// Of the value itself.
inline constexpr double most_relative_error = 1e-5;
/// These two are of its typical size: for a small value, and for one that cannot be told from zero.
inline constexpr double most_error_near_zero = 1e-9;
inline constexpr double most_error_of_a_zero = 1e-5;
/// Of the largest value that it is judged with.
inline constexpr double most_error_beside_largest = 1e-13;

}  // namespace settle
