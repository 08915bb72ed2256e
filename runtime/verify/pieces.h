#pragma once
#include <functional>
#include <optional>

#include "runtime/envelope/uncertain_model.h"
#include "runtime/verify/all_time_bounds.h"

namespace settle::verifying {

/// Bounds for the behaviours whose numbers are in a box, if there are any. It should try to show the `wanted` claims.
using PieceProof = std::function<std::optional<AllTimeBounds>(const Box& numbers, const std::vector<bool>& wanted)>;

/// Halves the numbers' ranges until each piece shows those of the `wanted` claims that their middle shows. Nothing if
/// that is none, or the pieces get too small.
[[nodiscard]] std::optional<AllTimeBounds> prove_in_pieces(const UncertainModel& model, std::vector<bool> wanted,
                                                           const PieceProof& prove);

[[nodiscard]] bool shows_all(const AllTimeBounds& bounds, const std::vector<bool>& wanted);

}  // namespace settle::verifying
