#pragma once
// The options that the verbs over time share.
#include "runtime/app/table_options.h"
#include "runtime/app/verb.h"

namespace settle {

inline constexpr Option stop_option{"--stop", "T", "the last time; by default the experiment's StopTime, or else 1"};
inline constexpr Option table_format_option{"--format", "text|csv", "a table for people (the default), or CSV"};
inline constexpr Option points_option{"--points", "N", "evenly spaced times in the answer, both ends included"};

/// The times of the answer. Without `--points`, a table for people gets few, and a file or JSON `usual_points` or what
/// the experiment's Interval gives.
[[nodiscard]] std::vector<double> output_times(const Request& request, std::int64_t usual_points);

/// Those of `--columns`, or all variables.
[[nodiscard]] std::vector<Expr> output_columns(const Request& request);

/// Those of `count` times that a table shows: all, unless they are so many only for the sake of a page.
[[nodiscard]] std::vector<std::size_t> rows_for_people(const Request& request, std::size_t count);

}  // namespace settle
