#pragma once
// An answer as one HTML file that works offline. The page holds the answer's JSON, and scripts in assets/ draw it.
#include <string>

#include "runtime/io/options.h"
#include "runtime/io/output.h"
#include "runtime/model/flat_model.h"

namespace settle {

inline constexpr Option report_option{"--report", "FILE.html", "also write the answer as a page with plots"};

/// Writes one JSON value to the sink.
using JsonSource = std::function<void(const TextSink&)>;

struct Page {
  std::string_view verb;   ///< it picks the script
  const FlatModel& model;  ///< for the title, the units and the descriptions
  JsonSource answer;
  JsonSource extra = nullptr;  ///< what the page shows besides
};

/// The `extra` of a verb that has no script: the page shows this text.
[[nodiscard]] JsonSource text_source(std::string text);

[[nodiscard]] std::string as_html(const Page& page);

/// To the file of `--report`, if there is one.
void write_report(const CommandLine& line, const Page& page);

/// Before the work: throws UsageError if `--report` would overwrite what is no page, and EnvironmentError.
void check_report_file(const CommandLine& line);

}  // namespace settle
