#pragma once
// The left sides of assignments.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

struct Target {
  const ast::Expression* reference;
  bool is_in_when;
};

/// Each reference that the statements assign to, at any depth.
[[nodiscard]] std::vector<Target> targets_in(std::span<const ast::Clause> statements);

/// `target := value`, in `store`, which must also be the context's.
void assign(const ast::Expression& target, const Value& value, Store& store, const Context& context);

/// The variables of a model that one algorithm section determines.
struct SectionOutputs {
  /// With what they hold when the section begins: pre() of a discrete variable, and the start of any other.
  Store store;
  ExprSet symbols;
};

/// An assignment to one element makes the whole array an output, as the language says.
[[nodiscard]] SectionOutputs outputs_of_section(const ast::Section& section, const Context& context);

}  // namespace settle::flattening
