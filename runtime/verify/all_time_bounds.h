#pragma once
#include <vector>

#include "runtime/bounds/box.h"

namespace settle::verifying {

/// What is proved of all behaviours of an uncertain model, for all time.
struct AllTimeBounds {
  Box values;                  ///< of the model's `variables`
  std::vector<bool> is_shown;  ///< for each of its claims

  /// Makes it cover the behaviours of `other` too.
  void unite_with(const AllTimeBounds& other) {
    take_in(values, other.values);
    for (std::size_t k = 0; k < is_shown.size(); ++k) is_shown[k] = is_shown[k] && other.is_shown[k];
  }

  /// Adds what `other` proves of the same behaviours.
  void intersect_with(const AllTimeBounds& other) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (Interval common = values[k]; narrow(common, other.values[k])) values[k] = common;
    }
    for (std::size_t k = 0; k < is_shown.size(); ++k) is_shown[k] = is_shown[k] || other.is_shown[k];
  }
};

}  // namespace settle::verifying
