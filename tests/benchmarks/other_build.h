#pragma once
#include <optional>
#include <string>
#include <vector>

#include "runtime/io/table.h"

namespace settle::benchmark {

/// Holds the proofs of this build against those of another, such as the last release. Each builds the model's simulator
/// for itself, and the two take turns.
class OtherBuild {
 public:
  /// Takes `--against=PROGRAM` out of `words`. Without it, nothing is compared.
  explicit OtherBuild(std::vector<std::string>& words);

  /// `question` is a verb and its options.
  void compare(const std::string& label, const std::string& source, std::vector<std::string> question);

  /// A table, and the geometric mean of the shares of time.
  [[nodiscard]] std::string report() const;

 private:
  std::optional<std::string> program_;
  TextTable table_;
  std::vector<double> shares_;
};

}  // namespace settle::benchmark
