#pragma once
#include <deque>
#include <optional>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/linear/lu.h"
#include "runtime/model/equation_system.h"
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
  /// About how far rounding has moved each unknown, with what it inherits from earlier blocks.
  [[nodiscard]] std::span<const double> uncertainties() const { return uncertainties_; }

 private:
  enum class Flaw { none, singular, steep, kink };

  struct Part {
    std::vector<int> rows;
    Pattern pattern = {};
    std::vector<int> slopes = {};  ///< the number of each of the pattern's entries among all slopes
    std::optional<Lu> lu = {};
    Flaw flaw = Flaw::none;
    int flawed_row = 0;
    bool is_singular = false;  ///< also where a graver flaw hides it
    bool was_met = false;
  };

  void lay_out_parts();
  void examine(const Tape& tape, const std::vector<bool>& is_real, const std::vector<double>& slots);
  void factor(std::span<const double> values);
  [[nodiscard]] std::vector<double> drift(std::span<const double> noise, std::span<const double> slopes) const;
  [[nodiscard]] bool is_firm(const Part& part, std::span<const double> nearby_slopes) const;
  bool meets_steep_slope(Part& part, const std::vector<bool>& is_reached);
  void mark(int row, Flaw flaw);
  /// Sets the part's unknowns in `changes` from the others there. `sources` has a right side for each of its rows.
  void solve(const Part& part, std::span<const double> slopes, std::vector<double> sources,
             std::span<double> changes) const;

  const FlatModel& model_;
  const EquationSystem& system_;
  std::size_t column_count_;  ///< the unknowns, then the drivers
  Incidence incidence_;       ///< over all columns
  std::vector<int> unknown_of_row_;
  std::vector<Partial> partials_;
  std::vector<int> row_starts_;  ///< in `partials_`
  std::vector<double> slopes_;
  std::deque<Part> parts_;
  std::vector<int> part_of_row_;
  std::vector<double> uncertainties_;
};

}  // namespace settle
