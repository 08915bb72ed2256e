#include "compiler/codegen/part_names.h"

#include <algorithm>

#include "compiler/codegen/cpp_text.h"
#include "runtime/expression/notation.h"
#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string short_name(const FlatModel& model, Expr atom) {
  constexpr std::size_t longest = 32;
  const std::string name = underscored(name_of(model, atom));
  return name.size() <= longest ? name : name.substr(name.size() - longest);
}

/// Its first atom or two, unknowns before parameters.
std::string gist_of(const FlatModel& model, Expr formula) {
  if (formula.is_constant()) return formula.is(0) ? "zero" : underscored(rounded_digits(formula.value(), 3));
  std::vector<Expr> atoms = atoms_in(formula);
  const auto is_parameter = [&](Expr atom) { return atom.op() == Op::symbol && is_given(model.role_of(atom)); };
  if (!std::ranges::all_of(atoms, is_parameter)) std::erase_if(atoms, is_parameter);
  if (atoms.empty()) return "value";
  const std::string first = short_name(model, atoms[0]);
  return atoms.size() == 1 ? first : concat(first, "_", short_name(model, atoms[1]));
}

}  // namespace

std::string name_for_part(const FlatModel& model, Expr part, Expr owner) {
  const Op op = part.op();
  if (is_atom(part))
    return op == Op::pre && part[0].op() != Op::symbol ? name_for_part(model, part[0], owner) : short_name(model, part);
  if (op == Op::event) return name_for_part(model, part[0], owner);
  if (op == Op::divide && part[0].is(1)) return concat("per_", gist_of(model, part[1]));
  if (op == Op::less || op == Op::less_equal) {
    const int subject = reads_better_reversed(part) ? 1 : 0;
    return concat(gist_of(model, part[subject]), subject == 0 ? "_below_" : "_above_",
                  gist_of(model, part[1 - subject]));
  }
  if (op >= Op::square && op <= Op::max) return concat(notation_of(op).name, "_", gist_of(model, part[0]));
  const bool is_condition = op >= Op::equal && op <= Op::logical_not;
  return concat(owner.exists() ? short_name(model, owner) : gist_of(model, part), is_condition ? "_case" : "_term");
}

std::string name_for_derivative(const FlatModel& model, const Derivative& derivative) {
  const std::string of = short_name(model, derivative.of);
  const std::string by = short_name(model, derivative.by);
  return derivative.is_partial ? concat("partial_", of, "_", by) : concat("d", of, "_d", by);
}

}  // namespace settle
