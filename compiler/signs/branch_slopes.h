#pragma once
// The operating branch of one mode, in pieces, with the ranges that a graph's slopes have on each.
#include "compiler/signs/signed_graph.h"
#include "runtime/bounds/branch_pieces.h"
#include "runtime/bounds/formulation.h"

namespace settle::signs {

/// A range for each slope that has a formula, in the order of `BranchSlopes::number_of`.
using SlopeRanges = std::vector<Interval>;

class BranchSlopes {
 public:
  using Piece = BranchPieces::Piece;

  /// Proves the branch through `operating_point`. `settings` give each discrete input one value.
  /// Throws InputError as `formulate` does. `time_limit` must outlive it.
  BranchSlopes(const FlatModel& model, const Settings& settings, const SignedGraph& graph, const Point& operating_point,
               const TimeLimit& time_limit);

  /// Where and why the proof stops, in words. Empty if it does not; only then may the rest be used.
  [[nodiscard]] const std::string& stop() const { return stop_; }

  [[nodiscard]] BranchPieces& pieces() { return pieces_; }
  /// None for a slope of which only the sign is known.
  [[nodiscard]] std::optional<int> number_of(Expr formula) const;
  [[nodiscard]] SlopeRanges over(const Piece& piece);
  /// A guide, and no bound.
  [[nodiscard]] SlopeRanges at_centre_of(const Piece& piece);
  [[nodiscard]] const SlopeRanges& overall() const { return overall_; }
  /// Of the slopes and of the model's symbols, over the whole branch.
  [[nodiscard]] const ExprMap<Interval>& known_ranges() const { return known_ranges_; }

 private:
  void survey();

  std::vector<Expr> formulas_;
  Formulation formulation_;
  ExprMap<int> numbers_;
  Circuit circuit_;
  Linearizer linearizer_{circuit_};
  std::vector<Interval> slots_ = circuit_.make_slots();
  BranchPieces pieces_;
  std::string stop_;
  SlopeRanges overall_;
  ExprMap<Interval> known_ranges_;
};

}  // namespace settle::signs
