#pragma once
#include <memory>
#include <span>

#include "runtime/linear/pattern.h"

namespace settle {

/// The sparse half of `Lu`. It keeps Eigen, which is slow to compile, in one file.
class SparseLu {
 public:
  explicit SparseLu(const Pattern& pattern);
  ~SparseLu();

  [[nodiscard]] bool factor(std::span<const double> values);
  void solve(std::span<double> b) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace settle
