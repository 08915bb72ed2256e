#pragma once
#include "compiler/qp/system.h"
#include "runtime/model/settings.h"

namespace settle::qp {

enum class Form {
  dae,                ///< the model's own equations
  monomial_explicit,  ///< each algebraic equation gives one monomial of the algebraic variables
  ode,                ///< the algebraic equations are differentiated, unless the model has no derivative
};

/// Recasts a continuous model of index 0 or 1 without approximation, where its variables are positive. The model's own
/// variables come first, and keep their order. `model` must outlive the result.
///
/// Throws InputError, with the term or equation at fault, if there is no such form, and LimitError if it is too large.
[[nodiscard]] System recast(const FlatModel& model, const Settings& settings, Form form);

}  // namespace settle::qp
