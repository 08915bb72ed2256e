#pragma once
// Each run verb is defined in NAME_verb.cpp, so that a project holds only those that it offers.
#include <span>

namespace settle {

struct Verb;
using VerbMaker = Verb (*)();

Verb steady_verb();
/// The same with `--sensitivity`, `--stability` and `--all`, which need the model's equations.
Verb analysing_steady_verb();
Verb sweep_verb();
Verb simulate_verb();
Verb bounds_verb();
Verb envelope_verb();
Verb verify_verb();

/// Without `simulate` if the runtime was built without SUNDIALS.
[[nodiscard]] std::span<const VerbMaker> all_verbs();

}  // namespace settle
