#include "runtime/lower/statement_list.h"

#include <algorithm>

#include "runtime/expression/graph.h"
#include "runtime/lower/shapes.h"

namespace settle {
namespace {

/// `min(min(a, b), c)` and the like, as a reduction over an array leaves them.
bool is_long_fold(Expr node) {
  constexpr int most_terms_in_a_formula = 10;
  const Op op = node.op();
  if (op != Op::add && op != Op::multiply && op != Op::min && op != Op::max && op != Op::logical_and &&
      op != Op::logical_or)
    return false;
  Expr inner = node;
  for (int count = 0; count < most_terms_in_a_formula; ++count, inner = inner[0]) {
    if (inner.op() != op || inner.is_constant()) return false;
  }
  return true;
}

}  // namespace

bool is_costly(Op op) { return op == Op::loop_result || (op >= Op::power && op <= Op::tanh); }

void StatementList::clear() {
  for (const Item& item : items_) is_claimed_[item.statement.target] = false;
  items_.clear();
}

bool StatementList::claim(Slot target) {
  if (std::ssize(is_claimed_) <= target) is_claimed_.resize(2 * static_cast<std::size_t>(slots_.count()));
  if (is_claimed_[target]) return false;
  is_claimed_[target] = true;
  return true;
}

bool StatementList::find_terms(Expr formula, std::vector<SignedSlot>& terms) {
  // A shared part is visited once for each use, so this must give up somewhere.
  constexpr std::size_t most_additions = 200;
  thread_local std::vector<std::pair<Expr, bool>> found;
  thread_local std::vector<std::pair<Expr, bool>> pending;
  found.clear();
  pending.assign(1, {formula, false});
  for (std::size_t additions = 0; !pending.empty();) {
    const Expr node = unmarked(pending.back().first);
    const bool is_negated = pending.back().second;
    pending.pop_back();
    const Op op = node.op();
    if (node.is_constant() || is_atom(node)) {
      found.emplace_back(node, is_negated);
    } else if ((op == Op::add || op == Op::subtract || op == Op::negate || op == Op::sum) &&
               ++additions <= most_additions) {
      for (std::size_t k = node.arguments().size(); k-- > 0;) {
        pending.emplace_back(node[k], is_negated != (op == Op::negate || (op == Op::subtract && k == 1)));
      }
    } else {
      return false;
    }
  }
  for (const auto& [node, is_negated] : found) {
    const SignedSlot place = node.is_constant() ? slots_.add_constant(node.value()) : slots_.place_of(node);
    terms.push_back(is_negated ? ~place : place);
  }
  return true;
}

void StatementList::add_long_sum(Expr node, int origin) {
  const Slot total = slots_.own_slot(node);
  if (!claim(total)) return;
  Item item{{total, {}, origin, Statement::Purpose::part}, true};
  for (const Expr term : node.arguments()) {
    if (find_terms(term, item.terms)) continue;
    const bool is_negated = term.op() == Op::negate;
    const Expr part = is_negated ? term[0] : term;
    const Slot slot = slots_.own_slot(part);
    add({slot, part, origin, Statement::Purpose::part}, true);
    item.terms.push_back(is_negated ? ~slot : slot);
  }
  for (const SignedSlot term : item.terms) item.reads.push_back(slot_in(term));
  items_.push_back(std::move(item));
}

void StatementList::add_mirror(Slot target, Slot source, Expr alias, bool is_repeated) {
  if (!claim(target)) return;
  items_.push_back({{target, -SlotTable::atom_for(source), Statement::no_origin, Statement::Purpose::part, alias},
                    is_repeated,
                    is_repeated ? std::vector{~source} : std::vector<SignedSlot>(),
                    {source}});
}

/// A sum becomes one node, and any other fold a statement for each term.
Expr StatementList::unfolded(Expr fold, int origin) {
  std::vector<Expr> steps;
  for (Expr inner = fold; inner.op() == fold.op() && !inner.is_constant(); inner = inner[0]) steps.push_back(inner);
  std::ranges::reverse(steps);
  if (fold.op() == Op::add) {
    std::vector<Expr> terms{steps.front()[0]};
    for (const Expr step : steps) terms.push_back(step[1]);
    return Graph::current().intern(Op::sum, terms, 0, 0);
  }
  const Slot first = slots_.add();
  add({first, steps.front()[0], origin, Statement::Purpose::part}, true);
  Expr so_far = SlotTable::atom_for(first);
  for (const Expr step : steps) {
    const Slot slot = slots_.own_slot(step);
    add({slot, apply(fold.op(), {so_far, step[1]}), origin, Statement::Purpose::part}, true);
    so_far = SlotTable::atom_for(slot);
  }
  return so_far;
}

void StatementList::survey(Item& item) {
  Statement& statement = item.statement;
  const std::vector<Expr> nodes = post_order_by({&statement.formula, 1}, [&](Expr node) {
    if (node.is_constant() || is_atom(node) || is_long_sum(node, slots_)) return std::span<const Expr>();
    return is_mark(node.op()) ? node.arguments().first(1) : node.arguments();
  });
  // The outermost comes last.
  const auto fold = std::find_if(nodes.rbegin(), nodes.rend(), [](Expr node) {
    return is_long_fold(node) && !has_node({&node, 1}, [](Expr part) { return part.op() == Op::local; });
  });
  if (fold != nodes.rend()) {
    const ExprMap<Expr> shorter{{*fold, unfolded(*fold, statement.origin)}};
    statement.formula = substitution(shorter)(statement.formula);
    return survey(item);
  }
  for (const Expr node : nodes) {
    if (node.is_constant()) continue;
    if (is_atom(node)) {
      item.reads.push_back(slots_.slot_of(node));
      if (slots_.place_of(node) < 0) add_mirror(item.reads.back(), ~slots_.place_of(node), node, item.is_repeated);
    } else if (is_long_sum(node, slots_)) {
      add_long_sum(node, statement.origin);
      item.reads.push_back(slots_.own_slot(node));
    } else if (is_costly(node.op())) {
      item.costly_parts.push_back(node.op() == Op::loop_result ? node[0] : node);
    }
  }
  std::erase_if(item.costly_parts, [&](Expr part) {
    return std::ranges::all_of(atoms_in(part), [&](Expr atom) { return slots_.is_fixed(slots_.own_slot(atom)); });
  });
}

void StatementList::add(Statement statement, bool is_repeated) {
  const Expr formula = statement.formula;
  if (is_long_sum(formula, slots_) && slots_.own_slot(formula) == statement.target) {
    return add_long_sum(formula, statement.origin);
  }
  // Assigning a negated alias, and then its original, keeps the formula as the other instances have it.
  const bool gives_value = statement.purpose <= Statement::Purpose::closed_form && statement.subject.exists();
  const SignedSlot place = gives_value ? slots_.place_of(statement.subject) : 0;
  if (place < 0) statement.target = slots_.slot_of(statement.subject);
  if (!claim(statement.target)) return;

  Item item{statement, is_repeated};
  if (is_repeated && find_terms(formula, item.terms)) {
    for (const SignedSlot term : item.terms) item.reads.push_back(slot_in(term));
  } else {
    survey(item);
  }
  items_.push_back(std::move(item));
  if (place < 0) add_mirror(~place, statement.target, {}, is_repeated);
}

}  // namespace settle
