#pragma once
// The answers to `verify --synthesize` and `verify --recur`.
#include "runtime/app/verb.h"
#include "runtime/support/files.h"
#include "runtime/verify/controller_search.h"

namespace settle {

inline constexpr Option controller_file_option{"-o", "FILE.mo", "write the plant with its controller here"};

/// As the user wrote them.
struct GoalTexts {
  std::vector<std::string> reached;
  std::vector<std::string> recurring;
};

/// `file` gets the model with the controller, unless it is null or there is none.
ExitStatus report_synthesis(const Request& request, const verifying::Synthesis& result, const GoalTexts& goals,
                            AtomicFile* file);

/// `absences` has the longest one from each goal that is proved to recur.
ExitStatus report_recurrence(const Request& request, std::span<const std::string> goals,
                             std::span<const std::optional<double>> absences);

}  // namespace settle
