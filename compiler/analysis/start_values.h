#pragma once
#include <optional>

#include "runtime/expression/point.h"
#include "runtime/model/blocks.h"

namespace settle {

/// The unknowns at their starts and the parameters at their defaults, even at defaults that are out of range, since a
/// user may yet set them. It works out only what is asked for, so a small loop in a large model costs little.
class StartValues {
 public:
  StartValues(const FlatModel& model, std::span<const EquationSystem> blocks) : model_(model), blocks_(blocks) {}

  [[nodiscard]] std::vector<double> values_of(std::span<const Expr> formulas);

  /// The size of its nominal value, or else of its start, or else 1.
  [[nodiscard]] double scale_of(const Unknown& unknown);

 private:
  void add_parameters_of(std::span<const Expr> formulas);
  /// NaN if it does not exist.
  [[nodiscard]] double attribute_value(Expr attribute);
  [[nodiscard]] const Unknown* unknown_at(Expr atom);

  const FlatModel& model_;
  std::span<const EquationSystem> blocks_;
  std::optional<ExprTable<const Unknown*>> unknowns_;
  ExprMap<Expr> defaults_;  // in terms of literals
  Rewriter with_defaults_ = substitution(defaults_);
  Point point_;
};

}  // namespace settle
