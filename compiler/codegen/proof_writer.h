#pragma once
#include <string>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// Definitions for one namespace, and what `use_proof_code` is to be given of them.
struct ProofText {
  std::string definitions;
  std::vector<std::string> formulas;  ///< the structs' names
  std::vector<std::string> products;  ///< a struct's name, a comma and a count
  /// The first equation that has no code, because the model's text is too long.
  std::optional<Place> left_out;
};

/// Interval evaluation and contraction of the model at rest.
[[nodiscard]] ProofText write_bounds_code(const FlatModel& model);

/// The formulas of the model in time, and the products of its Taylor models.
[[nodiscard]] ProofText write_envelope_code(const FlatModel& model);

}  // namespace settle
