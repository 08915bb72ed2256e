#include "compiler/lowering/lower_plan.h"

#include <algorithm>
#include <map>

#include "compiler/analysis/explain.h"
#include "compiler/analysis/isolate.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using Purpose = Statement::Purpose;
using Stages = std::vector<std::vector<Statement>>;

class PlanLowering {
 public:
  PlanLowering(SystemLowering& lowering, System& system, Provider nested)
      : lowering_(lowering),
        builder_(lowering.builder()),
        slots_(builder_.slots()),
        system_(system),
        plan_(system.plan),
        nested_(nested) {
    for (int number = 0; number < std::ssize(system.blocks); ++number) {
      const SystemBlock& block = system.blocks[number];
      for (const UnknownSlots& unknown : std::span(system.unknowns).subspan(block.first, block.count)) {
        if (std::ssize(block_of_) <= unknown.slot) block_of_.resize(slots_.count(), SystemBlock::absent);
        block_of_[unknown.slot] = number;
      }
    }
  }

  void lower(std::span<const Step> steps) {
    while (true) {
      const auto is_loop = [](const Step& step) { return std::holds_alternative<Loop>(step); };
      const auto loop = std::ranges::find_if(steps, is_loop);
      std::vector<Statement> statements;
      for (const Step& step : std::span(steps.begin(), loop)) {
        if (!taken_along_.contains(&step)) add_assignment(std::get<Assignment>(step), statements);
      }
      plan_.routines.push_back(builder_.add_routine(statements));
      if (loop == steps.end()) return;
      steps = {loop + 1, steps.end()};
      add_loop(std::get<Loop>(*loop), steps);
    }
  }

 private:
  /// From the equation as written where that can be, so that aliases do not make its instances differ.
  Statement statement_for(const Assignment& assignment) {
    const Expr atom = assignment.unknown.atom;
    const Slot target = slots_.own_slot(atom);
    const int origin = assignment.equation.origin;
    if (assignment.is_closed_form) return {target, assignment.value, origin, Purpose::closed_form, atom};
    if (const Equation* const written = lowering_.as_written(assignment.equation)) {
      const auto is_target = [&](Expr each) { return is_atom(each) && slot_in(slots_.place_of(each)) == target; };
      const auto statement = [&](Expr subject, Expr value) {
        const bool is_plain = subject == written->left && value == written->right;
        return Statement{target, value, origin, is_plain ? Purpose::value : Purpose::rearranged, subject};
      };
      if (written->left == assignment.equation.left && written->right == assignment.equation.right) {
        return statement(atom, assignment.value);
      }
      const std::vector<Expr> atoms = atoms_in(std::array{written->left, written->right});
      const Expr subject = *std::ranges::find_if(atoms, is_target);
      if (const std::optional<Isolation> isolation = isolate(*written, subject))
        return statement(subject, isolation->value);
    }
    return {target, assignment.value, origin, assignment.equation.left == atom ? Purpose::value : Purpose::rearranged,
            atom};
  }

  void add_assignment(const Assignment& assignment, std::vector<Statement>& statements) {
    statements.push_back(statement_for(assignment));
    if (assignment.requirement.is(1)) return;
    plan_.requirements.push_back(slots_.add());
    statements.push_back({plan_.requirements.back(), assignment.requirement, assignment.equation.origin,
                          Purpose::condition, assignment.unknown.atom});
  }

  /// A new stage begins wherever a loop begins or a child ends. For now the level knows its own by their positions.
  LoopLevel add_level(const Loop& loop, PlanLoop& whole, int size, Stages& stages) {
    LoopLevel level{static_cast<int>(whole.tears.size()), static_cast<int>(loop.tears.size()), 0, loop.method};
    for (const Unknown& tear : loop.tears) whole.tears.push_back(builder_.add_unknown(tear));
    note_obstacles(loop);
    const auto begin_stage = [&] {
      level.stages.push_back(static_cast<int>(stages.size()));
      stages.emplace_back();
    };
    begin_stage();
    for (const Step& step : loop.steps) {
      if (const auto* child = std::get_if<Loop>(&step)) {
        level.children.push_back(add_level(*child, whole, size, stages));
        begin_stage();
      } else {
        stages.back().push_back(statement_for(std::get<Assignment>(step)));
      }
    }
    for (int k = 0; k < level.own_count; ++k) {
      const Equation* const written = lowering_.as_written(loop.residuals[k]);
      const Equation& equation = written != nullptr ? *written : loop.residuals[k];
      const Slot target = whole.residuals + level.first + k;
      stages.back().push_back(
          {target, equation.residual(), equation.origin, Purpose::residual, loop.tears[k].atom, target + size});
    }
    level.tree_count = static_cast<int>(whole.tears.size()) - level.first;
    return level;
  }

  void note_obstacles(const Loop& loop) {
    if (!plan_.obstacle.empty()) return;
    const auto discrete = std::ranges::find_if(loop.tears, &Unknown::discrete);
    if (discrete != loop.tears.end()) {
      plan_.obstacle =
          concat("the discrete variable '", name_of(builder_.model(), discrete->atom), "' depends on itself");
    } else if (loop.method != LoopMethod::automatic && loop.method != LoopMethod::newton) {
      plan_.obstacle = concat("the loop of '", name_of(builder_.model(), loop.tears[0].atom), "' asks for the method ",
                              loop_method_names[static_cast<int>(loop.method)]);
    }
  }

  void add_loop(const Loop& loop, std::span<const Step> later) {
    const auto size = static_cast<int>(iterated_count(loop));
    PlanLoop whole{.residuals = slots_.add(2 * size)};
    Stages stages;
    whole.tree = add_level(loop, whole, size, stages);
    std::vector<Statement> statements;
    if (whole.tree.children.empty()) {
      statements = std::move(stages.front());
      whole.tree.stages.clear();
    } else {
      for (const std::vector<Statement>& stage : stages) std::ranges::copy(stage, std::back_inserter(statements));
      add_nesting(loop, std::move(stages), whole);
    }
    const int block = block_of_[whole.tears[0].slot];
    take_along(later, block, statements);
    whole.routine = builder_.add_loop(statements, slots_of(whole.tears));
    system_.blocks[block].loop = static_cast<int>(plan_.loops.size());
    plan_.loops.push_back(std::move(whole));
  }

  void add_nesting(const Loop& loop, Stages stages, PlanLoop& whole) {
    // The ladder judges a residual by its rounding error, and not by the size of its terms.
    for (std::vector<Statement>& stage : stages) {
      for (Statement& statement : stage) statement.size = no_slot;
    }
    finish_level(loop, builder_.add_stages(stages, slots_of(whole.tears), nested_), whole.tree);
  }

  void finish_level(const Loop& loop, std::span<const int> routines, LoopLevel& level) {
    for (int& stage : level.stages) stage = routines[stage];
    if (nested_ == Provider::generated)
      builder_.add_loop_title(slots_.own_slot(loop.tears[0].atom), title_of(builder_.model(), loop));
    auto child = level.children.begin();
    for (const Step& step : loop.steps) {
      if (const auto* inner = std::get_if<Loop>(&step)) finish_level(*inner, routines, *child++);
    }
  }

  static std::size_t iterated_count(const Loop& loop) { return loop.tears.size() + iterated_atoms(loop.steps).size(); }

  /// A line whose other instances are in a large loop joins them if it can, so that all are one family: a generator's
  /// reactive power is not needed to find a grid's voltages, but shares its sines with the line's other flows.
  void take_along(std::span<const Step> later, int block, std::vector<Statement>& statements) {
    constexpr std::size_t least_statements = 16;
    if (statements.size() < least_statements) return;
    std::unordered_map<int, int> assignments_of_origin;
    for (const Statement& each : statements)
      assignments_of_origin[each.origin] += each.purpose == Purpose::value ? 1 : 0;
    const auto is_known = [&](Expr atom) {
      const Slot slot = slot_in(slots_.place_of(atom));
      return slot >= std::ssize(block_of_) || block_of_[slot] <= block;
    };
    // Looking further would take time with the square of the number of loops.
    for (const Step& step : later.first(std::min(later.size(), 4 * statements.size()))) {
      const auto* const assignment = std::get_if<Assignment>(&step);
      if (assignment == nullptr || assignment->is_closed_form || !assignment->requirement.is(1)) continue;
      if (assignments_of_origin[assignment->equation.origin] < 3 || taken_along_.contains(&step)) continue;
      if (!has_node({&assignment->value, 1}, [](Expr node) { return is_costly(node.op()); })) continue;
      if (!std::ranges::all_of(atoms_in(assignment->value), is_known)) continue;
      statements.push_back(statement_for(*assignment));
      taken_along_.insert(&step);
    }
  }

  SystemLowering& lowering_;
  ProgramBuilder& builder_;
  SlotTable& slots_;
  System& system_;
  Plan& plan_;
  Provider nested_;
  std::vector<int> block_of_;  // each unknown, by slot
  std::unordered_set<const Step*> taken_along_;
};

/// `numbers` is by what a loop's code would say: each stage's families, then its child.
void number_level(const Program& program, LoopLevel& level, std::map<std::vector<int>, int>& numbers) {
  constexpr int any_sums = -1;
  std::vector<int> code;
  for (std::size_t k = 0; k < level.stages.size(); ++k) {
    for (const Routine::Call& call : program.routines[level.stages[k]].calls) {
      const bool is_sum = program.families[call.family].kind != Family::Kind::formulas;
      if (!is_sum || code.empty() || code.back() != any_sums) code.push_back(is_sum ? any_sums : call.family);
    }
    if (k == level.children.size()) break;
    number_level(program, level.children[k], numbers);
    code.push_back(any_sums - 1 - level.children[k].code_number);
  }
  level.code_number = numbers.try_emplace(std::move(code), static_cast<int>(numbers.size())).first->second;
}

}  // namespace

void lower_plan(SystemLowering& lowering, const SolvePlan& plan, System& system, Provider nested) {
  PlanLowering(lowering, system, nested).lower(plan.steps);
}

void number_nested_loops(const Program& program, Plan& plan) {
  std::map<std::vector<int>, int> numbers;
  for (PlanLoop& loop : plan.loops) {
    if (!loop.tree.children.empty()) number_level(program, loop.tree, numbers);
  }
}

}  // namespace settle
