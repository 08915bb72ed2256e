#include "runtime/bounds/piece.h"

namespace settle {
namespace {

/// Of a parameter's whole range.
constexpr double narrowest_piece = 1e-6;
/// From this size on, the inverse costs most, so that of the last piece is tried first.
constexpr int size_for_reuse = 300;
/// If Krawczyk's test needs more rounds with an old inverse, a new one gives much better bounds.
constexpr int rounds_with_old_inverse = 6;
constexpr int rounds_with_new_inverse = 50;
/// With more variables a cut gains little, so the test is tried with several inverses.
constexpr std::size_t most_variables_to_cut = 6;
constexpr int most_inverses = 4;
constexpr int rounds_between_inverses = 8;

}  // namespace

PieceProver::PieceProver(const LiftedSystem& system, Box whole, const TimeLimit& time_limit)
    : system_(system),
      whole_(std::move(whole)),
      time_limit_(time_limit),
      piece_lu_(system.pattern()),
      other_lu_(system.pattern()) {}

const BranchPiece& PieceProver::prove(const Box& box, Solution guess) {
  ++attempts_;
  piece_.remainder.reset();
  piece_.model.reset();
  piece_.box = box;
  for (std::size_t k = 0; k < box.size(); ++k) guess[system_.parameters()[k]] = box[k].middle();
  if (system_.solve(guess, piece_lu_)) {
    piece_.model = SolutionModel::make(system_, box, std::move(guess), piece_lu_, time_limit_);
  }
  piece_.obstacle = piece_.model ? bound_remainder() : BranchObstacle::fold;
  if (!piece_.is_proved() && time_limit_.is_up()) piece_.obstacle = BranchObstacle::time;
  return piece_;
}

BranchObstacle PieceProver::bound_remainder() {
  const auto begin_anew = [&]() -> Remainder& { return piece_.remainder.emplace(system_, piece_.box, *piece_.model); };
  if (const BranchObstacle obstacle = begin_anew().obstacle(); obstacle != BranchObstacle::none) return obstacle;
  if (inverse_ && system_.size() >= size_for_reuse) {
    if (piece_.remainder->prove(*inverse_, rounds_with_old_inverse, time_limit_)) return BranchObstacle::none;
    begin_anew();
  }
  std::vector<double> sizes(system_.size());
  for (int node = 0; node < system_.size(); ++node) sizes[node] = piece_.model->range(node).magnitude();
  // A test that has failed leaves a wider tube, whose middle slopes may do better.
  const int inverses = piece_.model->variables().size() > most_variables_to_cut ? most_inverses : 1;
  for (int count = 1; count <= inverses; ++count) {
    inverse_.reset();
    inverse_ = InverseBound::make(system_, piece_.remainder->middle_slopes(), sizes, time_limit_);
    if (!inverse_) {
      begin_anew();
      return BranchObstacle::fold;
    }
    const int rounds = count < inverses ? rounds_between_inverses : rounds_with_new_inverse;
    if (piece_.remainder->prove(*inverse_, rounds, time_limit_)) break;
  }
  return piece_.remainder->obstacle();
}

std::optional<Solution> PieceProver::solve_in_piece(Solution guess) {
  if (Solution point = guess; system_.solve_nearby(point, piece_lu_, piece_.tube().row_sizes)) return point;
  return solve(std::move(guess));
}

std::optional<Solution> PieceProver::solve(Solution guess) {
  return system_.solve(guess, other_lu_) ? std::optional(std::move(guess)) : std::nullopt;
}

double PieceProver::share_of_whole(int parameter) const {
  const Interval range = piece_.box[parameter];
  const bool can_cut = range.low() < range.middle() && range.middle() < range.high();
  return can_cut ? range.width() / whole_[parameter].width() : 0;
}

std::optional<int> PieceProver::parameter_to_cut(std::optional<int> node) const {
  const std::optional<int> culprit = piece_.remainder ? piece_.remainder->culprit(node) : std::nullopt;
  if (!culprit || !piece_.model) return widest_parameter();
  const int parameter = piece_.model->variables()[*culprit];
  return share_of_whole(parameter) > narrowest_piece ? std::optional(parameter) : std::nullopt;
}

std::optional<int> PieceProver::widest_parameter() const {
  std::optional<int> widest;
  for (int parameter = 0; parameter < std::ssize(whole_); ++parameter) {
    if (share_of_whole(parameter) > (widest ? share_of_whole(*widest) : narrowest_piece)) widest = parameter;
  }
  return widest;
}

std::array<Box, 2> halves_of(const Box& box, int parameter) {
  std::array halves{box, box};
  narrow(halves[0][parameter], Interval::at_most(box[parameter].middle()));
  narrow(halves[1][parameter], Interval::at_least(box[parameter].middle()));
  return halves;
}

}  // namespace settle
