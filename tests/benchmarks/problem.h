#pragma once
#include <string>
#include <vector>

#include "runtime/expression/point.h"
#include "runtime/model/equation_system.h"

namespace settle::benchmark {

/// A model's steady state over a grid of cases, with Settle's answers.
struct Problem {
  const FlatModel& model;
  std::vector<Expr> varied;
  std::vector<std::vector<double>> cases;  ///< each in the order of `varied`
  std::vector<Point> answers;              ///< for each case
  std::string folder;                      ///< for scratch files
};

/// What a person would hand to a general solver: the model at rest, without aliases and without the unknowns that a
/// linear equation in parameters gives. Nothing is torn, and only the varied parameters are left as symbols.
[[nodiscard]] EquationSystem untorn_system(const Problem& problem);

/// The residuals of Settle's own plan, in its tear variables of all levels. What only follows from them is left out.
[[nodiscard]] EquationSystem torn_system(const Problem& problem);

[[nodiscard]] std::vector<Expr> unknown_atoms(const EquationSystem& system);

}  // namespace settle::benchmark
