#include "compiler/lowering/trace.h"

#include "compiler/analysis/explain.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string equations_text(const FlatModel& model, std::span<const Equation> equations) {
  std::string text;
  for (const Equation& equation : equations) {
    text += concat("  ", to_modelica(model, equation.left), " = ", to_modelica(model, equation.right), "  // ",
                   line_of(model.origins[equation.origin]), "\n");
  }
  return text;
}

std::string names_text(const FlatModel& model, std::span<const Unknown> unknowns) {
  std::vector<std::string> names;
  for (const Unknown& unknown : unknowns) names.push_back(name_of(model, unknown.atom));
  return join(names, ", ");
}

std::string routine_text(const FlatModel& model, const Program& program, int number, const ProgramSource& source) {
  std::string text;
  for (const Routine::Call& call : program.routines[number].calls) {
    const Family& family = program.families[call.family];
    std::vector<std::string> lines;
    for (const Statement& statement : source.families[call.family].statements) {
      const int origin = statement.origin;
      if (origin >= 0) lines.push_back(line_of(model.origins[origin]));
      if (origin < Statement::no_origin)
        lines.push_back(line_of({model.declarations[declaration_in(origin)].place, ""}));
    }
    const std::string what = family.kind == Family::Kind::formulas
                                 ? concat("family ", call.family, lines.empty() ? "" : " of ", list_in_words(lines))
                                 : concat("sum of ", counted(family.values.reads.size(), "term"));
    text += concat("  ", call.count, " x ", what, "\n");
  }
  return text;
}

}  // namespace

std::string stage_text(const FlatModel& model) {
  std::string text = concat("model ", model.name, "\n");
  for (const Variable& variable : model.variables) {
    text += concat("  ", is_given(model.declaration_of(variable).role) ? "given " : "unknown ", variable.name,
                   variable.value.exists() ? " = " + to_modelica(model, variable.value) : "", "\n");
  }
  if (!model.initial_equations.empty()) text += "initial equation\n" + equations_text(model, model.initial_equations);
  return concat(text, "equation\n", equations_text(model, model.equations));
}

std::string stage_text(const FlatModel& model, const EquationSystem& system) {
  return concat("for ", names_text(model, system.unknowns), "\n", equations_text(model, system.equations));
}

std::string stage_text(const FlatModel& model, const SortedSystem& sorted) {
  std::string text;
  for (const EquationSystem& block : sorted.blocks) text += stage_text(model, block);
  std::vector<Equation> aliases;
  aliases.reserve(sorted.aliases.size());
  for (const Alias& alias : sorted.aliases) aliases.push_back({alias.unknown.atom, alias.value, alias.origin});
  return aliases.empty() ? text : concat(text, "aliases\n", equations_text(model, aliases));
}

std::string stage_text(const FlatModel& model, const SolvePlan& plan) { return explain_as_text(model, plan); }

std::string stage_text(const FlatModel& model, const Program& program, const System& system,
                       const ProgramSource* source) {
  std::string text = concat(counted(program.slot_count, "slot"), ", ", counted(system.equations.size(), "equation"),
                            " in ", counted(system.blocks.size(), "block"), "\nparameters\n",
                            routine_text(model, program, program.bindings, *source));
  const Plan& plan = system.plan;
  for (std::size_t k = 0; k < plan.routines.size(); ++k) {
    if (plan.routines[k] != 0) text += "formulas\n" + routine_text(model, program, plan.routines[k], *source);
    if (k == plan.loops.size()) break;
    text += concat("loop on ", counted(plan.loops[k].tears.size(), "tear variable"), "\n",
                   routine_text(model, program, plan.loops[k].routine, *source));
  }
  return plan.obstacle.empty() ? text : concat(text, "only the ladder can follow this: ", plan.obstacle, "\n");
}

void Trace::record_time(Stage stage) {
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> seconds = now - std::exchange(last_, now);
  sink_(concat(stage_names[static_cast<std::size_t>(stage)], " ", rounded_digits(seconds.count(), 2), " s\n"));
}

}  // namespace settle
