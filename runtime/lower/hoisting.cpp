#include "runtime/lower/hoisting.h"

#include <algorithm>

#include "runtime/lower/statement_list.h"

namespace settle {
namespace {

using SourceLine = FamilySource::Line;

constexpr int cost_worth_preparing = 2;
/// Below this, working a part out again is as quick as storing it and fetching it.
constexpr int cost_worth_keeping = 10;
constexpr int highest_cost = 1000;

/// What lies in a `while` is worked out there.
bool is_opaque_part(Expr node) { return node.is_constant() || is_atom(node) || node.op() == Op::loop; }

/// A call or a loop has several results, and is no number itself.
bool is_number(Expr node) { return node.op() != Op::loop && node.op() != Op::foreign && node.op() != Op::call; }

std::vector<Expr> formulas_of(std::initializer_list<const std::vector<SourceLine>*> bodies) {
  std::vector<Expr> formulas;
  for (const std::vector<SourceLine>* lines : bodies) {
    for (const SourceLine& line : *lines) formulas.push_back(line.formula);
  }
  return formulas;
}

void rewrite_slopes(FamilySource& source, Rewriter& rewrite) {
  for (SourceLine& line : source.slopes) line.formula = rewrite(line.formula);
  for (FamilySource::NamedSlope& slope : source.named_slopes) slope.formula = rewrite(slope.formula);
}

class PlanOptimizer {
 public:
  explicit PlanOptimizer(FamilySource& source) : source_(source) {}

  /// A division costs as much as ten multiplications.
  void share_reciprocals() {
    const std::vector<Expr> nodes = survey();
    // These would notice the last bit: 6 * (1 / 3) need not be 2.
    const auto is_step_function = [](Expr node) { return is_step(node.op()) && node.op() != Op::sign; };
    const auto is_fixed_step = [&](Expr node) {
      return node.op() == Op::floor || node.op() == Op::ceil || (is_step_function(node) && fixed_.contains(node));
    };
    if (source_.derivatives.empty() || std::ranges::any_of(nodes, is_fixed_step)) return;
    ExprMap<int> divisions_by;
    for (const Expr node : nodes) {
      if (node.op() != Op::divide || fixed_.contains(node) || node[1].is_constant()) continue;
      divisions_by[node[1]] += fixed_.contains(node[1]) ? 2 : 1;
    }
    ExprMap<Expr> rewritten;
    Rewriter rewrite([&](Expr node) {
      if (node.op() == Op::loop) return node;
      const bool pays = node.op() == Op::divide && !fixed_.contains(node) && divisions_by[node[1]] > 1;
      return pays && rewritten.contains(node[0]) && rewritten.contains(node[1])
                 ? rewritten.at(node[0]) * (1.0 / rewritten.at(node[1]))
                 : Expr();
    });
    // From the bottom up, so that the rule finds a division's operands done.
    for (const Expr node : nodes) rewritten.emplace(node, rewrite(node));
    for (SourceLine& line : source_.values) line.formula = rewrite(line.formula);
    rewrite_slopes(source_, rewrite);
  }

  /// The largest parts that depend on parameters alone. A whole formula that does stays where it is.
  void prepare_fixed_parts() {
    ExprMap<Expr> prepared;
    const auto offer = [&](Expr part) {
      while (part.op() == Op::negate) part = part[0];
      if (!fixed_.contains(part) || part.is_constant() || !is_number(part)) return;
      if (costs_.at(part) < cost_worth_preparing || prepared.contains(part)) return;
      source_.prepare.push_back({part, add_argument(part, true)});
      prepared.emplace(part, symbol(source_.prepare.back().target));
    };
    for (const Expr node : survey()) {
      if (!fixed_.contains(node) && !is_opaque_part(node)) std::ranges::for_each(node.arguments(), offer);
    }
    for (const SourceLine& line : source_.slopes) offer(line.formula);
    Rewriter rewrite = substitution(prepared);
    for (SourceLine& line : source_.values) line.formula = rewrite(line.formula);
    rewrite_slopes(source_, rewrite);
  }

  /// The slopes read the values, and the costly parts of their formulas.
  void keep_parts_for_slopes() {
    ExprMap<Expr> kept;
    for (const SourceLine& line : source_.values) {
      if (!is_opaque_part(line.formula)) kept.emplace(line.formula, symbol(line.target));
    }
    const std::vector<Expr> value_nodes = post_order(formulas_of({&source_.values}), is_opaque_part);
    // From the bottom up, so that one sine serves all the cheap formulas that are made of it.
    ExprSet worth_keeping;
    ExprMap<int> costs;
    for (const Expr node : value_nodes) {
      if (is_opaque_part(node) && node.op() != Op::loop) continue;
      int cost = cost_of(node.op());
      for (const Expr operand : node.arguments()) cost += costs[operand];
      const bool is_worth_it = is_number(node) && node.op() != Op::negate &&
                               (cost_of(node.op()) >= cost_of(Op::divide) || cost >= cost_worth_keeping);
      if (is_worth_it) worth_keeping.insert(node);
      costs[node] = is_worth_it || kept.contains(node) ? 0 : cost;
    }
    const auto is_worth_keeping = [&](Expr node) { return worth_keeping.contains(node); };
    ExprMap<Expr> added;
    const auto is_at_hand = [&](Expr node) { return kept.contains(node) || is_worth_keeping(node); };
    for (const Expr node :
         post_order(formulas_of({&source_.slopes}), [&](Expr x) { return is_opaque_part(x) || is_at_hand(x); })) {
      if (!kept.contains(node) && is_worth_keeping(node)) added.emplace(node, Expr());
    }

    std::vector<SourceLine> values;
    ExprMap<Expr> written;
    const auto in_terms_of_written = [&](Expr formula) { return substitution(written)(formula); };
    for (const SourceLine& line : source_.values) {
      for (const Expr node :
           post_order({&line.formula, 1}, [&](Expr x) { return is_opaque_part(x) || written.contains(x); })) {
        if (!added.contains(node) || written.contains(node)) continue;
        values.push_back({in_terms_of_written(node), add_argument(node, false), line.statement});
        kept[node] = written[node] = symbol(values.back().target);
      }
      values.push_back({in_terms_of_written(line.formula), line.target, line.statement});
      if (!is_opaque_part(line.formula)) written.emplace(line.formula, symbol(line.target));
    }
    source_.values = std::move(values);
    Rewriter rewrite = substitution(kept);
    rewrite_slopes(source_, rewrite);
  }

 private:
  /// Notes which nodes are fixed, and what each costs with its operands. Gives them all, operands first.
  std::vector<Expr> survey() {
    std::vector<Expr> nodes = post_order(formulas_of({&source_.values, &source_.slopes}), is_opaque_part);
    const auto is_fixed_atom = [&](Expr atom) { return source_.arguments[atom.index()].is_fixed; };
    for (const Expr node : nodes) {
      int cost = node.is_constant() || is_atom(node) ? 0 : cost_of(node.op());
      bool is_fixed = true;
      if (is_opaque_part(node)) {
        is_fixed = std::ranges::all_of(atoms_in(node), is_fixed_atom);
      } else {
        for (const Expr operand : node.arguments()) {
          cost += costs_.at(operand);
          is_fixed = is_fixed && fixed_.contains(operand);
        }
      }
      costs_[node] = std::min(cost, highest_cost);
      if (is_fixed) fixed_.insert(node);
    }
    return nodes;
  }

  int add_argument(Expr part, bool is_fixed) {
    source_.arguments.push_back({.part = part, .is_fixed = is_fixed});
    return static_cast<int>(source_.arguments.size()) - 1;
  }

  FamilySource& source_;
  ExprSet fixed_;
  ExprMap<int> costs_;
};

}  // namespace

int cost_of(Op op) {
  if (op == Op::negate || op == Op::constant || op == Op::enclosed || op == Op::local) return 0;
  return op == Op::divide ? 4 : is_costly(op) ? 10 : 1;
}

void optimize_for_a_plan(FamilySource& source) {
  PlanOptimizer optimizer(source);
  optimizer.share_reciprocals();
  optimizer.prepare_fixed_parts();
  optimizer.keep_parts_for_slopes();
}

}  // namespace settle
