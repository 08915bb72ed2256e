#pragma once
#include "compiler/signs/change_equations.h"

namespace settle::signs {

/// The responses to one disturbance at one stage.
struct SignQuestion {
  ChangeEquations equations;
  std::vector<Signs> signs;   ///< for each variable: what is known, and afterwards what is proved on the branch
  bool is_cut_short = false;  ///< smaller pieces might have decided more
};

/// Encloses the responses on each piece of the branch, and halves the pieces on which a sign is open. It gives up a
/// response once that is seen to rise at one place and to fall at another, or to be zero.
void search_signs(BranchSlopes& branch, std::span<SignQuestion> questions, const TimeLimit& time_limit);

}  // namespace settle::signs
