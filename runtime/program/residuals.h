#pragma once
#include <span>
#include <vector>

#include "runtime/program/chain_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// What a routine leaves in some slots, as a function of others: values, exact slopes and rounding errors.
/// All but `evaluate` speaks of the point last evaluated. Whatever else the routine reads comes from the frame.
class Residuals {
 public:
  /// `frame` must outlive it.
  Residuals(Frame& frame, Routine routine, std::vector<Slot> unknowns, std::vector<Slot> results);
  Residuals(Frame& frame, std::span<const int> equations, std::vector<Slot> unknowns);
  Residuals(const Residuals&) = delete;
  Residuals& operator=(const Residuals&) = delete;
  ~Residuals();

  [[nodiscard]] Frame& frame() const { return frame_; }
  [[nodiscard]] std::span<const Slot> unknowns() const { return unknowns_; }
  [[nodiscard]] std::span<const double> point() const { return x_; }
  /// All that it reads, its unknowns too.
  [[nodiscard]] std::span<const Slot> inputs() const { return inputs_; }
  [[nodiscard]] const Pattern& pattern() const { return chain_.pattern; }
  /// About how many operations values and slopes take.
  [[nodiscard]] double cost() const { return cost_; }

  /// It leaves `x`, and all that follows from it, in the frame.
  void evaluate(std::span<const double> x, std::span<double> results);
  /// In place of `evaluate`, where other code has put a point and all that follows from it into the frame.
  void take_point_from_frame();
  void slopes(std::span<double> entries);

  /// Each result with its rounding error, to which each unknown adds that of its last digit. The other inputs are
  /// exact, unless there are `errors`, by slot: then they are rounded too, or as uncertain as that says.
  void follow_rounding(std::span<Rounded> results, std::span<const double> errors = {});

 private:
  void put_in_frame();

  Frame& frame_;
  Routine routine_;
  std::vector<Slot> unknowns_;
  std::vector<Slot> results_;
  std::vector<Slot> inputs_;
  ChainProgram chain_;
  double cost_ = 0;
  std::vector<double> x_;
  std::vector<double> work_;
};

}  // namespace settle
