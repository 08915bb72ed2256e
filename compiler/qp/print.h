#pragma once
#include "compiler/qp/invariants.h"
#include "runtime/io/json.h"

namespace settle::qp {

/// The equations, the definitions, what must be positive, and what the form holds for. Parameters stay symbolic.
[[nodiscard]] std::string as_text(const System& system, bool in_logarithms);
[[nodiscard]] std::string as_text(const System& ode, const Invariants& invariants);

/// A Modelica model that starts where the original does. Throws InputError if that start is not fully stated.
[[nodiscard]] std::string as_modelica(const System& system, bool in_logarithms);

/// The matrices at the nominal parameters. `invariants` are in the variables of `ode`.
void write_json(JsonWriter& json, const System& system, const System& ode, const Invariants& invariants);

}  // namespace settle::qp
