#pragma once
#include "runtime/bounds/branching.h"
#include "runtime/bounds/linear_contractor.h"
#include "runtime/bounds/propagation.h"
#include "runtime/bounds/shaving.h"

namespace settle {

/// All the contractors, in turn, for as long as they gain much. Each thread needs its own.
class Contractor {
 public:
  /// Once `should_stop` says so, each call ends after its first round.
  Contractor(
      const BoundsProblem& problem, const Circuit& circuit, std::function<bool()> should_stop = [] { return false; });

  /// Loses no solution. False if the box has none.
  bool contract(Box& box);

  /// Loses no solution at which `end` is reached. It stops early once the objective cannot be below `enough`.
  bool contract_towards(End end, double enough, Box& box);

  /// After `contract_towards`: a guess at the best solution in the box.
  [[nodiscard]] const std::vector<double>& best_point() const { return linear_.best_point(); }

  /// After `contract_towards` has left a box whose objective may be below `enough`.
  [[nodiscard]] BoxSurvey survey() const { return {*relaxation_, *slopes_, linear_.multipliers()}; }

 private:
  bool contract_once(Box& box, std::optional<End> end);

  const BoundsProblem& problem_;
  const Circuit& circuit_;
  Propagator propagator_;
  Linearizer linearizer_;
  LinearContractor linear_;
  Shaver shaver_;
  std::function<bool()> should_stop_;
  const LinearRows* relaxation_ = nullptr;
  const LinearRows* slopes_ = nullptr;
};

}  // namespace settle
