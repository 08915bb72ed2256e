#pragma once
// The forms of a sweep's answer.
#include <string>
#include <vector>

#include "runtime/app/sweep.h"
#include "runtime/io/json.h"

namespace settle {

/// The case's symbols, `status`, then the columns. A variable called `status` gets the model's name before it.
[[nodiscard]] std::vector<std::string> row_headings(const Sweep& sweep);

[[nodiscard]] std::string csv_header(const Sweep& sweep);

/// An array for each case, in the order of `row_headings`.
void write_rows(JsonWriter& json, const Sweep& sweep, const SweepChunk& chunk);

/// The members `cases`, `converged`, `failed` and `violated`, and `ranges` if the sweep found those.
void write_tally(JsonWriter& json, const Sweep& sweep, const SweepTally& tally);

[[nodiscard]] std::string summary_as_text(const Sweep& sweep, const SweepTally& tally);
[[nodiscard]] std::string ranges_as_csv(const Sweep& sweep, const SweepTally& tally);

}  // namespace settle
