#pragma once
// A monotone function and its confidence band, from measurements with independent normal noise of one size.
#include "compiler/fit/band.h"

namespace settle::fit {

enum class Method { splines, msquid };

struct Options {
  Method method = Method::splines;  ///< several inputs, and several clusters, need `msquid`
  bool increases = true;
  double confidence = 0.95;
  std::size_t clusters = 1;  ///< several need a single input
  std::size_t points = 11;   ///< on each axis, if there are several inputs; a single one gets a fine grid
};

struct Fitted {
  Band band;  ///< over the data's range; its three curves are monotone and in order
  std::vector<Diagnostic> warnings;
};

/// The same rows give the same result. Throws InputError if they are too few or clearly not monotone.
[[nodiscard]] Fitted fit_monotone(const Measurements& data, const Options& options);

/// A Modelica function of one input, whose band encloses the fitted one.
[[nodiscard]] std::string as_modelica(const std::string& name, const Band& fitted, const Measurements& data,
                                      const Options& options);

/// "95%".
[[nodiscard]] std::string as_percent(double confidence);

}  // namespace settle::fit
