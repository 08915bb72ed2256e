#pragma once
#include "runtime/app/verb.h"
#include "runtime/kernel/steady_state.h"

namespace settle {

[[nodiscard]] Verb steady_verb();

inline constexpr Option solver_option{"--solver", "auto|hierarchical|blocks|flat",
                                      "how to solve; auto, the default, tries one way after another"};

[[nodiscard]] Strategy strategy_of(const CommandLine& line);

/// Why it failed, or the assertions that it breaks, as text for standard error.
[[nodiscard]] std::string complaints_about(const FlatModel& model, const SteadyState& state);

}  // namespace settle
