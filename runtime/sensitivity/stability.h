#pragma once
#include "runtime/expression/point.h"
#include "runtime/linear/eigenvalues.h"
#include "runtime/model/flat_model.h"

namespace settle {

struct Stability {
  /// The eigenvalues come from a dense matrix.
  static constexpr std::size_t most_states = 1000;

  enum class Kind {
    stable,    ///< every real part is negative by more than its error; also where there is no state
    unstable,  ///< one is positive by more than its error
    marginal,  ///< neither, so the linearization does not decide
    unknown,   ///< there are no eigenvalues
  };

  Kind kind = Kind::unknown;
  std::vector<Eigenvalue> eigenvalues = {};  ///< by falling real part; one for each state that is free to move
  std::optional<Diagnostic> obstacle = {};   ///< why it is unknown
};

/// Of any steady state of `model`. `point` has every symbol's value. Discrete variables are held, and no `when` fires.
[[nodiscard]] Stability stability_at(const FlatModel& model, Point point);

}  // namespace settle
