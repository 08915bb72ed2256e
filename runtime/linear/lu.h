#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

class SparseLu;

/// LU factors, with partial pivoting, of matrices that share a pattern. Small or full ones are held dense, and then
/// only the constructor allocates. For the others the pattern is analysed once.
class Lu {
 public:
  /// `pattern` must outlive it.
  explicit Lu(const Pattern& pattern);
  Lu(Lu&&) noexcept;
  Lu& operator=(Lu&&) noexcept;
  ~Lu();

  /// False if a pivot is zero or a value is not finite. A matrix that is singular but for rounding may pass.
  /// `column_scales`, the sizes of the unknowns, guide the choice of pivots and may be left out.
  [[nodiscard]] bool factor(std::span<const double> values, std::span<const double> column_scales = {});

  /// Replaces b by the x with A x = b, for the matrix last factored.
  void solve(std::span<double> b) const;

  /// About how many operations `factor` takes for this pattern.
  [[nodiscard]] static double cost(const Pattern& pattern);

 private:
  bool equilibrate(std::span<const double> values, std::span<const double> column_scales);
  bool eliminate();

  const Pattern* pattern_;
  std::vector<double> row_scales_;
  std::vector<double> matrix_;  ///< dense by rows, or the scaled values for `sparse_`
  std::vector<int> pivots_;
  std::unique_ptr<SparseLu> sparse_;
};

}  // namespace settle
