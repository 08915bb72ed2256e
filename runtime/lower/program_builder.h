#pragma once
#include <map>
#include <span>
#include <vector>

#include "runtime/lower/c_calls.h"
#include "runtime/lower/family_source.h"
#include "runtime/lower/statement_list.h"
#include "runtime/model/equation_system.h"
#include "runtime/program/system.h"

namespace settle {

/// What generating a program's C++ needs, besides the program.
struct ProgramSource {
  std::vector<FamilySource> families;
  std::vector<Expr> meanings;  ///< for each slot after the symbols', the atom or the formula that it holds, if any
  std::map<int, std::string>
      loop_titles;  ///< of a feedback tree's loops as `explain` has them, by the first tear's slot
};

/// Rungs that few cases reach stay interpreted in a built simulator, so that its code has each equation only twice: as
/// it was written, and as the plan solves it.
enum class Provider { generated, interpreter };

/// Collects statements and equations, and makes a `Program` of them. Atoms follow the aliases that `slots` has.
class ProgramBuilder {
 public:
  /// `model` must outlive it. The symbols with a role up to `last_fixed` keep their values while routines run.
  ProgramBuilder(const FlatModel& model, Role last_fixed);

  [[nodiscard]] const FlatModel& model() const { return model_; }
  [[nodiscard]] SlotTable& slots() { return slots_; }

  /// Lets every given symbol follow from its declared value, and notes its limits.
  void add_givens();
  /// A slot for a formula in what is given; `otherwise` if there is no formula.
  Slot add_attribute(Expr formula, double otherwise);
  /// The same, but the slot is shared with nothing, so that a setting can replace its value.
  Slot add_settable(Expr formula, int declaration);
  UnknownSlots add_unknown(const Unknown& unknown);

  /// These give the routine's number. That of a loop also gets the slopes of its `residuals` by its `tears`.
  int add_routine(std::span<const Statement> statements, Provider provider = Provider::generated);
  int add_loop(std::span<const Statement> statements, std::span<const Slot> tears);
  /// The same for a feedback tree: a routine for each stretch of statements between the beginnings and ends of loops.
  std::vector<int> add_stages(std::span<const std::vector<Statement>> stages, std::span<const Slot> tears,
                              Provider provider);
  void add_loop_title(Slot first_tear, std::string title) { loop_titles_[first_tear] = std::move(title); }
  /// Puts each alias's value into its own slot.
  int add_copies(std::span<const Alias> aliases);
  /// `origins` has one for each formula, or none.
  FormulaSet add_formulas(std::span<const Expr> formulas, std::span<const int> origins = {},
                          Provider provider = Provider::generated);

  /// Gives its number. With `gives_discrete`, its left side is a discrete unknown.
  int add_equation(const Equation& equation, bool gives_discrete, Provider provider);

  /// Gives its number in `Program::c_calls`.
  int add_c_function(const ForeignFunction& function) { return number_of_c_call(function, program_.c_calls); }

  /// `source` may be null.
  [[nodiscard]] Program finish(ProgramSource* source) &&;

 private:
  int add_scheduled(std::span<const Statement> statements, Form form, Provider provider, bool is_loop);
  void mark_slopes(std::span<const ShapeInstance> routine, std::span<const Slot> tears,
                   std::span<const Statement> statements);

  const FlatModel& model_;
  SlotTable slots_;
  Shapes shapes_;
  StatementList list_;
  std::vector<int> uses_of_origin_;
  std::vector<Statement> bindings_;
  std::vector<std::vector<ShapeInstance>> routines_;
  std::vector<ShapeInstance> pieces_;
  std::map<int, std::string> loop_titles_;
  Program program_;
};

}  // namespace settle
