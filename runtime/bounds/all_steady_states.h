#pragma once
#include <functional>
#include <limits>

#include "runtime/model/settings.h"
#include "runtime/support/time_limit.h"

namespace settle {

struct ListedState {
  Point values;  ///< of every symbol
  /// Exactly one solution lies within rounding of the values. If not, they only satisfy the equations closely.
  bool is_proved = false;
};

struct AllSteadyStates {
  std::vector<ListedState> states;  ///< by rising value of the first declared variable in which they differ
  bool ran_out = false;
  std::vector<Expr> unbounded;       ///< unknowns whose far values could not be ruled out
  std::vector<Expr> singular;        ///< those of equations that, somewhere, were neither solved nor ruled out
  std::vector<Expr> too_large = {};  ///< one of each loop that is too large to be searched

  /// Then every state is proved, and there is no other.
  [[nodiscard]] bool is_complete() const {
    return !ran_out && unbounded.empty() && singular.empty() && too_large.empty();
  }
};

/// Every steady state within the variables' min and max, at nominal parameters and inputs. The search goes block by
/// block, and ends early once `may_go_on` is false, or within a large block, once the time is up.
///
/// Throws InputError if the equations do not match the unknowns, or hold a `while` that runs on.
[[nodiscard]] AllSteadyStates find_all_steady_states(
    const FlatModel& model, const Settings& settings, const std::function<bool()>& may_go_on,
    const TimeLimit& time_limit = TimeLimit(std::numeric_limits<double>::infinity()));

}  // namespace settle
