#pragma once
// Some constructs need the connections of the whole model before any equation is flattened.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

using ClauseTest = std::function<bool(const ast::Clause&)>;

[[nodiscard]] bool is_connect(const ast::Clause& clause);

/// Visits each equation of the model that `is_wanted`, once for each pass of the loops around it, and only in the
/// branches that are taken. The parameters that decide those become structural. Effects are dropped.
void for_each_topological(World& world, const ClauseTest& is_wanted,
                          const std::function<void(const ast::Clause&, const Context&)>& visit);

}  // namespace settle::flattening
