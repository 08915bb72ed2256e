#pragma once
// A solve plan as straight-line functions, before their parts have names.
#include <string>
#include <vector>

#include "compiler/analysis/solve_plan.h"
#include "runtime/expression/walk.h"

namespace settle {

struct Line {
  enum class Kind {
    assign,       ///< `target` = formulas[0]
    requirement,  ///< formulas[0] must hold
    solve_child,  ///< level number `row`
    balance,      ///< the formulas are the terms of residual `row`
    slope,        ///< formulas[0] is the Jacobian's entry at `row` and `column`
  };

  Kind kind;
  std::vector<Expr> formulas = {};
  /// What is assigned, or a balance's tear variable. Parts of the formulas are named after it.
  Expr target = {};
  const Equation* equation = nullptr;
  int row = 0;
  int column = 0;
  bool is_closed_form = false;
};

/// One loop of a feedback tree.
struct Level {
  const Loop* loop;
  std::vector<Line> lines;
  int first_tear = 0;  ///< its tear variables and residuals are numbered from here
};

struct Derivative {
  Expr of;
  Expr by;
  bool is_partial;  ///< through one equation alone, not along the whole chain from a tear variable
};

/// An outermost loop. Newton's method takes the tear variables of all its levels at once, so it has one Jacobian.
struct LoopCode {
  std::vector<Level> levels;  ///< the outermost is the last, and children come before their parent
  std::vector<Line> jacobian;
  /// The unknowns of the whole tree.
  ExprSet unknowns;
  /// The formulas that are a derivative.
  ExprMap<Derivative> derivatives;
};

[[nodiscard]] std::vector<Line> lines_of(const Assignment& assignment);

/// Differentiates by the chain rule along the assignments, and turns repeated divisions into multiplications.
/// `loop` must outlive the result.
[[nodiscard]] LoopCode lower_loop(const Loop& loop);

}  // namespace settle
