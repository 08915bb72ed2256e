#pragma once
// Do assertions hold in all of a set of solutions?
#include <functional>
#include <memory>

#include "runtime/bounds/ranges.h"

namespace settle {

struct SteadyVerdict {
  bool holds = false;
  std::shared_ptr<const std::vector<double>> witness = {};  ///< a solution that clearly breaks the assertion

  [[nodiscard]] bool is_known() const { return holds || witness; }
};

/// Judges conditions on a problem's columns. One that does not exist stays unknown.
class SteadyJudge {
 public:
  using WitnessTest = std::function<bool(std::span<const double>)>;

  SteadyJudge(std::span<const Expr> conditions, WitnessTest is_witness);

  [[nodiscard]] const std::vector<SteadyVerdict>& verdicts() const { return verdicts_; }
  [[nodiscard]] std::vector<std::size_t> undecided() const;

  /// Decides what the columns' ranges and their witnesses can decide. It comes before the margins.
  void consider(std::span<const Range> ranges);

  /// Adds a column to `problem` that is positive only where a condition holds, and negative only where it fails.
  int add_margin(std::size_t condition, BoundsProblem& problem, std::vector<double>& guess) const;
  /// Does the margin have a value all over the outer ranges? If not, its equation may lose solutions.
  [[nodiscard]] bool has_margin_throughout(std::size_t condition, std::span<const Range> ranges) const;
  /// Decides by the range of a margin, whose outer part holds at least its values that are not positive.
  void consider_margin(std::size_t condition, const Range& margin);

 private:
  void try_witness(std::size_t condition, const std::shared_ptr<const std::vector<double>>& solution);

  std::span<const Expr> conditions_;
  WitnessTest is_witness_;
  Box outer_;
  std::vector<SteadyVerdict> verdicts_;
};

}  // namespace settle
