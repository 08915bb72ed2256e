#include "runtime/lower/lower_system.h"

#include <algorithm>

#include "runtime/dynamics/steady_system.h"
#include "runtime/lower/closed_form.h"
#include "runtime/lower/logarithmic_form.h"

namespace settle {
namespace {

/// Logarithms are for chemical equilibria and their like, which are small.
constexpr std::size_t most_unknowns_in_logarithms = 400;

bool has_homotopy(const EquationSystem& block) {
  return has_node(sides_of(block.equations), [](Expr node) { return node.op() == Op::homotopy; });
}

}  // namespace

SystemLowering::SystemLowering(ProgramBuilder& builder, const EquationSystem& written, const SortedSystem& sorted)
    : builder_(builder), written_(written), sorted_(sorted) {
  ExprSet discrete;
  for (const EquationSystem& block : sorted.blocks) {
    for (const Unknown& unknown : block.unknowns) {
      if (unknown.discrete) discrete.insert(unknown.atom);
    }
  }
  for (const Alias& alias : sorted.aliases) {
    const bool is_copy = !alias.unknown.discrete || discrete.contains(alias.value);
    (is_copy ? copies_ : formulas_).push_back(alias);
    if (!is_copy) formula_atoms_.insert(alias.unknown.atom);
  }
  builder.slots().use_aliases(copies_);
}

const Equation* SystemLowering::as_written(const Equation& reduced) {
  const Equation& written = written_.equations[reduced.source];
  if (written.left == reduced.left && written.right == reduced.right) return &written;
  std::vector<Slot> slots;
  for (const Expr atom : atoms_in(std::array{written.left, written.right})) {
    if (formula_atoms_.contains(atom)) return nullptr;
    slots.push_back(slot_in(builder_.slots().place_of(atom)));
  }
  std::ranges::sort(slots);
  return std::ranges::adjacent_find(slots) == slots.end() ? &written : nullptr;
}

/// Gives the first one's number.
int SystemLowering::add_block(const EquationSystem& block, std::span<const Equation> equations, Provider provider) {
  std::vector<Slot> discrete;
  for (const Unknown& unknown : block.unknowns) {
    if (unknown.discrete) discrete.push_back(builder_.slots().own_slot(unknown.atom));
  }
  std::ranges::sort(discrete);
  int last = 0;
  for (const Equation& equation : equations) {
    const bool gives_discrete = !discrete.empty() && is_atom(equation.left) &&
                                std::ranges::binary_search(discrete, builder_.slots().place_of(equation.left));
    last = builder_.add_equation(equation, gives_discrete, provider);
  }
  return last + 1 - static_cast<int>(equations.size());
}

System SystemLowering::equations(Provider provider) {
  System system;
  std::vector<Equation> equations;
  for (const EquationSystem& block : sorted_.blocks) {
    system.blocks.push_back({static_cast<int>(system.unknowns.size()), static_cast<int>(block.unknowns.size())});
    for (const Unknown& unknown : block.unknowns) system.unknowns.push_back(builder_.add_unknown(unknown));
    equations.clear();
    for (const Equation& reduced : block.equations) {
      const Equation* const written = as_written(reduced);
      equations.push_back(written != nullptr ? *written : reduced);
    }
    const int first = add_block(block, equations, provider);
    for (int k = 0; k < std::ssize(equations); ++k) system.equations.push_back(first + k);
  }
  add_aliases(system, provider);
  return system;
}

void SystemLowering::add_aliases(System& system, Provider provider) {
  SlotTable& slots = builder_.slots();
  std::vector<Statement> statements;
  for (const auto& [unknown, value, origin] : formulas_) {
    statements.push_back({slots.own_slot(unknown.atom), value, origin, Statement::Purpose::value, unknown.atom});
    system.formula_aliases.push_back({builder_.add_unknown(unknown), origin});
  }
  system.alias_formulas = builder_.add_routine(statements, provider);
  system.alias_copies = builder_.add_copies(copies_);
}

void SystemLowering::add_forms_for_rungs(System& system) {
  const Expr blend = SlotTable::atom_for(system.blend = builder_.slots().add());
  // At the start values the actual side may have no value.
  Rewriter blended(nullptr, [&](Expr node) {
    return node.op() == Op::homotopy ? select(equal(blend, 0), node[1], blend * node[0] + (1 - blend) * node[1]) : node;
  });
  const bool has_any_homotopy = has_homotopy(written_);
  for (std::size_t number = 0; number < sorted_.blocks.size(); ++number) {
    const EquationSystem& block = sorted_.blocks[number];
    SystemBlock& forms = system.blocks[number];
    const bool is_torn =
        forms.loop != SystemBlock::absent && system.plan.loops[forms.loop].tree.own_count < forms.count;
    if (!is_torn) {
      if (std::optional<ClosedForm> form = closed_form_of(builder_.model(), block)) {
        form->values.insert(form->values.begin(), form->requirement);
        forms.closed_form = static_cast<int>(system.closed_forms.size());
        system.closed_forms.push_back(builder_.add_formulas(
            form->values, std::vector(form->values.size(), block.equations[0].origin), Provider::interpreter));
      }
    }
    // Only a torn block has had Newton's method by then, whose root is the one that the plan finds.
    const auto has_min = [](const Unknown& unknown) { return !unknown.discrete && unknown.min.exists(); };
    if (is_torn && block.unknowns.size() <= most_unknowns_in_logarithms &&
        std::ranges::all_of(block.unknowns, has_min)) {
      forms.logarithmic = add_block(block, in_logarithms(block), Provider::interpreter);
    }
    if (has_any_homotopy && has_homotopy(block)) {
      std::vector<Equation> equations = block.equations;
      for (Equation& each : equations) each = {blended(each.left), blended(each.right), each.origin};
      forms.blended = add_block(block, equations, Provider::interpreter);
    }
  }
}

System lower_system(ProgramBuilder& builder, const EquationSystem& system, Provider provider,
                    bool has_forms_for_rungs) {
  const SortedSystem sorted = sort_system(builder.model(), system);
  SystemLowering lowering(builder, system, sorted);
  System lowered = lowering.equations(provider);
  if (has_forms_for_rungs) lowering.add_forms_for_rungs(lowered);
  return lowered;
}

std::optional<EulerStep> lower_euler_step(ProgramBuilder& builder) {
  const FlatModel& model = builder.model();
  if (!has_node(sides_of(model.equations), [](Expr node) { return node.op() == Op::der; })) return std::nullopt;
  SteadySystem moving = at_rest(model, Derivatives::free);
  EulerStep step{.length = builder.slots().add()};
  ExprMap<Expr> differences;
  for (const Expr state : moving.states) {
    step.states.push_back(builder.add_unknown(unknown_for(model, state)));
    step.previous.push_back(builder.slots().add());
    differences.emplace(der(state),
                        (state - SlotTable::atom_for(step.previous.back())) / SlotTable::atom_for(step.length));
  }
  EquationSystem& system = moving.system;
  std::erase_if(system.unknowns, [&](const Unknown& unknown) { return differences.contains(unknown.atom); });
  if (step.states.empty() || system.unknowns.size() != system.equations.size()) return std::nullopt;
  Rewriter discretize = substitution(differences);
  for (Equation& each : system.equations) each = {discretize(each.left), discretize(each.right), each.origin};
  try {
    step.system = lower_system(builder, system, Provider::interpreter, false);
  } catch (const InputError&) {
    return std::nullopt;  // a conserved total may be all that ties an unknown at rest
  }
  return step;
}

}  // namespace settle
