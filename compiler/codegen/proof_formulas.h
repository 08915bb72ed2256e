#pragma once
#include <string>
#include <vector>

#include "runtime/bounds/gate.h"
#include "runtime/model/flat_model.h"

namespace settle {

/// One of the model's equations as the elementary steps that the proofs take. Parameters and literals are operands like
/// any other, so it serves for all their values and ranges, and for every equation of the same shape.
struct ProofFormula {
  std::string name;
  std::string form;          ///< how it differs from the equation as written, for a comment
  std::vector<int> origins;  ///< the first gave the names
  std::vector<std::string> operands;
  std::vector<Gate> statements;  ///< with the operands' numbers for slots
  bool is_contracted = true;
};

struct ProofFormulas {
  std::vector<ProofFormula> formulas;
  /// Equations that have none, because they would take too long to compile.
  std::vector<int> left_out;
};

/// The residuals with every derivative at zero.
[[nodiscard]] ProofFormulas formulas_at_rest(const FlatModel& model);

/// Each equation solved for its derivative, or else for its left side, or else its residual.
[[nodiscard]] ProofFormulas formulas_in_time(const FlatModel& model);

}  // namespace settle
