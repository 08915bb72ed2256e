#include "compiler/analysis/definitions.h"

#include <algorithm>
#include <unordered_map>

#include "compiler/analysis/isolate.h"

namespace settle {
namespace {

class DefinitionFinder {
 public:
  DefinitionFinder(const EquationSystem& block, const Annotations& annotations, DeclaredRanges& ranges)
      : block_(block),
        ranges_(ranges),
        size_(static_cast<int>(block.unknowns.size())),
        number_of_(table_of_unknowns(block)),
        network_{.incidence = incidence_of(block), .defined = std::vector(size_, unmatched)},
        definitions_of_(size_, 0) {
    network_.equations_of = transposed(network_.incidence, size_);
    network_.tearing.reserve(size_);
    for (const Unknown& unknown : block.unknowns) {
      network_.tearing.push_back(unknown.discrete ? Tearing::always : annotations.tearing_of(unknown.atom));
    }
    number_lines();
  }

  NetworkStructure run() && {
    for (int equation = 0; equation < size_; ++equation) define(equation, given_as_written(equation));

    std::vector<int> implied(size_);
    for (int equation = 0; equation < size_; ++equation) implied[equation] = implied_by(equation);
    drop_recurrences(implied);
    std::vector<int> votes(network_.instances.size(), 0);
    for (int equation = 0; equation < size_; ++equation) {
      if (implied[equation] != unmatched) ++votes[network_.lines[equation]];
    }
    for (int equation = 0; equation < size_; ++equation) {
      const int unknown = implied[equation];
      const int line = network_.lines[equation];
      if (unknown == unmatched || 2 * votes[line] <= network_.instances[line] || !is_spare(equation)) continue;
      if (safely_isolated(block_.equations[equation], block_.unknowns[unknown].atom, ranges_).exists()) {
        define(equation, unknown);
      }
    }
    return std::move(network_);
  }

 private:
  void number_lines() {
    std::unordered_map<int, int> line_of_origin;
    network_.lines.reserve(size_);
    for (const Equation& equation : block_.equations) {
      const auto [entry, is_new] = line_of_origin.try_emplace(equation.origin, network_.instances.size());
      if (is_new) network_.instances.push_back(0);
      ++network_.instances[entry->second];
      network_.lines.push_back(entry->second);
    }
  }

  void define(int equation, int unknown) {
    if (unknown == unmatched) return;
    if (network_.defined[equation] != unmatched) --definitions_of_[network_.defined[equation]];
    network_.defined[equation] = unknown;
    ++definitions_of_[unknown];
  }

  [[nodiscard]] bool may_assign(int equation, int unknown) const {
    return unknown != unmatched && network_.tearing[unknown] != Tearing::always &&
           !defines_discrete(block_, equation, network_.incidence[equation]);
  }

  /// It defines nothing, or what another equation defines too.
  [[nodiscard]] bool is_spare(int equation) const {
    return network_.defined[equation] == unmatched || definitions_of_[network_.defined[equation]] > 1;
  }

  int given_as_written(int equation) {
    const Expr left = block_.equations[equation].left;
    const Expr right = block_.equations[equation].right;
    for (const auto& [side, other] : {std::pair(left, right), std::pair(right, left)}) {
      const Expr atom = side.op() == Op::negate ? side[0] : side;
      if (!is_atom(atom) || !may_assign(equation, number_of_[atom])) continue;
      list_atoms({&other, 1}, atoms_);
      if (std::ranges::count(atoms_, atom) == 0) return number_of_[atom];
    }
    return unmatched;
  }

  /// Lists in `alone_` the unknowns that are whole terms of the equation. Fails for a long sum.
  bool list_lone_unknowns(const Equation& equation) {
    constexpr std::size_t most_terms = 64;
    alone_.clear();
    terms_ = {equation.left, equation.right};
    for (std::size_t next = 0; next < terms_.size(); ++next) {
      const Expr term = terms_[next];
      const Op op = term.op();
      if (op == Op::add || op == Op::subtract || op == Op::negate || op == Op::sum) {
        if (terms_.size() + term.arguments().size() > most_terms) return false;
        terms_.insert(terms_.end(), term.arguments().begin(), term.arguments().end());
      } else if (is_atom(term) && number_of_[term] != unmatched) {
        alone_.push_back(number_of_[term]);
      }
    }
    return true;
  }

  /// The unknown without a definition that a spare equation singles out.
  int implied_by(int equation) {
    if (!is_spare(equation) || !list_lone_unknowns(block_.equations[equation])) return unmatched;
    const auto is_open = [&](int unknown) { return definitions_of_[unknown] == 0 && may_assign(equation, unknown); };
    if (alone_.size() == 1 && is_open(alone_.front())) return alone_.front();
    int found = unmatched;
    for (const int unknown : network_.incidence[equation]) {
      if (std::ranges::count(alone_, unknown) > 0 || !is_open(unknown)) continue;
      if (found != unmatched) return unmatched;
      found = unknown;
    }
    return found;
  }

  /// An unknown that other instances of the same line only use is a potential, such as T[i] along a rod.
  void drop_recurrences(std::vector<int>& implied) const {
    std::vector<int> last_used(network_.instances.size(), unmatched);
    const std::vector<int> before = implied;
    for (int unknown = 0; unknown < size_; ++unknown) {
      for (const int equation : network_.equations_of[unknown]) {
        if (before[equation] != unknown) last_used[network_.lines[equation]] = unknown;
      }
      for (const int equation : network_.equations_of[unknown]) {
        if (before[equation] == unknown && last_used[network_.lines[equation]] == unknown)
          implied[equation] = unmatched;
      }
    }
  }

  const EquationSystem& block_;
  DeclaredRanges& ranges_;
  int size_;
  ExprTable<int> number_of_;
  NetworkStructure network_;
  std::vector<int> definitions_of_;  // how many each unknown has
  std::vector<Expr> atoms_;
  std::vector<Expr> terms_;
  std::vector<int> alone_;
};

}  // namespace

NetworkStructure find_definitions(const EquationSystem& block, const Annotations& annotations, DeclaredRanges& ranges) {
  return DefinitionFinder(block, annotations, ranges).run();
}

Expr safely_isolated(const Equation& equation, Expr atom, DeclaredRanges& ranges) {
  const std::optional<Isolation> isolation = isolate(equation, atom);
  const bool is_safe = isolation && ranges.surely(isolation->requirement) && ranges.surely(isolation->regularity);
  return is_safe ? isolation->value : Expr();
}

bool defines_discrete(const EquationSystem& block, int equation, const std::vector<int>& its_unknowns) {
  const Expr left = block.equations[equation].left;
  return is_atom(left) && std::ranges::any_of(its_unknowns, [&](int unknown) {
           return block.unknowns[unknown].discrete && block.unknowns[unknown].atom == left;
         });
}

}  // namespace settle
