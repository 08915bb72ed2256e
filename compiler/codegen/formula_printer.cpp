#include "compiler/codegen/formula_printer.h"

#include <algorithm>
#include <cmath>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/roll.h"
#include "runtime/expression/foreign.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr double largest_power_by_multiplication = 16;

bool is_literal(Expr node) { return node.op() == Op::constant; }

bool is_small_whole(Expr node) {
  return is_literal(node) && node.value() == std::floor(node.value()) &&
         std::abs(node.value()) <= largest_power_by_multiplication;
}

Precedence precedence_of(Expr node) {
  if (node.op() == Op::sum) return Precedence::sum;
  // -(a * b) is written -a * b.
  return node.op() == Op::negate ? Precedence::product : notation_of(node.op()).precedence;
}

}  // namespace

std::string FormulaPrinter::print(Expr node, Precedence least) const {
  if (const auto named = names_.find(node); named != names_.end()) return named->second;
  return precedence_of(node) < least ? concat("(", definition_of(node), ")") : definition_of(node);
}

std::vector<std::string> FormulaPrinter::print_operands(Expr node, Precedence first, Precedence others) const {
  std::vector<std::string> operands;
  for (const Expr operand : node.arguments()) operands.push_back(print(operand, operands.empty() ? first : others));
  // Left alone, C++ would work 1 / 3 out in whole numbers, and round 0.1 * 3.
  if (!operands.empty() && std::ranges::all_of(node.arguments(), is_literal)) {
    operands[0] = concat(target_ == Target::expressions ? "Expr(" : "Real(", operands[0], ")");
  }
  return operands;
}

std::string FormulaPrinter::print_infix(Expr node) const {
  const Notation notation = notation_of(node.op());
  const Precedence own = notation.precedence;
  const auto tighter = static_cast<Precedence>(static_cast<int>(own) + 1);
  const bool is_junction = own == Precedence::disjunction || own == Precedence::conjunction;
  // Compilers warn of && within ||, and of ! beside a relation.
  if (is_junction)
    return join(print_operands(node, node[0].op() == node.op() ? own : Precedence::relation, Precedence::relation),
                concat(" ", notation.name, " "));
  if (own != Precedence::relation) return join(print_operands(node, own, tighter), concat(" ", notation.name, " "));

  std::vector<std::string> sides = print_operands(node, tighter, tighter);
  for (const int k : {0, 1}) {
    if (sides[k].starts_with('!')) sides[k] = concat("(", sides[k], ")");
  }
  if (!reads_better_reversed(node)) return join(sides, concat(" ", notation.name, " "));
  return concat(sides[1], " >", notation.name.substr(1), " ", sides[0]);
}

std::string FormulaPrinter::print_sum(Expr node) const {
  std::vector<std::string> terms = print_operands(node, Precedence::sum, Precedence::sum);
  if (target_ == Target::expressions) terms = roll_terms(terms);
  // A compiler nests a + b + c, and has its limits. A list it does not.
  if (target_ == Target::expressions && terms.size() > 3) return concat("apply(Op::sum, {", join(terms, ", "), "})");
  return join(terms, " + ");
}

std::string FormulaPrinter::definition_of(Expr node) const {
  const Notation notation = notation_of(node.op());
  const auto arguments = [&] {
    return join(print_operands(node, Precedence::conditional, Precedence::conditional), ", ");
  };
  switch (node.op()) {
    case Op::constant: return literal_hole(node.value());
    case Op::symbol: return paths_[node.index()];
    case Op::local: return concat("local(", subscript_hole(node.index()), ")");
    case Op::sum: return print_sum(node);
    case Op::foreign: {
      const ForeignFunction& function = function_of(node);
      const std::vector<std::string> operands = print_operands(node, Precedence::conditional, Precedence::conditional);
      return concat("model.call_c(", string_literal(function.name), ", call_", function.entry, ", ",
                    function.result_count, ", {", join(std::span(operands).subspan(1), ", "), "})");
    }
    case Op::loop:
    case Op::loop_result: return concat("apply(Op::", notation.name, ", {", arguments(), "})");
    // The space keeps it apart from the sign of a literal that may follow.
    case Op::negate: return concat("- ", print(node[0], Precedence::product));
    case Op::logical_not: return concat("!", print(node[0], Precedence::primary));
    case Op::enclosed:
      if (target_ == Target::any_number) return concat("Real(", literal_hole(node.value()), ")");
      break;
    case Op::power:
      if (target_ == Target::any_number && is_small_whole(node[1]) && !is_literal(node[0])) {
        const std::string power =
            concat("pow<", static_cast<int>(std::abs(node[1].value())), ", Real>(", (*this)(node[0]), ")");
        return node[1].value() > 0 ? power : concat("(1 / ", power, ")");
      }
      break;
    default: break;
  }
  return notation.precedence == Precedence::primary ? concat(notation.name, "(", arguments(), ")") : print_infix(node);
}

}  // namespace settle
