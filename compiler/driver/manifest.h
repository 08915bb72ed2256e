#pragma once
// What lets a run verb go from its command line to a cached simulator without parsing anything.
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/driver/model_request.h"

namespace settle {

/// The outcome of one compilation, and all that it depended on besides the request's paths and model name.
struct Manifest {
  using Table = std::map<std::string, std::string>;

  Table files;       ///< the digest of each file's text; empty for one that was looked for in vain
  Table folders;     ///< the digest of the classes that each folder lists
  Table structural;  ///< what each parameter that shaped the model was set to; empty if it was not set
  std::string warnings;
  std::string program_key;
};

/// Gives nothing if the model came from something that cannot be read twice, such as a pipe.
[[nodiscard]] std::optional<Manifest> describe_compilation(const ModelRequest& request, const Library& library,
                                                           const LoadedModel& loaded, std::string program_key);

/// Whether compiling now would give the same outcome. Settings that are not structural make no difference.
[[nodiscard]] bool still_holds(const Manifest& manifest, const ModelRequest& request);

[[nodiscard]] std::string to_bytes(const std::vector<Manifest>& manifests);

/// `bytes` must have come from `to_bytes`.
[[nodiscard]] std::vector<Manifest> manifests_from(std::string_view bytes);

}  // namespace settle
