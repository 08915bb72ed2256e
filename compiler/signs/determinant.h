#pragma once
#include "compiler/signs/sign.h"
#include "runtime/support/bipartite.h"

namespace settle::signs {

[[nodiscard]] Incidence columns_of(const SignMatrix& matrix);

/// The signs that the determinant of a square matrix can have. Its terms are the perfect matchings: with none it is
/// zero, and two of them disagree just when the graph of any one has a positive cycle.
[[nodiscard]] Signs determinant(const SignMatrix& matrix, Budget& budget);

}  // namespace settle::signs
