#include "runtime/bounds/cover.h"

namespace settle {
namespace {

/// Keeps the tubes within about a gigabyte.
constexpr std::size_t most_tube_nodes = 25'000'000;

class CoverSearch {
 public:
  CoverSearch(PieceProver& prover, long most_attempts, const PieceVisitor& visit)
      : prover_(prover), system_(prover.system()), most_attempts_(most_attempts), visit_(visit) {}

  Cover run(const Solution& operating_point) {
    // The sum of the pieces' shares is rounded.
    const bool is_covered = cover(prover_.whole(), {operating_point, nullptr}, 1);
    result_.share = is_covered ? 1 : min(result_.share, 1 - 0x1p-53);
    return std::move(result_);
  }

 private:
  /// A solution on the branch.
  struct Anchor {
    Solution point;
    std::shared_ptr<const BranchTube> tube;  ///< that holds it; null for the operating point
  };

  bool stop(BranchObstacle obstacle, const Anchor& anchor) {
    result_.obstacle = obstacle;
    result_.last_solution = anchor.point;
    return false;
  }

  [[nodiscard]] bool passes_through(const BranchTube& tube, const Anchor& anchor) const {
    return anchor.tube ? anchor.tube->meets(tube, system_, anchor.point)
                       : tube.distance_to(system_, anchor.point).has_value();
  }

  /// The anchor's parameters are in `box`.
  bool cover(const Box& box, const Anchor& anchor, double share) {
    if (tubes_.size() * system_.size() > most_tube_nodes || prover_.attempts() >= most_attempts_)
      return stop(BranchObstacle::size, anchor);
    const BranchPiece& piece = prover_.prove(box, anchor.point);
    if (piece.is_proved() && passes_through(piece.tube(), anchor)) {
      result_.share += share;
      visit_(piece, tubes_.emplace_back(std::make_shared<const BranchTube>(piece.tube())));
      return true;
    }
    const std::optional<int> parameter =
        piece.obstacle != BranchObstacle::time ? prover_.parameter_to_cut() : std::nullopt;
    if (!parameter) return stop(piece.is_proved() ? BranchObstacle::fold : piece.obstacle, anchor);

    const std::array<Box, 2> halves = halves_of(box, *parameter);
    const int node = system_.parameters()[*parameter];
    const int near = halves[0][*parameter].contains(anchor.point[node]) ? 0 : 1;
    const std::size_t first_tube = tubes_.size();
    if (!cover(halves[near], anchor, share / 2)) return false;
    Solution on_face = anchor.point;
    on_face[node] = halves[0][*parameter].high();
    const std::optional<Anchor> next = anchor_at(on_face, first_tube);
    return next ? cover(halves[1 - near], *next, share / 2) : stop(BranchObstacle::fold, anchor);
  }

  /// At the parameters of `place`, in one of the tubes from `first` on.
  std::optional<Anchor> anchor_at(const Solution& place, std::size_t first) {
    for (const std::shared_ptr<const BranchTube>& tube : std::span(tubes_).subspan(first)) {
      bool is_inside = true;
      for (std::size_t k = 0; k < tube->box.size(); ++k)
        is_inside &= tube->box[k].contains(place[system_.parameters()[k]]);
      if (!is_inside) continue;
      Solution guess = tube->centre;
      for (const int node : system_.parameters()) guess[node] = place[node];
      std::optional<Solution> point = prover_.solve(std::move(guess));
      if (point && tube->distance_to(system_, *point)) return Anchor{std::move(*point), tube};
    }
    return std::nullopt;
  }

  PieceProver& prover_;
  const LiftedSystem& system_;
  long most_attempts_;
  const PieceVisitor& visit_;
  std::vector<std::shared_ptr<const BranchTube>> tubes_;
  Cover result_;
};

}  // namespace

Cover cover_with_pieces(PieceProver& prover, const Solution& operating_point, long most_attempts,
                        const PieceVisitor& visit) {
  return CoverSearch(prover, most_attempts, visit).run(operating_point);
}

}  // namespace settle
