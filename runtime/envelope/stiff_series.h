#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/envelope/small_matrix.h"
#include "runtime/envelope/taylor_model.h"
#include "runtime/linear/lu.h"

namespace settle::flowpipe {

/// Polynomials for a step that is far longer than the fastest time constant. There, Picard's iteration would blow up
/// any trace of a transient. So the polynomials may begin a little off the present: just so far that their first
/// missing term is as large as that jump, which leaves the slow motion alone. It is Newton's method, with no claim.
class StiffSeries {
 public:
  /// `shape` must outlive it.
  explicit StiffSeries(const TaylorShape& shape) : shape_(shape) {}

  /// `slopes` are the first `count` rates' by their states, times the step's length. False if there is no solution.
  [[nodiscard]] bool prepare(const RealMatrix& slopes, int count);

  /// One iteration, for the states' `polynomials`. The `rates` are theirs, times the step's length.
  /// Gives the size of each one's correction.
  Radii correct(std::span<const TaylorModel> present, std::span<const TaylorModel> rates,
                std::span<TaylorModel* const> polynomials) const;

 private:
  /// The monomials that have terms up to the same power of time share their equations.
  struct Group {
    int last_slice;
    int first_monomial;
    int end_monomial;
    std::unique_ptr<Pattern> pattern;
    Lu lu;
  };

  const TaylorShape& shape_;
  std::vector<Group> groups_;
};

}  // namespace settle::flowpipe
