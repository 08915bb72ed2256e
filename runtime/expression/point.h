#pragma once
#include <limits>
#include <vector>

#include "runtime/expression/expr.h"

namespace settle {

/// Values for atoms, or for any other nodes that are held fixed. What was never set is NaN.
class Point {
 public:
  [[nodiscard]] double operator[](Expr node) const { return node.id() < values_.size() ? values_[node.id()] : unset; }

  void set(Expr node, double value) {
    if (node.id() >= values_.size()) values_.resize(node.id() + 1, unset);
    values_[node.id()] = value;
  }

 private:
  static constexpr double unset = std::numeric_limits<double>::quiet_NaN();
  std::vector<double> values_;
};

}  // namespace settle
