#pragma once
#include <optional>

#include "runtime/lower/program_builder.h"
#include "runtime/model/blocks.h"
#include "runtime/program/steady_program.h"

namespace settle {

/// Lowers one system. While it lives, the builder's atoms follow that system's aliases.
class SystemLowering {
 public:
  /// All must outlive it. `sorted` is `written` after `sort_system`.
  SystemLowering(ProgramBuilder& builder, const EquationSystem& written, const SortedSystem& sorted);
  SystemLowering(const SystemLowering&) = delete;
  SystemLowering& operator=(const SystemLowering&) = delete;
  ~SystemLowering() { builder_.slots().use_aliases({}); }

  [[nodiscard]] ProgramBuilder& builder() const { return builder_; }

  /// The equations as written, block by block, and the aliases. It has no plan.
  [[nodiscard]] System equations(Provider provider);

  /// Adds the forms that the rungs of `Strategy::automatic` need. Those with a loop must know it by now.
  void add_forms_for_rungs(System& system);

  /// One of the sorted equations as the model has it, so that all instances of its line look alike whatever their
  /// aliases are. Null where these cancel each other in it, or stand for formulas.
  [[nodiscard]] const Equation* as_written(const Equation& reduced);

 private:
  int add_block(const EquationSystem& block, std::span<const Equation> equations, Provider provider);
  void add_aliases(System& system, Provider provider);

  ProgramBuilder& builder_;
  const EquationSystem& written_;
  const SortedSystem& sorted_;
  std::vector<Alias> copies_;
  std::vector<Alias> formulas_;
  ExprSet formula_atoms_;
};

/// A system without a plan. With `Strategy::automatic` in mind, it has `forms_for_rungs`.
[[nodiscard]] System lower_system(ProgramBuilder& builder, const EquationSystem& system, Provider provider,
                                  bool has_forms_for_rungs);

/// One implicit Euler step of the builder's model. Nothing if that has no states.
[[nodiscard]] std::optional<EulerStep> lower_euler_step(ProgramBuilder& builder);

}  // namespace settle
