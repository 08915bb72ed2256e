#include "compiler/codegen/part_names.h"

#include "compiler/codegen/cpp_text.h"
#include "runtime/expression/foreign.h"
#include "runtime/expression/function.h"
#include "runtime/expression/notation.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_named_leaf(Expr node) { return is_atom(node) || node.op() == Op::local; }

/// Its first leaf or two.
std::string gist_of(Expr formula, const LeafNamer& name_leaf) {
  constexpr std::size_t longest_pair = 28;
  if (formula.is_constant()) return formula.is(0) ? "zero" : underscored(rounded_digits(formula.value(), 3));
  std::string first;
  for (const Expr node : post_order({&formula, 1}, is_named_leaf)) {
    const std::string name = is_named_leaf(node) ? name_leaf(node) : "";
    if (name.empty()) continue;
    if (!first.empty()) return first.size() + name.size() < longest_pair ? concat(first, "_", name) : first;
    first = name;
  }
  return first.empty() ? "value" : first;
}

}  // namespace

std::string name_for_part(Expr part, std::string_view owner, const LeafNamer& name_leaf) {
  const Op op = part.op();
  const auto gist = [&](Expr formula) { return gist_of(formula, name_leaf); };
  if (is_named_leaf(part)) return gist(part);
  if (op == Op::event || op == Op::loop_result) return name_for_part(part[0], owner, name_leaf);
  if (op == Op::negate) return concat("minus_", name_for_part(part[0], owner, name_leaf));
  if (op == Op::call) return concat(definition_of(part).name, "_at_", gist(part));
  if (op == Op::foreign) return concat(function_of(part).name, "_at_", gist(part));
  if (op == Op::divide && part[0].is(1)) return concat("per_", gist(part[1]));
  if (is_order(op)) {
    const int subject = reads_better_reversed(part) ? 1 : 0;
    return concat(gist(part[subject]), subject == 0 ? "_below_" : "_above_", gist(part[1 - subject]));
  }
  if (op >= Op::square && op <= Op::max) return concat(notation_of(op).name, "_", gist(part[0]));
  const bool is_condition = op >= Op::equal && op <= Op::logical_not;
  return concat(owner.empty() ? gist(part) : owner, is_condition ? "_case" : "_term");
}

}  // namespace settle
