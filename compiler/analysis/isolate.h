#pragma once
#include <optional>

#include "runtime/model/flat_model.h"

namespace settle {

/// An equation solved for one of its atoms.
struct Isolation {
  Expr value;
  /// Where it holds and `value` is finite, `value` is the one solution.
  Expr requirement;
  /// Where it holds too, the rearranging has added no pole and no infinite slope.
  Expr regularity;
};

/// For `x = e` or `e = x` the value is e itself. Otherwise operations are undone from the outside in, and linear
/// occurrences are collected. Gives nothing if that does not free the atom, or if an inverse has several branches.
[[nodiscard]] std::optional<Isolation> isolate(const Equation& equation, Expr atom);

}  // namespace settle
