#pragma once
// Functions that stay functions: one body, however many calls there are.
#include <string>
#include <vector>

#include "runtime/expression/walk.h"

namespace settle {

/// Every result depends on every input, so a call shows the structure that its body would. See outline.h.
struct FunctionDefinition {
  std::string name;  ///< the last part of the Modelica name; several definitions may have the same
  std::string description;
  std::string file;
  int line = 0;
  std::vector<Expr> inputs;  ///< `Op::local` leaves
  std::vector<std::string> input_names;
  std::vector<Expr> results;  ///< in the inputs and constants only: no atoms, and no marks but `enclosed`
  std::vector<std::string> result_names;
};

/// `definition` is from `Graph::add_definition`. Read the results with `result_of`, which gives constants if all the
/// arguments are constant.
[[nodiscard]] Expr call_of(int definition, std::span<const Expr> arguments);

/// Of an `Op::call` in the current graph.
[[nodiscard]] const FunctionDefinition& definition_of(Expr call);
[[nodiscard]] inline std::span<const Expr> arguments_of_call(Expr call) { return call.arguments().subspan(1); }

/// Replaces calls by their bodies, recursively, and unrolls the loops whose number of passes is then known.
[[nodiscard]] Rewriter call_expander();

/// The results of one call, expanded in that way. Calls within its arguments stay.
[[nodiscard]] std::vector<Expr> expansion_of(Expr call);

}  // namespace settle
