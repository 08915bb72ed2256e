#pragma once
#include <memory>
#include <vector>

#include "runtime/bounds/formula_code.h"
#include "runtime/bounds/passes.h"

namespace settle {

/// What `use_proof_code` was given.
struct ProofCode {
  struct Formula {
    const FormulaCode* code;
    /// Its statements, with the operands' numbers for slots. They are found by running it.
    std::vector<Gate> statements;
  };

  std::vector<Formula> formulas;
  std::span<const ProductCode> products;
};

/// Never null. Any thread may ask.
[[nodiscard]] std::shared_ptr<const ProofCode> proof_code();

}  // namespace settle
