#include "compiler/codegen/temporaries.h"

#include <algorithm>

namespace settle {
namespace {

/// Roughly in additions. Naming one addition would cost the reader more than it saves the machine.
int cost_of(Op op) {
  switch (op) {
    case Op::constant:
    case Op::enclosed:
    case Op::negate: return 0;
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::square:
    case Op::abs:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::logical_not: return 1;
    default: return 2;
  }
}

constexpr int cost_worth_a_name = 2;
constexpr int cost_of_a_favoured_part = 3;
constexpr int cost_of_a_long_line = 40;

ExprTest is_leaf_for(const FormulaPrinter& printer) {
  return [&printer](Expr node) { return printer.has_name(node) || is_atom(node) || node.op() == Op::enclosed; };
}

/// The C++ compiler works out arithmetic on literals by itself.
bool is_plain_constant(Expr node) {
  return node.is_constant() && (node.op() == Op::constant || node.op() == Op::enclosed ||
                                (node.op() <= Op::square && std::ranges::all_of(node.arguments(), is_plain_constant)));
}

}  // namespace

std::vector<HoistedPart> parts_to_hoist(const FlatModel& model, std::span<const Line* const> lines,
                                        const ExprSet& unknowns, const FormulaPrinter& printer) {
  struct Facts {
    Pace pace = Pace::once_for_the_parameters;
    int cost = 0;
  };
  ExprMap<Facts> facts;
  ExprSet chosen;
  std::vector<HoistedPart> parts;
  const auto offer = [&](Expr part, Pace user, Expr owner) {
    while (part.op() == Op::negate) part = part[0];
    const Facts& known = facts.at(part);
    if (known.pace < user && known.cost >= cost_worth_a_name && chosen.insert(part).second) {
      parts.push_back({part, owner, known.pace});
    }
  };
  for (const Line* line : lines) {
    for (const Expr node : post_order(line->formulas, [&](Expr x) { return is_atom(x) || facts.contains(x); })) {
      if (facts.contains(node)) continue;
      Facts own;
      if (is_atom(node)) {
        const bool is_parameter = node.op() == Op::symbol && is_given(model.role_of(node));
        if (!is_parameter) own.pace = unknowns.contains(node) ? Pace::for_each_trial : Pace::once_for_each_loop;
      } else {
        for (const Expr argument : node.arguments()) own.pace = std::max(own.pace, facts.at(argument).pace);
        own.cost = cost_of(node.op());
        for (const Expr argument : node.arguments()) {
          offer(argument, own.pace, line->target);
          if (!chosen.contains(argument)) own.cost = std::min(own.cost + facts.at(argument).cost, cost_of_a_long_line);
        }
        if (printer.has_name(node) || is_plain_constant(node)) own.cost = 0;
      }
      facts.emplace(node, own);
      // A hoisted part is written as a tree, so a long one goes in pieces.
      const Pace fastest = unknowns.empty() ? Pace::once_for_each_loop : Pace::for_each_trial;
      if (own.cost == cost_of_a_long_line) offer(node, fastest, line->target);
    }
    if (unknowns.empty()) continue;
    for (const Expr formula : line->formulas) offer(formula, Pace::for_each_trial, line->target);
  }
  return parts;
}

Temporaries choose_temporaries(std::span<const PlacedLine> lines, const FormulaPrinter& printer,
                               const ExprTest& is_favoured) {
  const ExprTest is_leaf = is_leaf_for(printer);
  std::vector<Expr> roots;
  for (const PlacedLine& placed : lines)
    roots.insert(roots.end(), placed.line->formulas.begin(), placed.line->formulas.end());
  const std::vector<Expr> nodes = post_order(roots, is_leaf);
  ExprMap<int> uses;
  for (const Expr root : roots) ++uses[root];
  for (const Expr node : nodes) {
    if (is_leaf(node)) continue;
    for (const Expr argument : node.arguments()) ++uses[argument];
  }

  ExprMap<int> costs;
  ExprSet named;
  for (const Expr node : nodes) {
    int cost = 0;
    if (!is_leaf(node) && !is_plain_constant(node)) {
      cost = cost_of(node.op());
      for (const Expr argument : node.arguments()) cost += costs.at(argument);
    }
    const int limit = uses[node] > 1      ? cost_worth_a_name
                      : is_favoured(node) ? cost_of_a_favoured_part
                                          : cost_of_a_long_line;
    if (cost >= limit) named.insert(node);
    costs.emplace(node, cost >= limit ? 0 : cost);
  }

  Temporaries temporaries;
  ExprMap<int> homes;
  ExprSet assigned;
  for (const auto& [line, function] : lines) {
    std::vector<Expr>& defined = temporaries.defined_before.emplace_back();
    const auto is_known = [&](Expr node) { return is_leaf(node) || homes.contains(node) || assigned.contains(node); };
    const bool names_its_formula = line->kind == Line::Kind::assign;
    for (const Expr node : post_order(line->formulas, is_known)) {
      if (const auto home = homes.find(node); home != homes.end()) {
        if (home->second != function) temporaries.outliving.insert(node);
      } else if (names_its_formula && node == line->formulas[0]) {
        if (!node.is_constant()) assigned.insert(node);
      } else if (named.contains(node) && !assigned.contains(node) && (uses[node] > 1 || node != line->formulas[0])) {
        defined.push_back(node);
        homes.emplace(node, function);
      }
    }
  }
  return temporaries;
}

}  // namespace settle
