#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/temporaries.h"

namespace settle {

struct LoopBodies {
  std::string prepare;
  std::vector<std::string> residuals;  ///< for each level
  std::string jacobian;
};

/// Writes the bodies of a plan's functions, in the order that they run. It remembers what has been worked out and
/// where that is kept, and collects the members of `Work` and the statements of `hoist`.
class LineWriter {
 public:
  /// `model` and `paths` must outlive it.
  LineWriter(const FlatModel& model, const std::vector<std::string>& paths);

  /// Atoms that are no symbols, such as der(h), are kept in `Work`.
  void give_slots_to(std::span<const Expr> atoms);
  /// These two have holes: see roll.h.
  [[nodiscard]] std::string slot_of(Expr atom) const { return print_(atom); }
  /// `formula` is in the parameters.
  [[nodiscard]] std::string as_expression(Expr formula);

  [[nodiscard]] std::string write_outside_loops(const std::vector<Line>& lines);
  [[nodiscard]] LoopBodies write_loop(const LoopCode& code, std::span<const std::string> level_names);
  [[nodiscard]] std::string write_aliases(const std::vector<Alias>& aliases);

  [[nodiscard]] const std::string& work_members() const { return work_members_; }
  [[nodiscard]] const std::string& hoisted() const { return hoisted_; }

 private:
  std::string new_member(std::string_view name, Expr formula);
  /// Gives the statements for the parts that change with each loop.
  std::string hoist(std::span<const PlacedLine> lines, const ExprSet& unknowns);
  /// Appends each line to bodies[its function].
  void write(std::span<const PlacedLine> lines, const LoopCode& code, std::span<const std::string> level_names,
             Identifiers& locals, std::vector<std::string>& bodies);
  [[nodiscard]] std::string statement_for(const Line& line, std::span<const std::string> level_names) const;
  [[nodiscard]] std::string comment_on(const Line& line) const;

  const FlatModel& model_;
  FormulaPrinter print_;
  FormulaPrinter print_expression_;
  Identifiers members_;
  Identifiers locals_of_solve_;
  std::string work_members_;
  std::string hoisted_;
};

}  // namespace settle
