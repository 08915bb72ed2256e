#include "runtime/model/aliases.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "runtime/model/blocks.h"
#include "runtime/support/quoted_names.h"

namespace settle {
namespace {

/// Equation number `equation` says that an unknown is `other`, or minus `other`.
struct Link {
  int other;
  bool negated;
  int equation;
};

struct Member {
  int unknown;
  bool negated;
  int equation;  // that links it to an earlier member
};

Expr with_sign(Expr value, bool negated) { return negated && value.exists() ? -value : value; }

/// The signed terms of left - right, or none if there are clearly more than two.
std::vector<std::pair<Expr, bool>> few_terms_of(const Equation& equation) {
  constexpr int most_nodes = 16;
  std::vector<std::pair<Expr, bool>> terms;
  std::vector<std::pair<Expr, bool>> pending = {{equation.right, true}, {equation.left, false}};
  for (int visited = 0; !pending.empty(); ++visited) {
    if (visited == most_nodes) return {};
    const auto [node, negated] = pending.back();
    pending.pop_back();
    if (node.op() == Op::add || node.op() == Op::subtract) {
      pending.emplace_back(node[1], negated != (node.op() == Op::subtract));
      pending.emplace_back(node[0], negated);
    } else if (node.op() == Op::negate) {
      pending.emplace_back(node[0], !negated);
    } else if (!node.is(0)) {
      terms.emplace_back(node, negated);
    }
  }
  return terms;
}

std::vector<std::vector<Link>> links_of(const EquationSystem& system) {
  const ExprMap<int> number_of = numbered_unknowns(system);
  std::vector<std::vector<Link>> links(system.unknowns.size());
  for (int equation = 0; equation < std::ssize(system.equations); ++equation) {
    const auto terms = few_terms_of(system.equations[equation]);
    if (terms.size() != 2 || !number_of.contains(terms[0].first) || !number_of.contains(terms[1].first)) continue;
    const int a = number_of.at(terms[0].first);
    const int b = number_of.at(terms[1].first);
    const bool negated = terms[0].second == terms[1].second;
    // A discrete unknown must stay alone on its side of the equation that gives it.
    const bool discrete = system.unknowns[a].discrete;
    if (discrete != system.unknowns[b].discrete || (discrete && negated)) continue;
    links[a].push_back({b, negated, equation});
    links[b].push_back({a, negated, equation});
  }
  return links;
}

/// How many components lie above the variable.
int depth_of(std::string_view name) { return static_cast<int>(split_unquoted(name, '.').size()) - 1; }

/// The lowest of a class remains.
using Rank = std::tuple<bool, bool, int, int>;

std::vector<Rank> ranks_of(const FlatModel& model, const std::vector<Unknown>& unknowns) {
  std::vector<Rank> ranks;
  ranks.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) {
    const Variable& variable = model.variable_of(symbol_under(unknown.atom));
    ranks.emplace_back(model.declaration_of(variable).tearing != Tearing::always, !unknown.start.exists(),
                       depth_of(variable.name), static_cast<int>(ranks.size()));
  }
  return ranks;
}

/// The tightest of `limits`, where `tighter` is max for lower limits and min for upper ones.
Expr tightest(const std::vector<Expr>& limits, Op tighter) {
  Expr result;
  ExprSet seen;
  for (const Expr limit : limits) {
    if (!limit.exists() || !seen.insert(limit).second) continue;
    if (!result.exists()) {
      result = limit;
    } else if (result.op() == Op::constant && limit.op() == Op::constant) {
      if ((limit.value() > result.value()) == (tighter == Op::max)) result = limit;
    } else {
      result = apply(tighter, {result, limit});
    }
  }
  return result;
}

/// The first member, with the attributes of them all.
Unknown merged(const std::vector<Unknown>& unknowns, const std::vector<Member>& members) {
  Unknown result = unknowns[members.front().unknown];
  std::vector<Expr> lows;
  std::vector<Expr> highs;
  for (const Member& member : members) {
    const Unknown& unknown = unknowns[member.unknown];
    if (!result.start.exists()) result.start = with_sign(unknown.start, member.negated);
    if (!result.nominal.exists()) result.nominal = unknown.nominal;
    (member.negated ? highs : lows).push_back(with_sign(unknown.min, member.negated));
    (member.negated ? lows : highs).push_back(with_sign(unknown.max, member.negated));
  }
  result.min = tightest(lows, Op::max);
  result.max = tightest(highs, Op::min);
  return result;
}

/// Takes unknowns out of a system, each together with the equation that gives it.
class Elimination {
 public:
  explicit Elimination(ReducedSystem& reduced)
      : reduced_(reduced), equation_of_(reduced.system.unknowns.size(), unmatched) {}

  /// `value` may hold no unknown that this elimination removes.
  void remove(int unknown, int equation, Expr value) {
    equation_of_[unknown] = equation;
    values_.emplace(reduced_.system.unknowns[unknown].atom, value);
  }

  /// Must see no unknown before it is removed, as it remembers its answers.
  Expr substituted(Expr expr) { return substitute_(expr); }

  void finish() {
    if (values_.empty()) return;
    const EquationSystem whole = std::exchange(reduced_.system, {});
    for (Alias& alias : reduced_.aliases) alias.value = substitute_(alias.value);
    std::vector<bool> spent(whole.equations.size(), false);
    for (std::size_t k = 0; k < whole.unknowns.size(); ++k) {
      const Unknown& unknown = whole.unknowns[k];
      if (equation_of_[k] == unmatched) {
        reduced_.system.unknowns.push_back(unknown);
      } else {
        reduced_.aliases.push_back({unknown, values_.at(unknown.atom), whole.equations[equation_of_[k]].origin});
        spent[equation_of_[k]] = true;
      }
    }
    for (std::size_t k = 0; k < whole.equations.size(); ++k) {
      const auto& [left, right, origin, source] = whole.equations[k];
      if (!spent[k]) reduced_.system.equations.push_back({substitute_(left), substitute_(right), origin, source});
    }
  }

 private:
  ReducedSystem& reduced_;
  std::vector<int> equation_of_;
  ExprMap<Expr> values_;
  Rewriter substitute_ = substitution(values_);
};

/// A spanning tree of the class of `root`, which comes first.
std::vector<Member> class_of(int root, const std::vector<std::vector<Link>>& links, std::vector<bool>& reached) {
  std::vector<Member> members = {{root, false, unmatched}};
  reached[root] = true;
  for (std::size_t next = 0; next < members.size(); ++next) {
    const Member member = members[next];
    for (const Link& link : links[member.unknown]) {
      if (reached[link.other]) continue;
      reached[link.other] = true;
      members.push_back({link.other, member.negated != link.negated, link.equation});
    }
  }
  return members;
}

void merge_equal_unknowns(const FlatModel& model, ReducedSystem& reduced) {
  std::vector<Unknown>& unknowns = reduced.system.unknowns;
  const std::vector<std::vector<Link>> links = links_of(reduced.system);
  const std::vector<Rank> ranks = ranks_of(model, unknowns);
  std::vector<int> by_rank(unknowns.size());
  std::iota(by_rank.begin(), by_rank.end(), 0);
  std::ranges::sort(by_rank, {}, [&](int unknown) { return ranks[unknown]; });

  Elimination elimination(reduced);
  std::vector<bool> reached(unknowns.size(), false);
  for (const int root : by_rank) {
    if (reached[root] || links[root].empty()) continue;
    std::vector<Member> members = class_of(root, links, reached);
    std::ranges::sort(members, {}, [&](const Member& member) { return ranks[member.unknown]; });
    unknowns[root] = merged(unknowns, members);
    for (const Member& member : std::span(members).subspan(1)) {
      elimination.remove(member.unknown, member.equation, with_sign(unknowns[root].atom, member.negated));
    }
  }
  elimination.finish();
}

void substitute_discrete_formulas(ReducedSystem& reduced) {
  const EquationSystem& system = reduced.system;
  if (std::ranges::none_of(system.unknowns, &Unknown::discrete)) return;
  const ExprMap<int> number_of = numbered_unknowns(system);
  const auto discrete_number = [&](Expr atom) {
    const auto found = number_of.find(atom);
    return found != number_of.end() && system.unknowns[found->second].discrete ? found->second : unmatched;
  };
  std::vector<int> formula_of(system.unknowns.size(), unmatched);
  Incidence needs(system.unknowns.size());
  for (int equation = 0; equation < std::ssize(system.equations); ++equation) {
    const int unknown = discrete_number(system.equations[equation].left);
    if (unknown == unmatched || formula_of[unknown] != unmatched) continue;
    formula_of[unknown] = equation;
    for (const Expr atom : atoms_in(system.equations[equation].right)) {
      if (const int needed = discrete_number(atom); needed != unmatched) needs[unknown].push_back(needed);
    }
  }

  Elimination elimination(reduced);
  for (const std::vector<int>& component : strong_components(needs)) {
    const int unknown = component.front();
    const int equation = formula_of[unknown];
    if (equation == unmatched || component.size() > 1 || std::ranges::count(needs[unknown], unknown) > 0) continue;
    elimination.remove(unknown, equation, elimination.substituted(system.equations[equation].right));
  }
  elimination.finish();
}

}  // namespace

ReducedSystem eliminate_aliases(const FlatModel& model, const EquationSystem& system) {
  ReducedSystem reduced{system, {}};
  for (int k = 0; k < std::ssize(system.equations); ++k) reduced.system.equations[k].source = k;
  merge_equal_unknowns(model, reduced);
  substitute_discrete_formulas(reduced);
  return reduced;
}

}  // namespace settle
