#include "runtime/envelope/proof_states.h"

#include <algorithm>
#include <numeric>

#include "runtime/dynamics/first_states.h"

namespace settle {
namespace {

int total_of(const std::vector<int>& counts) { return std::reduce(counts.begin(), counts.end()); }

/// Does an event or an assertion look at a derivative that is not the rate of one of these states?
bool reads_other_derivatives(const DynamicSystem& dynamic, std::span<const Expr> states) {
  return std::ranges::any_of(atoms_in(formulas_beside_equations(dynamic)), [&](Expr atom) {
    return atom.op() == Op::der && std::ranges::count(states, atom[0]) == 0;
  });
}

void refuse_differentiated(const FlatModel& model, const DynamicSystem& dynamic,
                           const std::function<bool(Expr node, int order)>& is_unfit) {
  for (std::size_t row = 0; row < dynamic.written.equations.size(); ++row) {
    const Equation& equation = dynamic.written.equations[row];
    const int order = dynamic.orders.of_equation[row];
    if (order == 0 || !has_node(sides_of({&equation, 1}), [&](Expr node) { return is_unfit(node, order); })) continue;
    throw InputError(model.origins[equation.origin].place,
                     "proofs over time are not supported where an equation must be differentiated, as this one must, "
                     "if it can jump",
                     "write the model with independent states, and take der of those alone");
  }
}
}  // namespace

std::vector<int> states_for_proofs(const FlatModel& model, const DynamicSystem& dynamic,
                                   std::span<const Expr> signals) {
  const FirstStates first = choose_first_states(model, dynamic);
  const std::vector<int>& written = dynamic.orders.without_further;
  const std::vector<Expr> written_states = state_atoms(dynamic, written);
  const auto has_no_slope = [&](Expr node, int) {
    return node.op() == Op::increasing || node.op() == Op::decreasing || std::ranges::count(signals, node) > 0;
  };
  const auto is_written = [&](const Reinit& each) { return std::ranges::count(written_states, each.state) > 0; };
  if (total_of(written) == total_of(first.counts) && std::ranges::all_of(dynamic.events.reinits, is_written)) {
    if (reads_other_derivatives(dynamic, written_states)) refuse_differentiated(model, dynamic, has_no_slope);
    return written;
  }
  refuse_differentiated(model, dynamic, [&](Expr node, int order) {
    const bool has_kink = node.op() == Op::abs || node.op() == Op::min || node.op() == Op::max;
    const bool is_discrete = node.op() == Op::pre || node.op() == Op::initial || node.op() == Op::sample ||
                             (node.op() == Op::symbol && model.role_of(node) == Role::discrete);
    return has_no_slope(node, order) || is_discrete || is_jump(node.op()) || (has_kink && order > 1);
  });
  return first.counts;
}

}  // namespace settle
