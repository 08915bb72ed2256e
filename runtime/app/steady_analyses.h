#pragma once
// How `steady` shows sensitivities and stability.
#include "runtime/io/json.h"
#include "runtime/sensitivity/sensitivity.h"
#include "runtime/sensitivity/stability.h"

namespace settle {

[[nodiscard]] std::string_view word_for(Stability::Kind kind);

/// These add members to an object that is open.
void write_sensitivity(JsonWriter& json, const FlatModel& model, const Sensitivity& sensitivity);
void write_stability(JsonWriter& json, const Stability& stability);

[[nodiscard]] std::string sensitivity_in_words(const FlatModel& model, const Sensitivity& sensitivity,
                                               const Point& values);
[[nodiscard]] std::string stability_in_words(const Stability& stability);

}  // namespace settle
