#include "compiler/codegen/plan_writer.h"

#include <algorithm>

#include "compiler/codegen/tree_writer.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

class PlanWriter {
 public:
  PlanWriter(const FlatModel& model, const Program& program, FamilyWriter& families)
      : model_(model), program_(program), families_(families) {}

  /// The families that this routine is the first to run, under a heading that lists all that it runs.
  std::string section(const std::string& heading, const Routine& routine) {
    std::string text;
    for (const Routine::Call& call : routine.calls) text += families_.write(call.family);
    return text.empty() ? "" : concat("// ", comment_text(heading), " It runs ", calls_of(routine), ".\n\n", text);
  }

  /// A loop that is one piece of code is named after what it searches for.
  std::string loop_section(const PlanLoop& loop, std::size_t number) {
    const Routine& routine = program_.routines[loop.routine];
    if (routine.calls.size() != 1 || program_.families[routine.calls[0].family].width > 0)
      return section(heading_of(loop, number), routine);
    const std::string text =
        families_.write(routine.calls[0].family, concat(camel_case(name_of(model_, loop.tears[0])), "Loop"));
    return concat("// ", comment_text(heading_of(loop, number)), "\n\n", text);
  }

 private:
  [[nodiscard]] std::string heading_of(const PlanLoop& loop, std::size_t number) const {
    constexpr std::size_t most_names = 6;
    std::vector<std::string> names;
    names.reserve(loop.tears.size());
    for (const UnknownSlots& tear : loop.tears) names.push_back(name_of(model_, tear));
    return concat("Loop ", number, ": Newton's method searches for ", list_in_words(names, most_names),
                  ", until each residual is small beside its size.");
  }

  [[nodiscard]] std::string calls_of(const Routine& routine) const {
    constexpr std::size_t most_names = 16;
    std::vector<std::pair<std::string, std::size_t>> counts;
    for (const Routine::Call& call : routine.calls) {
      const bool is_sum = program_.families[call.family].kind != Family::Kind::formulas;
      const std::string title = is_sum ? "a plain sum" : families_.title_of(call.family);
      auto known = std::ranges::find(counts, title, &std::pair<std::string, std::size_t>::first);
      if (known == counts.end()) known = counts.emplace(known, title, 0);
      known->second += call.count;
    }
    std::vector<std::string> names;
    names.reserve(counts.size());
    for (const auto& [title, count] : counts) {
      names.push_back(count == 1 ? title : concat(title, " (", count, " times)"));
    }
    return list_in_words(names, most_names);
  }

  const FlatModel& model_;
  const Program& program_;
  FamilyWriter& families_;
};

}  // namespace

ProgramCode write_program(const FlatModel& model, const SymbolStructs& symbols, const FunctionCode& functions,
                          const Program& program, const Plan& plan, const ProgramSource& source) {
  FamilyWriter families(model, symbols, functions, program, source);
  PlanWriter writer(model, program, families);
  ProgramCode code;
  std::string text = writer.section("What follows from the parameters.", program.routines[program.bindings]);
  for (std::size_t k = 0; k < plan.routines.size(); ++k) {
    const std::string heading = plan.loops.empty() ? "The solution, formula by formula."
                                : k == 0           ? "Before the first loop."
                                                   : concat("After loop ", k, ".");
    text += writer.section(heading, program.routines[plan.routines[k]]);
    if (k == plan.loops.size()) break;
    text += code.loops[plan.loops[k].tears[0].symbol] = writer.loop_section(plan.loops[k], k + 1);
  }
  const TreeCode trees = write_feedback_trees(model, program, plan, source, families);
  code.nested = trees.text;
  for (const auto& [tear, loop] : trees.loops) code.loops[tear].insert(0, loop);
  std::string others;
  for (int number = 0; number < std::ssize(program.families); ++number) {
    (source.families[number].form == Form::equation ? code.equations : others) += families.write(number);
  }
  if (!others.empty())
    text += concat("// Beside the plan: assertions, events, and variables that no equation needs.\n\n", others);
  code.plan = families.work_struct() + text;
  code.equations += families.list_of_all(trees.titles);
  return code;
}

}  // namespace settle
