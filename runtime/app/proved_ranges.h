#pragma once
// What the verbs that prove ranges share.
#include "runtime/app/verb.h"

namespace settle {

inline constexpr Option gap_option{"--gap", "G",
                                   "how much wider than the reached range the proved one may be; 0.01 by default"};
inline constexpr Option time_limit_option{"--time-limit", "SECONDS",
                                          "then stop, with what is proved so far; 60 by default"};

/// Throws UsageError unless the option's value is above zero.
[[nodiscard]] double positive_number(const CommandLine& line, const Option& option, double otherwise);

/// Six digits that are not on the inner side of a proved end. `outward` is -1 for a low end and 1 for a high one.
[[nodiscard]] std::string proved_in_words(const Declaration& declaration, double end, double outward);

/// With enough digits to tell it from the start time.
[[nodiscard]] std::string time_in_words(const FlatModel& model, double time);

/// Of the inputs that a proof over time holds at one value.
void warn_of_held_inputs(const Request& request);

/// Of variables that are not shown to stay within their min and max over time, if there are any.
void warn_of_straying(const Request& request, std::span<const Expr> variables);

}  // namespace settle
