#include "runtime/expression/function.h"

#include "runtime/expression/graph.h"

namespace settle {

Expr call_of(int definition, std::span<const Expr> arguments) {
  std::vector<Expr> parts{static_cast<double>(definition)};
  parts.insert(parts.end(), arguments.begin(), arguments.end());
  return apply(Op::call, parts);
}

const FunctionDefinition& definition_of(Expr call) {
  return Graph::current().definition(static_cast<int>(call[0].value()));
}

}  // namespace settle
