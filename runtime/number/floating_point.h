#pragma once

#include <cfenv>

namespace settle {

/// Proofs need rounding to nearest and gradual underflow. A host program can have changed the first, and linking with
/// -ffast-math turns off the second. While this lives, the thread has both, and so have the threads that it starts.
class StandardArithmetic {
 public:
  /// Throws EnvironmentError if they cannot be had.
  StandardArithmetic();
  ~StandardArithmetic() { std::fesetenv(&before_); }
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;

 private:
  std::fenv_t before_{};
};

}  // namespace settle
