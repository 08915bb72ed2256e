#pragma once
#include "runtime/model/settings.h"

namespace settle {

/// The derivatives of a steady state by parameters and inputs.
struct Sensitivity {
  /// It stops after the parameter that takes it beyond this many.
  static constexpr std::size_t most_entries = 5'000'000;

  struct Entry {
    std::size_t parameter;  ///< in `parameters`
    double derivative;      ///< NaN where there may be none
  };

  std::vector<Expr> parameters;  ///< those that it got to
  /// For each of the model's `variables`, the entries that are not zero, by rising parameter.
  std::vector<std::vector<Entry>> entries;
  std::vector<Note> obstacles;  ///< why some are NaN
};

/// A Real parameter or input that `--set` can change.
[[nodiscard]] bool is_adjustable(const FlatModel& model, Expr symbol);

/// `point` is a steady state under `settings`. As with `--set`, the parameters that depend on one follow it, unless
/// they are set themselves.
[[nodiscard]] Sensitivity sensitivity_at(const FlatModel& model, const Settings& settings, const Point& point,
                                         std::span<const Expr> parameters);

}  // namespace settle
