#pragma once
// An uncertain model as an ordinary one, in which every choice that makes one behaviour is a parameter.
#include <string>

#include "runtime/envelope/uncertain_model.h"
#include "runtime/program/simulator.h"

namespace settle::witnessing {

/// A function in a band: a straight line, held between two mixtures of the edges. 0 is the lower edge, 1 the upper.
struct BandLaw {
  static constexpr std::size_t size = 4;
  double low_share = 0.5;
  double high_share = 0.5;
  double offset = 0;
  double slope = 0;
};

struct Band {
  double direction;  ///< 1 if it increases, else -1
  std::string argument;
};

/// It owes nothing to the formulas of the proofs, so it can be held against them.
struct WitnessProgram {
  WitnessProgram(const FlatModel& model, const UncertainModel& uncertain);

  Simulator simulator;
  long size = 0;                       ///< about the operations in one evaluation
  bool has_doubtful_decision = false;  ///< then no simulation counts
  std::vector<Expr> numbers;           ///< the parameter for each of the uncertain model's
  std::vector<Expr> laws;              ///< the same for the members of each band's law
  std::vector<Band> bands;
  std::vector<std::size_t> band_of_use;
  std::size_t uses_in_motion = 0;  ///< the uses after these matter at the first instant alone
  FormulaSet band_uses;            ///< the argument and the value of each
  /// Of each claim: negative if it fails by clearly more than the error of a simulation.
  FormulaSet margins;
  /// What the margins take to be in error, and the slots in which they expect the largest size of each so far.
  std::vector<Slot> moving;
  std::vector<Slot> peaks;
};

}  // namespace settle::witnessing
