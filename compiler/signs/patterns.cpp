#include "compiler/signs/patterns.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/bipartite.h"

namespace settle::signs {
namespace {

constexpr std::size_t most_patterns = 10'000;
constexpr std::int64_t most_steps = 5'000'000;

class PatternSearch {
 public:
  PatternSearch(const SignedGraph& graph, const Disturbance& disturbance)
      : graph_(graph), disturbance_(disturbance), balances_of_(graph.size()) {
    for (int row = 0; row < graph.size(); ++row) {
      for (const Slope& slope : graph.equations[row]) balances_of_[slope.column].push_back(row);
    }
  }

  Patterns run(Pattern possible) && {
    std::vector<int> all(possible.size());
    std::iota(all.begin(), all.end(), 0);
    if (!narrow(possible, std::move(all))) return {};
    if (!branch(possible)) return {{possible}, true};
    return {std::move(found_)};
  }

 private:
  /// Drops the signs with which a balance cannot be zero. False if a variable has none left.
  bool narrow(Pattern& possible, std::vector<int> pending) {
    while (!pending.empty()) {
      const std::vector<Slope>& terms = graph_.equations[pending.back()];
      Signs before = disturbance_.slopes[pending.back()];
      pending.pop_back();
      budget_.spend(std::ssize(terms));
      std::vector after(terms.size() + 1, zero);
      for (std::size_t k = terms.size(); k-- > 0;)
        after[k] = after[k + 1] + terms[k].by_value * possible[terms[k].column];
      for (std::size_t k = 0; k < terms.size(); ++k) {
        const Slope& term = terms[k];
        Signs kept;
        for (const Signs sign : single_signs) {
          if ((before + term.by_value * sign + after[k + 1]).may_be_zero())
            kept = kept | (sign & possible[term.column]);
        }
        if (kept.is_empty()) return false;
        if (kept != possible[term.column]) {
          pending.insert(pending.end(), balances_of_[term.column].begin(), balances_of_[term.column].end());
        }
        possible[term.column] = kept;
        before = before + term.by_value * kept;
      }
    }
    return true;
  }

  /// False past the limits.
  bool branch(const Pattern& possible) {
    if (!budget_.spend(std::ssize(possible))) return false;
    const auto open = std::ranges::find_if(possible, [](Signs signs) { return signs.count() > 1; });
    if (open == possible.end()) {
      found_.push_back(possible);
      return found_.size() <= most_patterns;
    }
    const auto variable = open - possible.begin();
    return std::ranges::all_of(single_signs, [&](Signs sign) {
      if ((sign & *open).is_empty()) return true;
      Pattern chosen = possible;
      chosen[variable] = sign;
      return !narrow(chosen, balances_of_[variable]) || branch(chosen);
    });
  }

  const SignedGraph& graph_;
  const Disturbance& disturbance_;
  Incidence balances_of_;
  Budget budget_{most_steps};
  std::vector<Pattern> found_;
};

}  // namespace

Patterns balanced_patterns(const SignedGraph& graph, const Disturbance& disturbance, Pattern possible) {
  return PatternSearch(graph, disturbance).run(std::move(possible));
}

Patterns united(Patterns some, const Patterns& others, Pattern cover) {
  std::vector<Pattern>& all = some.found;
  all.insert(all.end(), others.found.begin(), others.found.end());
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  if (some.is_merged || others.is_merged || all.size() > most_patterns) return {{std::move(cover)}, true};
  return some;
}

}  // namespace settle::signs
