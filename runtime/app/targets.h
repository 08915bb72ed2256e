#pragma once
// `--find` and `--target`: parameters become unknowns, and as many variables are given their values.
#include "runtime/io/options.h"
#include "runtime/model/settings.h"

namespace settle {

inline constexpr Option find_option{"--find", "A,B",
                                    "search for the values of these parameters or inputs that meet the targets", true};

/// Each verb says in its `help` when the target is to be met.
constexpr Option target_option(std::string_view help) { return {"--target", "NAME=VALUE", help, true}; }

struct Targets {
  std::vector<Expr> sought;  ///< settable and Real, each once
  Settings values;           ///< as many, each for another variable
};

/// Empty if neither option is given. Throws UsageError.
[[nodiscard]] Targets parse_targets(const FlatModel& model, const CommandLine& line);

}  // namespace settle
