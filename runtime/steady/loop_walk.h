#pragma once
#include <functional>
#include <vector>

#include "runtime/program/frame.h"
#include "runtime/program/nested_code.h"
#include "runtime/program/system.h"

namespace settle {

/// The way from the tears of one loop of a feedback tree to its residuals: its own formulas, and between them a search
/// for each child. Generated code leads the way if there is any, and otherwise the tables do.
class LoopWalk final : private LoopTrial {
 public:
  /// Solves child `number`, whose generated residuals are `code`, if any. False if it finds no solution.
  using ChildSolver = std::function<bool(std::size_t number, LoopCode code)>;

  /// `frame` and the program must outlive it.
  LoopWalk(Frame& frame, const PlanLoop& loop, const LoopLevel& level, ChildSolver solve_child);

  /// From the tears in the frame. False if a child has no solution. `code` may be null.
  [[nodiscard]] bool run(LoopCode code);

 private:
  void add_sums() override;
  bool solve_next_child(LoopCode residuals) override;
  Instances<double, 0> next_rows() override;

  Frame& frame_;
  std::vector<int> stages_;
  ChildSolver solve_child_;
  std::vector<Routine> tabled_;  // what generated code asks for, in its order: a family's call, or a run of sums
  std::size_t next_tabled_ = 0;
  std::size_t next_child_ = 0;
};

/// The formulas of `level` and of all loops inside it, without the searches.
[[nodiscard]] Routine routine_of_tree(const Program& program, const PlanLoop& loop, const LoopLevel& level);

}  // namespace settle
