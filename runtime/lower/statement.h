#pragma once
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/program/program.h"

namespace settle {

/// target = formula, for one instance.
struct Statement {
  enum class Purpose {
    value,        ///< of `subject`, as the origin has it
    rearranged,   ///< the same, but the origin was solved for it
    closed_form,  ///< the same, from the origin's whole block
    residual,     ///< the origin's left side minus its right
    condition,    ///< something that must hold, or that is watched
    part,         ///< a term of a long sum, an alias with the other sign, or an attribute
  };

  /// Origins from this one down stand for declarations: see `origin_of_declaration`.
  static constexpr int no_origin = -1;

  Slot target = no_slot;
  Expr formula = {};
  int origin = no_origin;
  Purpose purpose = Purpose::value;
  Expr subject = {};    ///< the atom that it is about, as the model names it there
  Slot size = no_slot;  ///< of a loop's residual: gets the sum of its terms' sizes
};

[[nodiscard]] constexpr int origin_of_declaration(int declaration) { return Statement::no_origin - 1 - declaration; }
[[nodiscard]] constexpr int declaration_in(int origin) { return Statement::no_origin - 1 - origin; }

/// How statements are run, which decides how they are grouped and what is worked out ahead.
enum class Form {
  binding,   ///< each alone, so that a setting can replace it
  plan,      ///< together; what depends on parameters alone is prepared once
  equation,  ///< each alone and whole, so that all of its rounding is seen
  nested,    ///< together, for one loop of a feedback tree; nothing is prepared, since that would slow every sweep
};

[[nodiscard]] constexpr bool runs_together(Form form) { return form == Form::plan || form == Form::nested; }

}  // namespace settle
