#pragma once
// Which parts of a plan's formulas are worked out ahead, and which get a name because they are used twice.
#include "compiler/codegen/formula_printer.h"
#include "compiler/codegen/kernel_code.h"

namespace settle {

/// How often a formula has to be worked out.
enum class Pace { once_for_the_parameters, once_for_each_loop, for_each_trial };

struct HoistedPart {
  Expr part;
  Expr owner;
  Pace pace;
};

/// The largest parts of `lines` that change more slowly than what uses them and are worth keeping, inner ones first.
/// `unknowns` are what a trial changes. Outside a loop there are none, and a whole formula stays where it is.
[[nodiscard]] std::vector<HoistedPart> parts_to_hoist(const FlatModel& model, std::span<const Line* const> lines,
                                                      const ExprSet& unknowns, const FormulaPrinter& printer);

/// A line, and a number for the C++ function that it stands in.
struct PlacedLine {
  const Line* line;
  int function;
};

struct Temporaries {
  /// For each line, the parts that it is the first to need, inner ones first.
  std::vector<std::vector<Expr>> defined_before;
  /// Those that another function needs too.
  ExprSet outliving;
};

/// `lines` are in the order that they run. What `printer` has a name for needs none; a `favoured` part gets one sooner.
[[nodiscard]] Temporaries choose_temporaries(std::span<const PlacedLine> lines, const FormulaPrinter& printer,
                                             const ExprTest& is_favoured);

}  // namespace settle
