#pragma once
#include <deque>
#include <optional>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/linear/lu.h"
#include "runtime/model/equation_system.h"
#include "runtime/steady/block_triangle.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// How the solution of an equation system moves with some of its known atoms, the drivers: the implicit function
/// theorem, applied block by block. So a block that has no derivative spoils only what depends on it.
class Linearization {
 public:
  /// `point` solves `system`, and has the drivers' values. The first two arguments must outlive it.
  /// Throws InputError if the system is structurally singular.
  Linearization(const FlatModel& model, const EquationSystem& system, std::span<const Expr> drivers,
                const Point& point);

  /// The derivative of each unknown by one driver, or NaN where there may be none.
  [[nodiscard]] std::vector<double> response_to(std::size_t driver);
  /// Why the responses so far had a NaN: a note for each equation at fault, up to a few.
  [[nodiscard]] std::vector<Note> obstacles() const;
  /// Is the Jacobian singular in a block that gives one of `atoms`, as far as rounding lets one tell?
  [[nodiscard]] bool is_singular(std::span<const Expr> atoms) const;

 private:
  enum class Flaw { none, singular, steep, kink };

  /// What is known of the triangle's part of the same number.
  struct Part {
    Pattern pattern = {};
    std::optional<Lu> lu = {};
    Flaw flaw = Flaw::none;
    int flawed_row = 0;
    bool is_singular = false;  ///< also where a graver flaw hides it
    bool was_met = false;
  };

  void lay_out_parts(std::span<const double> values);
  void examine(const Tape& tape, const std::vector<bool>& is_real, const std::vector<double>& slots);
  bool meets_steep_slope(std::size_t part, const std::vector<bool>& is_reached);
  void mark(int row, Flaw flaw);

  const FlatModel& model_;
  const EquationSystem& system_;
  std::size_t column_count_;  ///< the unknowns, then the drivers
  Incidence incidence_;       ///< over all columns
  std::optional<BlockTriangle> triangle_;
  std::vector<double> slopes_;
  std::deque<Part> parts_;
  std::vector<int> part_of_row_;
};

}  // namespace settle
