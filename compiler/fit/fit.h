#pragma once
// A monotone function and its confidence band, from measurements with independent normal noise of one size.
#include <cstdint>

#include "compiler/fit/band.h"

namespace settle::fit {

enum class Method : std::uint8_t { splines, msquid };

/// How the output moves as an input rises.
enum class Direction : std::uint8_t { unstated, increasing, decreasing };

/// For `splines` and for a Modelica function, which both need a grid over all inputs.
inline constexpr std::size_t most_gridded_inputs = 8;
inline constexpr std::size_t most_hidden = 8;

struct Options {
  Method method = Method::splines;
  std::vector<Direction> directions = {};  ///< of the first inputs; the data decide those that are not stated
  double confidence = 0.95;
  std::size_t clusters = 1;                ///< several need `msquid` and a single input
  std::optional<std::size_t> hidden = {};  ///< the network's size, if the data are not to decide it
};

struct Fitted {
  std::vector<Direction> directions;  ///< of every input
  Band band;                          ///< over the data's range; its three curves are monotone and in order
  Band unconstrained;                 ///< the same method without the knowledge of monotonicity, on the same grid
  double reversal = 0;                ///< the most that the unconstrained estimate runs the wrong way along an input
  std::vector<Diagnostic> warnings;
};

/// The same rows give the same result. Throws InputError if they are too few or clearly not monotone.
[[nodiscard]] Fitted fit_monotone(const Measurements& data, const Options& options);

/// A Modelica function whose band encloses the fitted one.
[[nodiscard]] std::string as_modelica(const std::string& name, const Fitted& fitted, const Measurements& data,
                                      const Options& options);

/// "95%".
[[nodiscard]] std::string as_percent(double confidence);

/// "increasing" or "decreasing".
[[nodiscard]] const char* in_words(Direction direction);

}  // namespace settle::fit
