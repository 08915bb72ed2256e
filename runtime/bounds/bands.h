#pragma once
// `Settle.increasing` and `Settle.decreasing`. At one x, such a function is just a number between the band's edges.
// That is enough for outer ranges; a witness must also lie on a function that is monotone for all x.
#include <span>

#include "runtime/bounds/problem.h"
#include "runtime/support/error.h"

namespace settle {

/// One use of an unknown monotone function. Its expressions are in columns.
struct BandUse {
  Expr x;
  Expr value;
  Expr low;
  Expr high;
  double direction = 1;  ///< 1 if it increases, -1 if it decreases
  double serial = 0;     ///< the same for uses of the same function
  int position = 0;      ///< the column that says where `value` lies: 0 on `low`, 1 on `high`
  Place place;
  Expr nominal = {};                   ///< the function that `steady` takes
  Interval reach = Interval::whole();  ///< of x, by the columns' declared domains
};

/// `low` at position 0 and `high` at 1. What the edges share is taken out, so that intervals see it once.
[[nodiscard]] Expr between_edges(Expr position, Expr low, Expr high);

/// Is it shown that monotone functions within the bands pass through the values of `solution`, to 1e-9?
/// It assumes that each band holds some monotone function.
[[nodiscard]] bool lies_on_monotone_functions(std::span<const BandUse> bands, std::span<const double> solution);

}  // namespace settle
