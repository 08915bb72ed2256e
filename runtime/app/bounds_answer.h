#pragma once
// How the answer of `bounds` is shown.
#include "runtime/app/verb.h"
#include "runtime/bounds/steady_bounds.h"

namespace settle {

struct BoundsAnswer {
  SteadyBounds bounds;
  bool is_branch = false;                   ///< `bounds` is about one branch
  std::optional<SteadyBounds> branch = {};  ///< beside bounds on all steady states that leave a gap open
  double gap = 0;
};

[[nodiscard]] inline std::string_view word_for(const AssertionResult& verdict) {
  return verdict.holds ? "holds" : verdict.witness ? "violated" : "unknown";
}

void write_bounds_json(const TextSink& sink, const FlatModel& model, const BoundsAnswer& answer);

/// With the worst cases of the `explained` symbols, or if there are none, of all.
[[nodiscard]] std::string bounds_as_text(const Request& request, const BoundsAnswer& answer,
                                         std::span<const Expr> explained);

/// Says what is not proved and why, and which assertions are violated.
ExitStatus report_bounds_shortfalls(const Request& request, const BoundsAnswer& answer);

/// Why the proof of a branch stops, and where.
[[nodiscard]] Diagnostic describe_stop(const FlatModel& model, const Mode& mode);

/// `open = true, k = 2.5`
[[nodiscard]] std::vector<std::string> assignments_of(const FlatModel& model, std::span<const SymbolValue> values);

}  // namespace settle
