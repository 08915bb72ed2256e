#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

class SparseLu;

/// LU factors of matrices that share a pattern. Tiny or full ones are held dense, with partial pivoting, and then
/// only the constructor allocates. The others have threshold pivoting, and keep their pivots from one matrix to the
/// next while those are stable. So earlier matrices affect a result, but only in its rounding.
class Lu {
 public:
  /// `pattern` must outlive it.
  explicit Lu(const Pattern& pattern);
  Lu(Lu&&) noexcept;
  Lu& operator=(Lu&&) noexcept;
  ~Lu();

  /// False if a pivot is zero or a value is not finite. A matrix that is singular but for rounding may pass.
  /// `column_scales`, the sizes of the unknowns, guide the choice of pivots and may be left out.
  /// It returns at once if both arguments are those of the last call, and that succeeded.
  [[nodiscard]] bool factor(std::span<const double> values, std::span<const double> column_scales = {});

  /// From the next `factor` on, results are those of a new object, to the last bit.
  void forget_pivots();

  /// Replaces b by the x with A x = b, for the matrix last factored. Only one thread may call it at a time.
  void solve(std::span<double> b) const;

  /// About how many operations `factor` takes for this pattern, if it can keep its pivots.
  [[nodiscard]] static double cost(const Pattern& pattern);

 private:
  bool factor_dense(std::span<const double> values);

  const Pattern* pattern_;
  std::vector<double> row_scales_;
  bool is_factored_ = false;
  std::vector<double> last_values_;
  std::vector<double> last_column_scales_;
  std::vector<double> matrix_;  ///< dense, by rows
  std::vector<int> pivots_;
  std::unique_ptr<SparseLu> sparse_;
};

}  // namespace settle
