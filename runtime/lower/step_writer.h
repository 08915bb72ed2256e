#pragma once
// Formulas to the interpreter's steps, before these have their place in a `Body`.
#include <map>
#include <vector>

#include "runtime/lower/family_source.h"

namespace settle {

/// Steps whose registers and jumps count from 0. Register ~k is constant k.
struct Segment {
  /// Its steps copy the arguments, note where to return to, jump, and copy the results. What they say of the callee
  /// is in that one's numbers.
  struct Call {
    const Segment* callee;
    int first_step;
  };

  std::vector<Body::Step> steps;
  std::vector<double> constants;
  std::vector<Call> calls;
  std::vector<int> outputs;
  int input_count = 0;  ///< they are in the first registers
  int register_count = 0;
};

/// A program's large functions, each written once for each choice of its results. Small ones are expanded.
class Subroutines {
 public:
  /// C functions are added to `c_calls`.
  explicit Subroutines(std::vector<CEntry>& c_calls) : c_calls_(c_calls) {}

  [[nodiscard]] std::vector<CEntry>& c_calls() const { return c_calls_; }
  [[nodiscard]] std::vector<Expr> with_small_calls_expanded(std::vector<Expr> formulas);
  /// Its outputs are these `results`.
  [[nodiscard]] const Segment& segment_for(int definition, const std::vector<int>& results);

 private:
  [[nodiscard]] std::size_t size_of(int definition);

  std::vector<CEntry>& c_calls_;
  std::map<int, std::size_t> sizes_;
  std::map<std::pair<int, std::vector<int>>, Segment> segments_;
};

/// The arguments must have their numbers. Adds to the `reads` and `writes` of `body`.
[[nodiscard]] Segment segment_of_lines(const FamilySource& source, std::span<const FamilySource::Line> lines,
                                       bool writes_arguments, Subroutines& subroutines, Body& body);

}  // namespace settle
