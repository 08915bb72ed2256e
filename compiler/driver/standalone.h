#pragma once
// What `emit`, `build` and `fmu` share.
#include <string>

#include "compiler/codegen/generate.h"
#include "compiler/driver/verbs.h"

namespace settle {

/// The value of `-o`. Throws UsageError if there is none.
[[nodiscard]] std::string required_output(const Invocation& invocation, std::string_view what);

/// Throws UsageError if `output` is one of the files that the model was read from.
void refuse_to_overwrite_sources(const Invocation& invocation, const std::string& output);

inline constexpr Option name_option{"--name", "NAME", "call the namespace and the files so, and not after the model"};
inline constexpr Option verbs_option{"--verbs", "A,B", "only these run verbs, and only what they need"};
inline constexpr Option depfile_option{"--depfile", "FILE", "also write which files were read, for Make or Ninja"};

/// Tries it before the slow part. Throws as `refuse_to_overwrite_sources` does, and EnvironmentError.
void require_writable(const Invocation& invocation, const std::string& output);

/// If `--depfile` asks for one.
void write_depfile(const Invocation& invocation, const std::vector<std::string>& outputs);

/// Prints, as JSON alone, which files were written.
void announce(const Invocation& invocation, std::string_view verb, const FlatModel& model, const JsonSource& files);

/// A model that lives on without this command line, so what `--set` gives become its defaults.
[[nodiscard]] FlatModel standalone_model(const Invocation& invocation);
/// Its code, under `--name`, with the `--verbs` or else these. It prints the warnings.
[[nodiscard]] GeneratedCode standalone_code(const Invocation& invocation, const FlatModel& model, Layout layout,
                                            const VerbChoice& verbs = {});

}  // namespace settle
