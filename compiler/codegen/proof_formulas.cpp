#include "compiler/codegen/proof_formulas.h"

#include <algorithm>
#include <map>

#include "compiler/codegen/cpp_text.h"
#include "runtime/bounds/circuit.h"
#include "runtime/expression/function.h"
#include "runtime/expression/notation.h"
#include "runtime/expression/tape.h"
#include "runtime/model/explicit_form.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// So many take the C++ compiler about as long as the rest of such a model, which it compiles at the same time.
constexpr std::size_t most_statements = 200;
/// A longer formula is cut into parts, as an instance often needs only a piece of it.
constexpr std::size_t most_statements_in_a_part = 24;
constexpr std::size_t longest_compound_name = 24;

/// Takes the nodes under `roots`, and those of each function that they call, from `room`. False if it runs out, or if
/// they hold what proofs cannot follow or would have to unroll.
bool fits_in(std::span<const Expr> roots, long& room) {
  const std::vector<Expr> nodes = post_order(roots, is_atom);
  room -= std::ssize(nodes);
  return room >= 0 && std::ranges::all_of(nodes, [&](Expr node) {
           if (node.op() == Op::loop || node.op() == Op::foreign) return false;
           return node.op() != Op::call || fits_in(definition_of(node).results, room);
         });
}

std::string name_for_literal(Interval value) {
  const double middle = value.middle();
  return concat(middle < 0 ? "minus_" : "number_", underscored(rounded_digits(abs(middle), 4)));
}

std::string name_for_step(const Gate& step, const std::vector<std::string>& names) {
  const std::string& a = names[step.arguments[0]];
  const std::string& b = names[step.arguments[1]];
  const auto either = [](std::string compound, std::string_view noun) {
    return compound.size() <= longest_compound_name ? std::move(compound) : std::string(noun);
  };
  switch (step.op) {
    case Op::add: return either(concat(a, "_plus_", b), "sum");
    case Op::subtract: return either(concat(a, "_minus_", b), "difference");
    case Op::multiply: return either(concat(a, "_times_", b), "product");
    case Op::divide: return either(concat(a, "_over_", b), "quotient");
    case Op::negate: return either(concat("minus_", a), "negative");
    case Op::power: return either(concat("power_of_", a), "power");
    case Op::less:
    case Op::less_equal: return either(concat(a, "_below_", b), "condition");
    case Op::select: return "choice";
    default: break;
  }
  if (step.op > Op::less) return "condition";
  const std::string_view function = notation_of(step.op).name;
  return either(concat(function, "_", a), concat(function, "_value"));
}

/// A formula's steps, and the names of their slots that are no results.
struct NamedSteps {
  std::vector<Gate> steps;
  std::vector<std::string> names;
};

class FormulaCollector {
 public:
  explicit FormulaCollector(const FlatModel& model) : model_(model) {}

  /// Calls `visit` for the first equation from each line that is short enough.
  ProofFormulas collect(const std::function<void(const Equation&)>& visit) {
    std::vector<bool> is_seen(model_.origins.size());
    for (const Equation& equation : model_.equations) {
      if (is_seen[equation.origin] || (is_atom(equation.left) && is_atom(equation.right))) continue;
      is_seen[equation.origin] = true;
      long room = 2 * static_cast<long>(most_statements - statement_count_);
      if (fits_in(std::array{equation.left, equation.right}, room)) {
        visit(equation);
      } else if (room < 0) {
        result_.left_out.push_back(equation.origin);
      }
    }
    return std::move(result_);
  }

  /// As `bounds` and the differential inequalities see it, where x*abs(x) is one step.
  [[nodiscard]] NamedSteps circuit_of(Expr formula) const {
    const std::vector<Expr> atoms = atoms_in(formula);
    ExprMap<Expr> columns;
    for (const Expr atom : atoms) columns.emplace(atom, symbol(static_cast<int>(columns.size())));
    const Circuit circuit(
        {.columns = std::vector<Column>(atoms.size()), .residuals = {substitution(columns)(formula)}});
    return named(circuit.steps(), atoms, circuit.make_slots());
  }

  [[nodiscard]] NamedSteps tape_of(Expr formula) const {
    const std::vector<Expr> atoms = atoms_in(formula);
    const Tape tape(atoms, {&formula, 1});
    std::vector<Interval> slots = tape.make_slots<Interval>();
    tape.run_fixed(slots);
    return named(varying_steps(tape), atoms, slots);
  }

  /// `heading` has all but the operands and the statements.
  void add(const ProofFormula& heading, NamedSteps formula, const std::string& result) {
    if (formula.steps.empty()) return;
    for (const Gate& step : formula.steps) formula.names[step.result] = name_for_step(step, formula.names);
    formula.names[formula.steps.back().result] = result;
    const std::size_t parts = (formula.steps.size() - 1) / most_statements_in_a_part + 1;
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t first = formula.steps.size() * part / parts;
      const std::size_t end = formula.steps.size() * (part + 1) / parts;
      ProofFormula piece = heading;
      if (parts > 1) piece.name += concat("Part", part + 1);
      add_piece(std::move(piece), std::span(formula.steps).subspan(first, end - first), formula.names);
    }
  }

  [[nodiscard]] std::string name_for_line(int origin) const {
    const int line = model_.origins[origin].place.line;
    return line == 0 ? "Equation" : concat("EquationAt", line);
  }

 private:
  [[nodiscard]] NamedSteps named(std::vector<Gate> steps, std::span<const Expr> atoms,
                                 const std::vector<Interval>& slots) const {
    NamedSteps result{std::move(steps), {}};
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      const bool is_event = slot < atoms.size() && (atoms[slot].op() == Op::edge || atoms[slot].op() == Op::sample);
      result.names.push_back(is_event              ? "event"
                             : slot < atoms.size() ? underscored(name_of(model_, atoms[slot]))
                                                   : name_for_literal(slots[slot]));
    }
    return result;
  }

  void add_piece(ProofFormula formula, std::span<const Gate> steps, const std::vector<std::string>& names) {
    std::map<int, int> operand_of;
    const auto operand_for = [&](int slot) {
      const auto [entry, is_new] = operand_of.try_emplace(slot, formula.operands.size());
      if (is_new) formula.operands.push_back(names[slot]);
      return entry->second;
    };
    // What is given comes first.
    for (const Gate& step : steps) {
      for (const int argument : step.arguments) {
        if (std::ranges::count(steps, argument, &Gate::result) == 0) operand_for(argument);
      }
    }
    std::vector<int> shape{formula.is_contracted ? 1 : 0};
    for (Gate step : steps) {
      for (int& argument : step.arguments) argument = operand_for(argument);
      step.result = operand_for(step.result);
      formula.statements.push_back(step);
      shape.insert(shape.end(), {static_cast<int>(step.op), step.keeps_sign ? 1 : 0});
      shape.insert(shape.end(), step.arguments.begin(), step.arguments.end());
    }
    if (const auto known = number_of_shape_.find(shape); known != number_of_shape_.end()) {
      std::vector<int>& origins = result_.formulas[known->second].origins;
      if (origins.back() != formula.origins[0]) origins.push_back(formula.origins[0]);
    } else if (statement_count_ + steps.size() <= most_statements) {
      statement_count_ += steps.size();
      number_of_shape_.emplace(shape, result_.formulas.size());
      result_.formulas.push_back(std::move(formula));
    } else if (result_.left_out.empty() || result_.left_out.back() != formula.origins[0]) {
      result_.left_out.push_back(formula.origins[0]);
    }
  }

  const FlatModel& model_;
  ProofFormulas result_;
  std::map<std::vector<int>, std::size_t> number_of_shape_;
  std::size_t statement_count_ = 0;
};

}  // namespace

ProofFormulas formulas_at_rest(const FlatModel& model) {
  FormulaCollector collector(model);
  Rewriter at_rest([](Expr node) {
    if (node.op() == Op::der || node.op() == Op::edge || node.op() == Op::sample) return Expr(0.0);
    return is_atom(node) ? node : Expr();
  });
  return collector.collect([&](const Equation& equation) {
    const Expr residual = at_rest(equation.left) - at_rest(equation.right);
    const bool has_changed = residual != equation.residual();
    collector.add({collector.name_for_line(equation.origin), has_changed ? "at rest" : "", {equation.origin}},
                  collector.circuit_of(residual), "residual");
  });
}

ProofFormulas formulas_in_time(const FlatModel& model) {
  FormulaCollector collector(model);
  return collector.collect([&](const Equation& equation) {
    const std::vector<Expr> atoms = atoms_in(std::array{equation.left, equation.right});
    const auto rate = std::ranges::find(atoms, Op::der, &Expr::op);
    const Expr subject = rate != atoms.end() ? *rate : equation.left;
    const Expr formula = is_atom(subject) ? formula_for(subject, equation) : Expr();
    if (!formula.exists()) {
      return collector.add({collector.name_for_line(equation.origin), "", {equation.origin}},
                           collector.tape_of(equation.residual()), "residual");
    }
    const std::string name = name_of(model, subject);
    collector.add(
        {.name = concat(camel_case(name_of(model, symbol_under(subject))), rate != atoms.end() ? "Rate" : "Formula"),
         .form = subject == equation.left ? "" : concat("solved for ", name),
         .origins = {equation.origin},
         .is_contracted = false},
        collector.tape_of(formula), underscored(name));
  });
}

}  // namespace settle
