#pragma once
// A model's API on plain arrays. `Model` gives it types, and settle.h gives it to C.
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/api/types.h"

namespace settle {
class ModelRecorder;
}

namespace settle::api {

using Declare = void (*)(ModelRecorder& model);

/// Proved and reached ranges, one of each for every variable.
struct RangeRow {
  std::vector<Range> outer;
  std::vector<Range> inner;
  std::vector<Range> parameters = {};  ///< in `bounds`: those that are uncertain, and the mode's discrete inputs
};

/// Any number of threads may call one at the same time. It never prints or exits, and throws only std::bad_alloc.
/// `given` has an entry for each of `parameters()`, and results have one for each of `variables()`.
class Engine {
 public:
  [[nodiscard]] static std::unique_ptr<Engine> open(Declare declare);
  virtual ~Engine() = default;

  /// With the inputs and the constants.
  [[nodiscard]] virtual std::span<const Quantity> parameters() const = 0;
  [[nodiscard]] virtual std::span<const Quantity> variables() const = 0;

  /// What a row of `sweep` gives. The values are NaN unless it converges.
  [[nodiscard]] virtual Outcome steady(std::span<const Given> given, std::span<double> values) const = 0;

  /// The same in SIMD lanes. For each status, `cases` has a row of the parameters that `varied` numbers. The outcome
  /// has the highest status.
  [[nodiscard]] virtual Outcome batch(std::span<const std::size_t> varied, std::span<const double> cases,
                                      std::span<Status> statuses, std::span<double> values) const = 0;

  /// A row for each setting of the discrete inputs that may have a steady state. Without a full answer, the outer
  /// ranges hold all the same.
  [[nodiscard]] virtual Outcome bounds(std::span<const Given> given, const ProofOptions& options,
                                       std::vector<RangeRow>& modes) const = 0;

  /// A row for each of the rising `times`, as far as the proof gets. Behaviours start at the first.
  [[nodiscard]] virtual Outcome envelope(std::span<const Given> given, std::span<const double> times,
                                         const ProofOptions& options, std::vector<RangeRow>& rows) const = 0;
};

[[nodiscard]] std::optional<std::size_t> position_of(std::string_view name, std::span<const Quantity> quantities);

}  // namespace settle::api
