#include "runtime/verify/pieces.h"

#include <algorithm>

namespace settle::verifying {

bool shows_all(const AllTimeBounds& bounds, const std::vector<bool>& wanted) {
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    if (wanted[k] && !bounds.is_shown[k]) return false;
  }
  return true;
}

std::optional<AllTimeBounds> prove_in_pieces(const UncertainModel& model, std::vector<bool> wanted,
                                             const PieceProof& prove) {
  constexpr int most_halvings = 12;
  Box whole;
  Box middle;
  for (const Uncertainty& number : model.numbers) {
    whole.push_back(number.range);
    middle.emplace_back(number.is_discrete ? number.range : number.range.middle());
  }
  std::optional<AllTimeBounds> at_once = prove(whole, wanted);
  if (whole == middle || (at_once && shows_all(*at_once, wanted))) return at_once;
  std::optional<AllTimeBounds> at_middle = prove(middle, wanted);
  if (!at_middle) return at_once;
  for (std::size_t k = 0; k < wanted.size(); ++k) wanted[k] = wanted[k] && at_middle->is_shown[k];
  if (std::ranges::count(wanted, true) == 0 || (at_once && shows_all(*at_once, wanted))) return at_once;

  struct Piece {
    Box numbers;
    int halvings;
  };
  std::vector<Piece> pending{{whole, 0}};
  // A piece that is much larger than the last one that was proved is not worth a try.
  int least_halvings = 1;
  while (!pending.empty()) {
    const Piece piece = std::move(pending.back());
    pending.pop_back();
    const std::optional<AllTimeBounds> bounds =
        piece.halvings < least_halvings ? std::nullopt : prove(piece.numbers, wanted);
    if (bounds && shows_all(*bounds, wanted)) {
      least_halvings = piece.halvings - 1;
      at_middle->unite_with(*bounds);
      continue;
    }
    if (piece.halvings == most_halvings) return at_once;
    const auto spread = [&](std::size_t k) {
      return model.numbers[k].is_discrete ? 0 : piece.numbers[k].width() / whole[k].magnitude();
    };
    std::size_t widest = 0;
    for (std::size_t k = 1; k < whole.size(); ++k) widest = spread(k) > spread(widest) ? k : widest;
    const double cut = piece.numbers[widest].middle();
    for (const Interval half : {Interval::at_most(cut), Interval::at_least(cut)}) {
      pending.push_back({piece.numbers, piece.halvings + 1});
      narrow(pending.back().numbers[widest], half);
    }
  }
  return at_middle;
}

}  // namespace settle::verifying
