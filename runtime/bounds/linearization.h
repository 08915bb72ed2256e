#pragma once
#include "runtime/bounds/circuit.h"

namespace settle {

struct Term {
  int column;
  Interval coefficient;
};

/// The sum of its terms, each times its column, plus `offset`.
struct LinearRow {
  std::vector<Term> terms;
  Interval offset;
};

using LinearRows = std::vector<LinearRow>;

/// Linear pictures of a circuit's residuals. They hold at the points where each slot is within the `ranges` given.
class Linearizer {
 public:
  explicit Linearizer(const Circuit& circuit);

  /// Each residual as a linear function with thin coefficients, whose offset takes up what is not linear. The offset's
  /// width falls with the square of the ranges' widths where the residual is smooth.
  const LinearRows& relaxation(const std::vector<Interval>& ranges);

  /// The residuals' slopes, with no offset. Where they are bounded, the residual is defined and continuous on the
  /// ranges and a little beyond, so mean-value arguments hold.
  const LinearRows& slopes(const std::vector<Interval>& ranges);

  /// A step's value as the sum of its arguments, each times a coefficient, plus an offset.
  struct Line {
    Triple coefficients = {};
    Interval offset = {};
  };

 private:
  void chain_lines(const std::vector<Interval>& ranges, bool with_offsets, LinearRows& rows);

  const Circuit& circuit_;
  std::vector<Line> lines_;
  std::vector<Interval> weights_;
  std::vector<bool> rough_;  ///< for each slot: some step under it is not regular
  LinearRows relaxation_;
  LinearRows slopes_;
};

}  // namespace settle
