#include "runtime/bounds/branch_pieces.h"

#include "runtime/bounds/cover.h"

namespace settle {
namespace {

std::optional<int> most_influential_parameter(const BranchPiece& piece, int columns) {
  std::vector<double> influences(piece.model->variables().size());
  for (int column = 0; column < columns; ++column) {
    const double size = piece.range(column).magnitude();
    for (std::size_t j = 0; j < influences.size() && size > 0; ++j)
      influences[j] += abs(piece.model->linear(column)[j]) / size;
  }
  // The ends of a decimal's enclosure are neighbours.
  for (std::size_t j = 0; j < influences.size(); ++j) {
    const Interval range = piece.box[piece.model->variables()[j]];
    if (!(range.width() > 1e-9 * range.magnitude())) influences[j] = 0;
  }
  const auto most = std::ranges::max_element(influences);
  if (most == influences.end() || !(*most > 0)) return std::nullopt;
  return piece.model->variables()[most - influences.begin()];
}

}  // namespace

BranchPieces::BranchPieces(const BoundsProblem& problem, Solution operating_point, std::span<const int> conditions,
                           const TimeLimit& time_limit)
    : start_(problem, std::move(operating_point), conditions, time_limit), end_(start_.failure()) {
  if (end_.obstacle != BranchObstacle::none) return;
  Box switches;
  const auto visit = [&](const BranchPiece& piece, const std::shared_ptr<const BranchTube>& tube) {
    Box here;
    for (int column = problem.column_count(); column < start_.problem().column_count(); ++column)
      here.push_back(piece.range(column));
    take_in(switches, here);
    add(piece, tube, cover_);
  };
  const Cover cover = cover_with_pieces(start_.prover(), start_.operating_point(), RangeOptions().box_limit, visit);
  end_ = {cover.obstacle, cover.share, cover.last_solution};
  if (std::ranges::any_of(switches, may_switch)) end_ = {BranchObstacle::jump, 0, end_.near};
  if (end_.share != 1) cover_.clear();
}

std::vector<BranchPieces::Piece> BranchPieces::halves(const Piece& piece) {
  if (!piece.cut) return {piece};
  PieceProver& prover = start_.prover();
  std::vector<Piece> pieces;
  for (const Box& half : halves_of(piece.parameters, *piece.cut)) {
    const BranchPiece& part = prover.prove(half, piece.centre);
    if (part.is_proved() && part.tube().meets(*piece.tube, prover.system(), part.model->centre())) {
      add(part, piece.tube, pieces);
    } else {
      pieces.push_back({piece.ranges, piece.centre, half, prover.widest_parameter(), piece.tube});
    }
  }
  return pieces;
}

void BranchPieces::add(const BranchPiece& proved, std::shared_ptr<const BranchTube> tube, std::vector<Piece>& pieces) {
  const std::vector<Column>& columns = start_.problem().columns;
  Box ranges;
  for (int column = 0; column < std::ssize(columns); ++column) {
    if (!narrow(ranges.emplace_back(proved.range(column)), columns[column].domain)) return;
  }
  if (!propagator_.contract(ranges)) return;
  pieces.push_back({std::move(ranges), proved.model->centre(), proved.box,
                    most_influential_parameter(proved, start_.problem().column_count()), std::move(tube)});
}

}  // namespace settle
