#pragma once
#include <optional>

#include "runtime/bounds/linearization.h"

namespace settle {

/// Where to cut a box in two.
struct Cut {
  int column;
  double at;
};

/// What the contractors last found out about a box.
struct BoxSurvey {
  const LinearRows& relaxation;
  const LinearRows& slopes;
  const std::vector<double>& multipliers;  ///< how much each row matters to the end that is sought
};

/// A cut of the column that the end's bound suffers most from, unless no column can be cut any more. `whole` is the box
/// of all solutions. Any choice would be sound.
[[nodiscard]] std::optional<Cut> choose_cut(const Box& box, const Box& whole, const BoxSurvey& survey);

}  // namespace settle
