#pragma once
// An uncertain model laid out for ordinary simulation, with every choice that makes one behaviour as a plain number.
#include <string>
#include <vector>

#include "runtime/envelope/uncertain_model.h"
#include "runtime/expression/tape.h"
#include "runtime/linear/pattern.h"

namespace settle::witnessing {

/// Formulas in the atoms of `Formulas`.
class Program {
 public:
  Program() = default;
  Program(std::span<const Expr> atoms, std::span<const Expr> outputs);

  /// The results last until the next call. `work` grows by about the number of operations.
  std::span<const double> run(std::span<const double> point, long& work);
  [[nodiscard]] std::size_t size() const { return results_.size(); }

 private:
  Tape tape_;
  std::vector<int> places_;  ///< in the point, of the atoms that are needed
  std::vector<double> slots_;
  std::vector<double> results_;
};

/// Some consecutive atoms.
struct Section {
  std::size_t first = 0;
  std::size_t size = 0;

  [[nodiscard]] std::span<double> of(std::vector<double>& point) const { return {point.data() + first, size}; }
};

struct Loop {
  Section unknowns;
  Pattern pattern;
  Program program;  ///< the residuals, then the pattern's slopes
};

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

/// The time is the first atom.
struct Formulas {
  Formulas(const FlatModel& model, const UncertainModel& uncertain);

  std::size_t atom_count = 0;
  Section numbers;
  Section inputs;
  Section laws;
  Section carried;
  Section states;
  Section moving;                ///< the states, then the implicit unknowns
  Section peaks;                 ///< the largest size so far of each of `moving`
  std::vector<double> nominals;  ///< of `moving`

  Loop first_loop;
  Loop loop;
  Program first_values;  ///< of the carried atoms, then of the states
  Program next_values;   ///< likewise
  Program rates;
  Program switches;  ///< what makes a rate or a carried atom jump when it changes
  Program values;
  /// Of each claim: negative if it fails by clearly more than the error of a simulation.
  Program margins;
  Program event_margins;  ///< huge for a claim that is the same in an event

  std::vector<Band> bands;
  std::vector<std::size_t> band_of_use;
  Program band_uses;        ///< the argument and the value of each use in motion
  Program first_band_uses;  ///< and of the remaining uses, in first values
};

}  // namespace settle::witnessing
