#pragma once
#include "runtime/expression/tape.h"
#include "runtime/linear/lu.h"
#include "runtime/model/equation_system.h"

namespace settle {

/// I - gamma J, where J is the exact Jacobian of the states' rates. Algebraic unknowns can make J dense, so it is never
/// formed: their equations stay in the matrix, which is then as sparse as the model.
class NewtonMatrix {
 public:
  /// `system` gives the der of each of `states` that is no state itself.
  NewtonMatrix(const FlatModel& model, const EquationSystem& system, std::span<const Expr> states);
  NewtonMatrix(const NewtonMatrix&) = delete;
  NewtonMatrix& operator=(const NewtonMatrix&) = delete;

  /// At a point where `system` holds.
  void linearize(const Point& point);
  /// False if it is singular.
  [[nodiscard]] bool factor(double gamma);
  void solve(std::span<const double> right_side, std::span<double> solution);

 private:
  int state_count_;
  Pattern pattern_;
  std::unique_ptr<Lu> lu_;
  Tape slopes_;
  std::vector<double> slots_;
  std::vector<double> values_;
  std::vector<double> whole_solution_;
};

}  // namespace settle
