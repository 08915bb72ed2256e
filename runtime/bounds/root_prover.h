#pragma once
#include <functional>
#include <optional>

#include "runtime/bounds/linearization.h"

namespace settle {

/// Interval Newton proofs for the first `size` rows of a circuit, solved for its first `size` columns. What it proves
/// holds for every value that the other columns have in the box. Kinks are allowed, jumps are not.
class RootProver {
 public:
  RootProver(const Circuit& circuit, int size, std::function<bool()> must_stop);

  /// The slopes of those rows over `box`, by every column.
  [[nodiscard]] LinearRows slopes_over(const Box& box);

  /// True only if a box with these slopes has at most one root.
  [[nodiscard]] bool is_one_to_one(LinearRows slopes) const;

  /// A box, as thin as rounding allows, that holds exactly one root. Newton's method seeks it from the middle of `box`,
  /// and may leave that.
  [[nodiscard]] std::optional<Box> prove_root_from(Box box);

  /// Of all the rows.
  [[nodiscard]] std::vector<Interval> residuals_over(const Box& box);

  /// The largest residual at the middle of `box`, relative to the numbers that it is made from.
  [[nodiscard]] double misfit_in(Box box);

 private:
  [[nodiscard]] Box centre_of(Box box) const;
  [[nodiscard]] std::optional<Box> solve(LinearRows slopes) const;
  [[nodiscard]] std::optional<Box> distances_to_root(const Box& centre, const Box& region);
  [[nodiscard]] std::optional<Box> enclose_root(const Box& centre, Box distances);
  [[nodiscard]] Box sharpened(const Box& enclosure);

  const Circuit& circuit_;
  int size_;
  std::function<bool()> must_stop_;  ///< once it says so, nothing more is proved
  Linearizer linearizer_;
  std::vector<Interval> slots_;
};

/// The number that stands for a thin range: a whole one if it holds one, else its middle.
[[nodiscard]] double plainest_in(Interval range);

}  // namespace settle
