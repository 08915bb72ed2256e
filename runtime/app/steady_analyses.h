#pragma once
// How `steady` shows sensitivities and stability.
#include "runtime/io/json.h"
#include "runtime/steady/sensitivity.h"
#include "runtime/steady/stability.h"

namespace settle {

/// These add members to an object that is open.
void write_sensitivity(JsonWriter& json, const FlatModel& model, const Sensitivity& sensitivity);
void write_stability(JsonWriter& json, const Stability& stability);

[[nodiscard]] std::string sensitivity_in_words(const FlatModel& model, const Sensitivity& sensitivity,
                                               const Point& values);
[[nodiscard]] std::string stability_in_words(const Stability& stability);

}  // namespace settle
