#pragma once
// How an operating point is found and shown.
#include "runtime/app/verb.h"
#include "runtime/io/json.h"
#include "runtime/kernel/steady_state.h"

namespace settle {

inline constexpr Option at_option{"--at", "TIME", "hold the sources at their values for this time, and not the start"};
inline constexpr Option solver_option{"--solver", "auto|hierarchical|blocks|flat",
                                      "how to solve; auto, the default, tries one way after another"};

[[nodiscard]] Strategy strategy_of(const CommandLine& line);

/// An object with the symbols whose role passes `test`.
void write_values(JsonWriter& json, const FlatModel& model, std::span<const double> values, bool (*test)(Role));
/// Adds a member to an object that is open.
void write_violations(JsonWriter& json, std::span<const Notice> violated);

/// Why it failed, or the assertions that it breaks, as text for standard error.
[[nodiscard]] std::string complaints_about(const FlatModel& model, const SteadyState& state);

/// What was asked for beyond the values.
struct Addendum {
  std::function<void(JsonWriter&)> write_members = [](JsonWriter&) {};
  std::function<std::string()> in_words = [] { return std::string(); };
  std::string complaints = {};
  bool is_complete = true;
};

/// Solves, and prints the answer. `analyse`, if any, gets the values of a state that has converged.
ExitStatus answer_steady(const Request& request, const std::function<Addendum(std::span<const double>)>& analyse);

}  // namespace settle
