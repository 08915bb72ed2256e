#pragma once
// The full-rank case of Pongrácz, Ingram and Hangos, section 4.1. The compiler's plan and the ladder share it, so that
// they choose the same root.
#include <optional>

#include "runtime/model/equation_system.h"

namespace settle {

/// The formulas are determinants written out, which double in length with each unknown.
inline constexpr std::size_t most_unknowns_in_closed_form = 6;

/// A block's one root with all unknowns positive, in terms of what is known.
struct ClosedForm {
  std::vector<Expr> values;  ///< in the order of the unknowns; they may lie outside min and max
  /// The root exists, cancellation has not spoilt it, and no root with a zero may be nearer the start values.
  Expr requirement;
  bool may_have_root_at_zero = false;
};

/// Gives nothing unless each unknown has a literal min that is not negative, and the equations, each divided by some
/// monomial, are linear in as many independent monomials as there are unknowns. Nor does it for a linear block, or
/// where the modeller asks for a search.
[[nodiscard]] std::optional<ClosedForm> closed_form_of(const FlatModel& model, const EquationSystem& block);

}  // namespace settle
