#pragma once
// `steady --all`: every steady state, with its stability.
#include "runtime/app/verb.h"

namespace settle {

inline constexpr Option all_option{"--all", "", "every steady state within the variables' min and max, with proofs"};
inline constexpr Option all_time_limit_option{"--time-limit", "SECONDS",
                                              "with --all: then stop, with what is found so far; 60 by default"};

ExitStatus list_steady_states(const Request& request);

}  // namespace settle
