#include "runtime/model/aliases.h"

#include <algorithm>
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

using SignedTerms = std::vector<std::pair<Expr, bool>>;

/// Adds the terms of `node`, each with whether it is negated. Fails if there are clearly more than two.
bool add_few_terms(Expr node, bool negated, int& nodes_left, SignedTerms& terms) {
  if (--nodes_left < 0) return false;
  if (node.op() == Op::add || node.op() == Op::subtract) {
    return add_few_terms(node[0], negated, nodes_left, terms) &&
           add_few_terms(node[1], negated != (node.op() == Op::subtract), nodes_left, terms);
  }
  if (node.op() == Op::negate) return add_few_terms(node[0], !negated, nodes_left, terms);
  if (!node.is(0)) terms.emplace_back(node, negated);
  return terms.size() <= 2;
}

/// For each unknown; or nothing, if there are no links at all.
std::vector<std::vector<Link>> links_of(const EquationSystem& system) {
  constexpr int most_nodes = 16;
  const ExprTable<int> number_of = table_of_unknowns(system);
  std::vector<std::vector<Link>> links;
  SignedTerms terms;
  for (int equation = 0; equation < std::ssize(system.equations); ++equation) {
    terms.clear();
    int nodes_left = most_nodes;
    if (!add_few_terms(system.equations[equation].left, false, nodes_left, terms) ||
        !add_few_terms(system.equations[equation].right, true, nodes_left, terms) || terms.size() != 2) {
      continue;
    }
    const int a = number_of[terms[0].first];
    const int b = number_of[terms[1].first];
    if (a == unmatched || b == unmatched) continue;
    const bool negated = terms[0].second == terms[1].second;
    // A discrete unknown must stay alone on its side of the equation that gives it.
    const bool discrete = system.unknowns[a].discrete;
    if (discrete != system.unknowns[b].discrete || (discrete && negated)) continue;
    links.resize(system.unknowns.size());
    links[a].push_back({b, negated, equation});
    links[b].push_back({a, negated, equation});
  }
  return links;
}

/// How many components lie above the variable.
int depth_of(std::string_view name) {
  if (name.find('\'') == std::string_view::npos) return static_cast<int>(std::ranges::count(name, '.'));
  return static_cast<int>(split_unquoted(name, '.').size()) - 1;
}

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
  ExprMarks seen;
  for (const Expr limit : limits) {
    if (!limit.exists() || !seen.insert(limit)) continue;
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
    values_.set(reduced_.system.unknowns[unknown].atom, value);
    ++removed_;
  }

  /// Must see no unknown before it is removed, as it remembers its answers.
  Expr substituted(Expr expr) { return substitute_(expr); }

  void finish() {
    if (removed_ == 0) return;
    const EquationSystem whole = std::exchange(reduced_.system, {});
    reduced_.system.unknowns.reserve(whole.unknowns.size() - removed_);
    reduced_.system.equations.reserve(whole.equations.size() - removed_);
    reduced_.aliases.reserve(reduced_.aliases.size() + removed_);
    for (Alias& alias : reduced_.aliases) alias.value = substitute_(alias.value);
    std::vector<bool> spent(whole.equations.size(), false);
    for (std::size_t k = 0; k < whole.unknowns.size(); ++k) {
      const Unknown& unknown = whole.unknowns[k];
      if (equation_of_[k] == unmatched) {
        reduced_.system.unknowns.push_back(unknown);
      } else {
        reduced_.aliases.push_back({unknown, values_[unknown.atom], whole.equations[equation_of_[k]].origin});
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
  std::size_t removed_ = 0;
  ExprTable<Expr> values_;
  Rewriter substitute_{[this](Expr node) {
    if (!is_atom(node)) return Expr();
    if (const Expr value = values_[node]; value.exists()) return value;
    return node.op() == Op::der || node.op() == Op::pre ? node : Expr();
  }};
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
  if (links.empty()) return;
  const std::vector<Rank> ranks = ranks_of(model, unknowns);
  std::vector<int> by_rank;
  for (int unknown = 0; unknown < std::ssize(unknowns); ++unknown) {
    if (!links[unknown].empty()) by_rank.push_back(unknown);
  }
  std::ranges::sort(by_rank, {}, [&](int unknown) { return ranks[unknown]; });

  Elimination elimination(reduced);
  std::vector<bool> reached(unknowns.size(), false);
  for (const int root : by_rank) {
    if (reached[root]) continue;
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
  const ExprTable<int> number_of = table_of_unknowns(system);
  const auto discrete_number = [&](Expr atom) {
    const int number = number_of[atom];
    return number != unmatched && system.unknowns[number].discrete ? number : unmatched;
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
