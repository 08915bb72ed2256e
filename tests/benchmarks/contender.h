#pragma once
#include <string>

#include "tests/benchmarks/measure.h"

namespace settle::benchmark {

/// A solver with one choice of its options, ready to be timed on a problem.
struct Contender {
  std::string name;
  std::string options = {};
  std::size_t unknowns = 0;  ///< that it searches for
  std::size_t solved = 0;    ///< of the problem's cases
  Work run = {};             ///< short, so that it can be repeated
  double cases_a_run = 0;
};

}  // namespace settle::benchmark
