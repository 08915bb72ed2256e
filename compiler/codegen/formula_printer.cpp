#include "compiler/codegen/formula_printer.h"

#include <algorithm>
#include <cmath>

#include "compiler/codegen/cpp_text.h"
#include "runtime/expression/function.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr double largest_power_by_multiplication = 16;

bool is_literal(Expr node) { return node.op() == Op::constant; }

bool is_small_whole(Expr node) {
  return is_literal(node) && node.value() == std::floor(node.value()) &&
         std::abs(node.value()) <= largest_power_by_multiplication;
}

/// The C++ compiler works these out as Settle does. Any other constant is written as its value.
bool is_plain_arithmetic(Expr node) {
  constexpr int most_nodes = 7;
  const auto is_plain = [](Expr part) { return is_literal(part) || is_plain_arithmetic(part); };
  return node.op() >= Op::add && node.op() <= Op::negate && node.constant_size() <= most_nodes &&
         std::ranges::all_of(node.arguments(), is_plain);
}

bool is_written_as_a_number(Expr node) { return node.is_constant() && !is_plain_arithmetic(node); }

Precedence precedence_of(Expr node) {
  if (is_written_as_a_number(node) || node.op() == Op::loop_result || node.op() == Op::call) return Precedence::primary;
  if (node.op() == Op::sum) return Precedence::sum;
  // -(a * b) is written -a * b.
  return node.op() == Op::negate ? Precedence::product : notation_of(node.op()).precedence;
}

}  // namespace

std::string FormulaPrinter::print(Expr node, Precedence least) const {
  if (const auto named = names_.find(node); named != names_.end()) return named->second;
  if (is_mark(node.op()) && !node.is_constant()) return print(node[0], least);
  return precedence_of(node) < least ? concat("(", print_operation(node), ")") : print_operation(node);
}

std::string FormulaPrinter::list(std::span<const Expr> nodes) const {
  std::vector<std::string> texts;
  for (const Expr node : nodes) texts.push_back((*this)(node));
  return join(texts, ", ");
}

std::vector<std::string> FormulaPrinter::print_operands(Expr node, Precedence first, Precedence others) const {
  std::vector<std::string> operands;
  for (const Expr operand : node.arguments()) operands.push_back(print(operand, operands.empty() ? first : others));
  // Left alone, C++ would work 1 / 3 out in whole numbers.
  const bool is_whole = !operands.empty() && operands[0].find_first_not_of("-0123456789") == std::string::npos;
  if (is_whole && std::ranges::all_of(node.arguments(), is_written_as_a_number)) operands[0] += ".0";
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

std::string FormulaPrinter::print_operation(Expr node) const {
  if (is_written_as_a_number(node)) return number_literal(node.value());
  switch (node.op()) {
    case Op::sum: return join(print_operands(node, Precedence::sum, Precedence::product), " + ");
    case Op::loop_result: return (*this)(node[0]);
    case Op::call: return concat((*function_names_)[node[0].index()], "<Real>(", list(arguments_of_call(node)), ")");
    // The space keeps it apart from the sign of a literal that may follow.
    case Op::negate: return concat("- ", print(node[0], Precedence::product));
    case Op::logical_not: return concat("!", print(node[0], Precedence::primary));
    case Op::power:
      if (is_small_whole(node[1])) {
        const std::string power =
            concat("pow<", static_cast<int>(std::abs(node[1].value())), ", Real>(", (*this)(node[0]), ")");
        return node[1].value() > 0 ? power : concat("(1 / ", power, ")");
      }
      break;
    default: break;
  }
  const Notation notation = notation_of(node.op());
  return notation.precedence == Precedence::primary ? concat(notation.name, "(", list(node.arguments()), ")")
                                                    : print_infix(node);
}

}  // namespace settle
