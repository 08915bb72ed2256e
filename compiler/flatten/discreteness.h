#pragma once
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// Looks for equations that would change a discrete variable between events, once the roles are settled. Fails for a
/// `discrete Real`. Only warns of other types, since a function may well count or classify at a steady state.
void check_discrete_equations(World& world);

/// For `der(reference)`, where `reference` has this value. Fails if it names a variable that is declared discrete.
void reject_derivative_of_discrete(const Value& value, const ast::Expression& reference, const Context& context);

}  // namespace settle::flattening
