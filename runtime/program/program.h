#pragma once
// A model, lowered: formulas in families, and tables that say where each instance's numbers are. It holds no
// expressions. Generated code and the interpreter are two ways to run the same families.
#include <span>
#include <string>
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/model/flat_model.h"
#include "runtime/program/code.h"

namespace settle {

inline constexpr Slot no_slot = -1;

/// A slot, or ~slot for minus its value.
using SignedSlot = int;

[[nodiscard]] constexpr Slot slot_in(SignedSlot signed_slot) { return signed_slot < 0 ? ~signed_slot : signed_slot; }

/// One function of a family. Arguments are numbered: first the columns of a row, then the family's shared slots.
struct Body {
  enum class Action {
    calculate,     ///< result = op(a, b, c)
    copy,          ///< result = a
    begin_loop,    ///< sets the count of passes in register `result` to zero
    leave_unless,  ///< goes to step b unless a holds in some lane; counts a pass in `result`
    repeat,        ///< goes to step b
    finish,        ///< `result` is a result of a loop whose condition is a
    call_c,        ///< function a on the c registers from b; its results begin at `result`
  };

  /// For the interpreter, on registers: the arguments, then `constants`, then the steps' results.
  struct Step {
    Action action = Action::calculate;
    Op op = Op::constant;
    int result = 0;
    int a = 0;
    int b = 0;
    int c = 0;
  };

  std::vector<int> reads;
  std::vector<int> writes;  ///< none for slopes, which go to an array of their own

  // These are left out where there is generated code.
  std::vector<double> constants;
  std::vector<Step> steps;
  std::vector<int> outputs;  ///< the register of each of `writes`, or of each slope
  int register_count = 0;
};

/// The derivative of a written argument by one that is read: `factor`, times that `result` of the slopes if it has one.
struct FamilySlope {
  static constexpr int no_result = -1;

  int of = 0;
  int by = 0;
  int result = no_result;
  double factor = 1;
};

/// Formulas that are written once, and run for each row of a table.
struct Family {
  /// Sums, as connections make them, have any number of terms, so the runtime adds them itself. A row is the target,
  /// for a balance also the slot for the sum of the terms' sizes, then the terms to add, then those to subtract.
  enum class Kind { formulas, sum, balance };

  Kind kind = Kind::formulas;
  int width = 0;        ///< of a row
  int added_count = 0;  ///< of a sum's terms
  std::vector<Slot> shared;
  Body prepare;  ///< what depends on parameters alone
  Body values;
  Body slopes;  ///< after `values`, whose results it may read
  std::vector<FamilySlope> derivatives;
  int slope_count = 0;
  int operation_count = 0;  ///< of the values and slopes of one row
  int code_number = -1;     ///< its place in a `Code`, if it is generated
  bool has_switch = false;  ///< its slopes may change abruptly with the unknowns of its loop

  [[nodiscard]] Slot argument(const Slot* row, int number) const {
    return number < width ? row[number] : shared[number - width];
  }
};

/// Families to run, in this order. Rows run one after the other, so one may read what an earlier one wrote.
struct Routine {
  struct Call {
    int family = 0;
    int count = 0;
  };

  std::vector<Call> calls;
  std::vector<Slot> rows;  ///< of all the calls
  /// The calls' values once more, as steps on the frame's own slots, if `straighten` has made them.
  std::vector<Body::Step> straight = {};

  void add(int family, std::span<const Slot> row);
};

/// After its routine, `results` hold their values.
struct FormulaSet {
  int routine = 0;
  std::vector<Slot> results;
};

/// One equation as it was written, which engines put together into systems as they need.
struct EquationRow {
  int begin = 0;  ///< in `Program::pieces`
  int end = 0;
  Slot residual = no_slot;
  int origin = 0;
  Slot left = no_slot;   ///< a discrete unknown that stands alone on the left, if any
  Slot right = no_slot;  ///< the value that the equation gives it
};

/// A value must be finite and lie between two others.
struct SlotLimits {
  Slot slot = no_slot;
  Slot min = no_slot;
  Slot max = no_slot;
};

struct CEntry {
  int entry = 0;  ///< of the model's wrappers, from 1
  int result_count = 0;
  CFunction function = {};
};

struct Program {
  int slot_count = 0;
  std::vector<Slot> constant_slots;
  std::vector<double> constants;
  Slot lowest = no_slot;  ///< and `highest`: the ends of the finite doubles, for what has no limit
  Slot highest = no_slot;

  std::vector<Family> families;
  std::vector<Routine> routines;  ///< the first is empty
  int bindings = 0;               ///< the routine for parameters and attributes that follow from other parameters
  std::vector<SlotLimits> given_limits;

  std::vector<EquationRow> equations;
  std::vector<int> pieces;  ///< a family and its row, again and again
  std::vector<Origin> origins;

  std::vector<CEntry> c_calls;
  /// Those that are linked in, from the narrowest number type to the widest. Without any, all is interpreted.
  std::vector<const Code*> code;

  [[nodiscard]] const FamilyCode* code_for(NumberType type) const;
  /// Null if that loop of a feedback tree is to be interpreted.
  [[nodiscard]] LoopCode code_for_loop(int code_number) const;
  /// The most that any body needs.
  [[nodiscard]] int register_count() const;
};

/// Calls `visit(family number, row)` for each row.
template <class Visit>
void for_each_row(const Program& program, const Routine& routine, Visit visit) {
  const Slot* row = routine.rows.data();
  for (const Routine::Call& call : routine.calls) {
    const int width = program.families[call.family].width;
    for (int k = 0; k < call.count; ++k, row += width) visit(call.family, row);
  }
}

/// The residuals of these equations.
[[nodiscard]] Routine routine_for(const Program& program, std::span<const int> equations);

/// What a routine reads and does not write itself, in rising order.
[[nodiscard]] std::vector<Slot> inputs_of(const Program& program, const Routine& routine);

}  // namespace settle
