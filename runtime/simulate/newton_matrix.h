#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/linear/lu.h"
#include "runtime/program/residuals.h"
#include "runtime/program/system.h"

namespace settle {

/// I - gamma J, where J is the exact Jacobian of the states' rates. Algebraic unknowns can make J dense, so it is never
/// formed: their equations stay in the matrix, which is then as sparse as the model.
class NewtonMatrix {
 public:
  /// `system` gives those of `rates` that are no states themselves. `frame` must outlive it.
  NewtonMatrix(const System& system, std::span<const Slot> states, std::span<const Slot> rates, Frame& frame);
  NewtonMatrix(const NewtonMatrix&) = delete;
  NewtonMatrix& operator=(const NewtonMatrix&) = delete;

  /// At the frame's values, where `system` holds.
  void linearize();
  /// False if it is singular.
  [[nodiscard]] bool factor(double gamma);
  void solve(std::span<const double> right_side, std::span<double> solution);

 private:
  int state_count_;
  std::unique_ptr<Residuals> rows_;
  Pattern pattern_;            // the entries of `rows_`, then those of the diagonal that they lack
  std::vector<int> diagonal_;  // the entry of each state's
  std::unique_ptr<Lu> lu_;
  std::vector<double> slopes_;
  std::vector<double> values_;
  std::vector<double> whole_solution_;
};

}  // namespace settle
