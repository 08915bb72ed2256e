#pragma once
#include "compiler/fit/fit.h"
#include "runtime/io/json.h"

namespace settle::fit {

/// A fit as `settle fit` shows it. `axes` is the grid that is printed, and lies in the range of the data.
struct Answer {
  const Measurements& data;
  const Options& options;
  const Fitted& fitted;

  [[nodiscard]] std::string as_text(const Rows& axes) const;
  void write_json(const TextSink& sink, const Rows& axes) const;
  /// What the page needs beside the JSON.
  void write_measurements(const TextSink& sink) const;
};

}  // namespace settle::fit
