#pragma once
#include <optional>
#include <vector>

#include "runtime/envelope/small_matrix.h"

namespace settle::flowpipe {

/// Bounds on E(s) = exp(A s) for s from 0 to 1, entry by entry. They come from scaling and squaring, so a mode that
/// decays fast shrinks them, however large A is.
class LinearFlow {
 public:
  /// `scales` are typical sizes of the variables, above zero. The bounds get sharper with `fineness`, a power of two.
  /// Nothing if it overflows.
  [[nodiscard]] static std::optional<LinearFlow> of(const RealMatrix& slopes, const Radii& scales, int fineness);

  /// Near E(1).
  [[nodiscard]] const RealMatrix& end() const { return nodes_.back(); }
  /// At least how far that is from E(1), with the rounding of a product with it.
  [[nodiscard]] const RealMatrix& doubt() const { return doubt_; }
  /// At least |E(s)|.
  [[nodiscard]] const RealMatrix& largest() const { return largest_; }

  /// What the columns of a matrix X become, as the rows of a matrix W see them.
  struct Response {
    RealMatrix peak;      ///< at least |W E(s) X|
    RealMatrix integral;  ///< at least the integral of that
    /// The integral of E(s) X w(s), for any w within a box, is a sum of each of these times a point of that box, give
    /// or take `bend` times its radii. It is the trapezoidal rule.
    std::vector<RealMatrix> pushes;
    RealMatrix bend;
  };
  enum class Columns { apart, summed };
  /// With `summed`, the bounds have one column, and there are no pushes.
  [[nodiscard]] Response respond(const RealMatrix& sensors, const RealMatrix& columns, Columns mode) const;

 private:
  /// They begin short, and double in length after every `fineness` of them.
  struct Piece {
    double length;
    RealMatrix within;  ///< at least |E(s)| for s up to its length
  };

  RealMatrix slopes_;
  RealMatrix largest_;
  std::vector<Piece> pieces_;
  std::vector<RealMatrix> nodes_;  ///< near E(s), at the pieces' ends
  RealMatrix doubt_;               ///< of any of them
};

}  // namespace settle::flowpipe
