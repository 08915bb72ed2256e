#pragma once
// How `steady` shows values, sensitivities and stability.
#include "runtime/io/json.h"
#include "runtime/sensitivity/sensitivity.h"
#include "runtime/sensitivity/stability.h"

namespace settle {

[[nodiscard]] std::string_view word_for(Stability::Kind kind);

/// An object with the symbols whose role passes `test`.
void write_values(JsonWriter& json, const FlatModel& model, const Point& values, bool (*test)(Role));

/// These add members to an object that is open.
void write_violations(JsonWriter& json, std::span<const Assertion> violated);
void write_sensitivity(JsonWriter& json, const FlatModel& model, const Sensitivity& sensitivity);
void write_stability(JsonWriter& json, const Stability& stability);

[[nodiscard]] std::string sensitivity_in_words(const FlatModel& model, const Sensitivity& sensitivity,
                                               const Point& values);
[[nodiscard]] std::string stability_in_words(const Stability& stability);

}  // namespace settle
