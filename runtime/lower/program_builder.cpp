#include "runtime/lower/program_builder.h"

#include <algorithm>
#include <limits>

#include "runtime/lower/family_layout.h"
#include "runtime/lower/schedule.h"
#include "runtime/model/given_values.h"

namespace settle {
namespace {

constexpr double largest_double = std::numeric_limits<double>::max();
/// With fewer instances, a line of the model is written out for each.
constexpr int least_instances_in_a_loop = 3;
constexpr int least_instances_in_a_network = 32;

}  // namespace

ProgramBuilder::ProgramBuilder(const FlatModel& model, Role last_fixed)
    : model_(model),
      slots_(model, last_fixed),
      shapes_(slots_),
      list_(slots_),
      uses_of_origin_(model.origins.size()),
      routines_(1) {
  for (const Equation& equation : model.equations) {
    if (equation.origin < std::ssize(uses_of_origin_)) ++uses_of_origin_[equation.origin];
  }
  program_.lowest = slots_.add_constant(-largest_double);
  program_.highest = slots_.add_constant(largest_double);
}

void ProgramBuilder::add_givens() {
  for (const Expr given : symbols_where(model_, is_given)) {
    const Variable& variable = model_.variable_of(given);
    const Expr value = unmarked(declared_value(model_, given));
    if (value.is_constant()) {
      slots_.constant_slots.push_back(given.index());
      slots_.constants.push_back(value.value());
    } else {
      bindings_.push_back(
          {given.index(), value, origin_of_declaration(variable.declaration), Statement::Purpose::value, given});
    }
    program_.given_limits.push_back(
        {given.index(), add_attribute(variable.min, -largest_double), add_attribute(variable.max, largest_double)});
  }
}

Slot ProgramBuilder::add_attribute(Expr formula, double otherwise) {
  if (!formula.exists()) return slots_.add_constant(otherwise);
  formula = unmarked(formula);
  if (formula.is_constant()) return slots_.add_constant(std::clamp(formula.value(), -largest_double, largest_double));
  const Slot slot = slots_.own_slot(formula);
  if (!is_atom(formula)) bindings_.push_back({slot, formula, Statement::no_origin, Statement::Purpose::part});
  return slot;
}

Slot ProgramBuilder::add_settable(Expr formula, int declaration) {
  const Slot slot = slots_.add();
  bindings_.push_back({slot, formula, origin_of_declaration(declaration), Statement::Purpose::part});
  return slot;
}

UnknownSlots ProgramBuilder::add_unknown(const Unknown& unknown) {
  int order = unknown.atom.op() == Op::pre ? -1 : 0;
  for (Expr atom = unknown.atom; atom.op() == Op::der; atom = atom[0]) ++order;
  return {.slot = slots_.own_slot(unknown.atom),
          .start = add_attribute(unknown.start, 0),
          .min = add_attribute(unknown.min, -largest_double),
          .max = add_attribute(unknown.max, largest_double),
          .nominal = add_attribute(unknown.nominal, 0),
          .symbol = symbol_under(unknown.atom).index(),
          .order = order,
          .discrete = unknown.discrete};
}

int ProgramBuilder::add_scheduled(std::span<const Statement> statements, Form form, Provider provider, bool is_loop) {
  if (statements.empty()) return 0;
  std::unordered_map<int, int> uses;
  for (const Statement& statement : statements) ++uses[statement.origin];
  for (const Statement& statement : statements) {
    const int origin = statement.origin;
    const int in_the_model = origin >= 0 && origin < std::ssize(uses_of_origin_) ? uses_of_origin_[origin] : 0;
    // A small loop is quickest as one piece of code, but a large network has too many kinds of them.
    const bool is_repeated = uses[origin] >= least_instances_in_a_loop ||
                             in_the_model >= (is_loop ? least_instances_in_a_network : least_instances_in_a_loop);
    list_.add(statement, !runs_together(form) || is_repeated);
  }
  routines_.push_back(schedule(list_.items(), form, shapes_));
  list_.clear();
  if (provider == Provider::generated) {
    for (const ShapeInstance& each : routines_.back()) shapes_[each.shape].is_generated = true;
  }
  return static_cast<int>(routines_.size()) - 1;
}

int ProgramBuilder::add_routine(std::span<const Statement> statements, Provider provider) {
  return add_scheduled(statements, Form::plan, provider, false);
}

int ProgramBuilder::add_copies(std::span<const Alias> aliases) {
  std::vector<ShapeInstance>& routine = routines_.emplace_back();
  for (const Alias& alias : aliases) {
    const SignedSlot place = slots_.place_of(alias.unknown.atom);
    routine.push_back(shapes_.add_sum(slots_.own_slot(alias.unknown.atom), no_slot, {&place, 1}));
  }
  std::ranges::stable_sort(routine, {}, &ShapeInstance::shape);
  return static_cast<int>(routines_.size()) - 1;
}

int ProgramBuilder::add_loop(std::span<const Statement> statements, std::span<const Slot> tears) {
  const int number = add_scheduled(statements, Form::plan, Provider::generated, true);
  mark_slopes(routines_[number], tears, statements);
  return number;
}

std::vector<int> ProgramBuilder::add_stages(std::span<const std::vector<Statement>> stages, std::span<const Slot> tears,
                                            Provider provider) {
  std::vector<int> numbers;
  std::vector<ShapeInstance> instances;
  std::vector<Statement> statements;
  for (const std::vector<Statement>& stage : stages) {
    // Not as for a small loop: each stage would get its own copy of a component's lines.
    numbers.push_back(add_scheduled(stage, Form::nested, provider, false));
    std::ranges::copy(routines_[numbers.back()], std::back_inserter(instances));
    std::ranges::copy(stage, std::back_inserter(statements));
  }
  mark_slopes(instances, tears, statements);
  return numbers;
}

/// Forwards to what the tears change, then backwards to what the residuals need. Several stages of a tree may write the
/// same slot, such as the mirror of a negated alias.
void ProgramBuilder::mark_slopes(std::span<const ShapeInstance> routine, std::span<const Slot> tears,
                                 std::span<const Statement> statements) {
  enum class Need : char { none, varies, is_needed };
  thread_local std::vector<Need> needs;
  needs.resize(std::max<std::size_t>(needs.size(), slots_.count()));
  const auto for_each_slot = [&](const ShapeInstance& each, bool is_written, const auto& visit) {
    Shape& shape = shapes_[each.shape];
    const std::span<const int> slots = shape.instance(each.number);
    for (std::size_t k = 0; k < slots.size(); ++k) {
      if (slots[k] >= 0 && shape.arguments[k].is_written == is_written) visit(shape.arguments[k], needs[slots[k]]);
    }
  };
  for (const Slot tear : tears) needs[tear] = Need::varies;
  for (const ShapeInstance& each : routine) {
    bool varies = false;
    for_each_slot(each, false, [&](Shape::Argument& argument, Need& need) {
      if (need == Need::none) return;
      varies = argument.has_slopes = true;
      need = Need::is_needed;
    });
    if (varies) for_each_slot(each, true, [](Shape::Argument&, Need& need) { need = std::max(need, Need::varies); });
  }
  for (const Statement& statement : statements) {
    if (statement.purpose == Statement::Purpose::residual) needs[statement.target] = Need::is_needed;
  }
  for (const ShapeInstance& each : routine) {
    for_each_slot(each, true, [](Shape::Argument& argument, Need& need) {
      argument.has_slopes = need == Need::is_needed || argument.has_slopes;
    });
  }
  for (const ShapeInstance& each : routine) {
    for_each_slot(each, true, [](Shape::Argument&, Need& need) { need = Need::none; });
  }
  for (const Slot tear : tears) needs[tear] = Need::none;
}

FormulaSet ProgramBuilder::add_formulas(std::span<const Expr> formulas, std::span<const int> origins,
                                        Provider provider) {
  FormulaSet set;
  std::vector<Statement> statements;
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    const Expr formula = unmarked(formulas[k]);
    if (formula.is_constant()) {
      set.results.push_back(slots_.add_constant(formula.value()));
    } else if (is_atom(formula) && slots_.place_of(formula) >= 0) {
      set.results.push_back(slots_.place_of(formula));
    } else {
      set.results.push_back(is_atom(formula) ? slots_.add() : slots_.own_slot(formula));
      statements.push_back({set.results.back(), formula, origins.empty() ? Statement::no_origin : origins[k],
                            Statement::Purpose::condition});
    }
  }
  set.routine = add_routine(statements, provider);
  return set;
}

int ProgramBuilder::add_equation(const Equation& equation, bool gives_discrete, Provider provider) {
  EquationRow row{.begin = static_cast<int>(pieces_.size()), .origin = equation.origin};
  Expr residual = equation.residual();
  if (gives_discrete) {
    row.left = slots_.slot_of(equation.left);
    row.right = slots_.add();
    list_.add({row.right, equation.right, equation.origin, Statement::Purpose::part, equation.left}, true);
    residual = equation.left - SlotTable::atom_for(row.right);
  }
  // The same equation in another system shares its slot, and so its row of a table.
  row.residual = is_atom(residual) || residual.is_constant() ? slots_.add() : slots_.own_slot(residual);
  list_.add({row.residual, residual, equation.origin, Statement::Purpose::residual}, true);
  for (const StatementList::Item& item : list_.items()) {
    const Statement* const statement = &item.statement;
    pieces_.push_back(item.terms.empty() ? shapes_.add({&statement, 1}, Form::equation)
                                         : shapes_.add_sum(statement->target, no_slot, item.terms));
    Shape& shape = shapes_[pieces_.back().shape];
    shape.is_generated = shape.is_generated || provider == Provider::generated;
    for (Shape::Argument& argument : shape.arguments) argument.has_slopes = !argument.is_fixed;
  }
  list_.clear();
  row.end = static_cast<int>(pieces_.size());
  program_.equations.push_back(row);
  return static_cast<int>(program_.equations.size()) - 1;
}

Program ProgramBuilder::finish(ProgramSource* source) && {
  slots_.use_aliases({});
  program_.bindings = add_scheduled(std::exchange(bindings_, {}), Form::binding, Provider::generated, false);

  std::vector<std::vector<Slot>> tables;
  int generated_count = 0;
  Subroutines subroutines(program_.c_calls);
  for (int number = 0; number < shapes_.count(); ++number) {
    LaidOutFamily laid_out = lay_out_family(shapes_[number], shapes_, slots_, subroutines);
    if (shapes_[number].is_generated && laid_out.family.kind == Family::Kind::formulas) {
      laid_out.family.code_number = generated_count++;
    }
    shapes_[number].instances = std::vector<int>();
    program_.families.push_back(std::move(laid_out.family));
    tables.push_back(std::move(laid_out.table));
    if (source != nullptr) source->families.push_back(std::move(laid_out.source));
  }
  const auto row_of = [&](const ShapeInstance& each) {
    const std::size_t width = program_.families[each.shape].width;
    return std::span(tables[each.shape]).subspan(each.number * width, width);
  };
  for (const std::vector<ShapeInstance>& instances : routines_) {
    Routine& routine = program_.routines.emplace_back();
    for (const ShapeInstance& each : instances) routine.add(each.shape, row_of(each));
  }
  for (EquationRow& equation : program_.equations) {
    const std::span<const ShapeInstance> own =
        std::span(pieces_).subspan(equation.begin, equation.end - equation.begin);
    equation.begin = static_cast<int>(program_.pieces.size());
    for (const ShapeInstance& each : own) {
      program_.pieces.push_back(each.shape);
      std::ranges::copy(row_of(each), std::back_inserter(program_.pieces));
    }
    equation.end = static_cast<int>(program_.pieces.size());
  }

  program_.slot_count = slots_.count();
  program_.constant_slots = std::move(slots_.constant_slots);
  program_.constants = std::move(slots_.constants);
  program_.origins = model_.origins;
  for (auto slot = static_cast<Slot>(model_.variables.size()); source != nullptr && slot < slots_.count(); ++slot) {
    source->meanings.push_back(slots_.meaning_of(slot));
  }
  if (source != nullptr) source->loop_titles = std::move(loop_titles_);
  return std::move(program_);
}

}  // namespace settle
