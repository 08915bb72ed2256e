#pragma once
// Values and ranges of expressions.
#include <functional>

#include "runtime/expression/tape.h"
#include "runtime/number/interval.h"

namespace settle {

void read_values(const Point& point, std::span<const Expr> atoms, std::span<double> values);
void write_values(std::span<const Expr> atoms, std::span<const double> values, Point& point);

/// Expressions in what a point holds, laid out for repeated evaluation.
class Formulas {
 public:
  Formulas() = default;
  explicit Formulas(std::span<const Expr> expressions);

  /// The values last until the next call.
  std::span<const double> operator()(const Point& point);

 private:
  Tape tape_;
  std::vector<double> slots_;
  std::vector<double> values_;
};

/// Holds its exact value wherever its atoms are in their ranges, which are the whole line unless `range_of` is given.
/// A mark counts as its ordinary value.
[[nodiscard]] Interval enclose(Expr expression, const std::function<Interval(Expr atom)>& range_of = nullptr);

/// The range of an operation or a mark, from those of its arguments. What is uncertain may have any of its values.
[[nodiscard]] Interval range_from_arguments(Expr node, const std::function<Interval(Expr argument)>& range_of);

}  // namespace settle
