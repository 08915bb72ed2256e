#include "compiler/codegen/shared_parts.h"

#include <algorithm>

#include "compiler/codegen/roll.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr int largest_repeated_part = 16;
constexpr int largest_statement = 200;

/// The parts to name. Each level needs only the levels before it.
std::vector<std::vector<Expr>> choose_parts(std::span<const Expr> roots) {
  const std::vector<Expr> nodes = post_order(roots);
  ExprMap<int> uses;
  for (const Expr root : roots) {
    if (root.exists()) ++uses[root];
  }
  for (const Expr node : nodes) {
    for (const Expr argument : node.arguments()) ++uses[argument];
  }

  struct Measure {
    int size = 1;
    std::size_t level = 0;
  };
  ExprMap<Measure> measures;
  std::vector<std::vector<Expr>> levels;
  for (const Expr node : nodes) {
    Measure measure;
    for (const Expr argument : node.arguments()) {
      const Measure part = measures.at(argument);
      // A sum is written as a loop around one term.
      measure.size =
          node.op() == Op::sum ? std::max(measure.size, part.size + largest_repeated_part) : measure.size + part.size;
      measure.level = std::max(measure.level, part.level);
    }
    if (measure.size > (uses[node] > 1 ? largest_repeated_part : largest_statement)) {
      if (measure.level == levels.size()) levels.emplace_back();
      levels[measure.level].push_back(node);
      measure = {.level = measure.level + 1};
    }
    measures.emplace(node, measure);
  }
  return levels;
}

}  // namespace

std::string define_shared_parts(std::span<const Expr> roots, FormulaPrinter& printer) {
  std::vector<std::string> statements;
  for (const std::vector<Expr>& level : choose_parts(roots)) {
    std::vector<std::string> formulas;
    formulas.reserve(level.size());
    for (const Expr part : level) formulas.push_back(printer(part));
    for (const int k : order_by_shape(formulas)) {
      const std::string name = concat("shared[", subscript_hole(static_cast<int>(statements.size()) + 1), "]");
      statements.push_back(concat(name, " = ", formulas[k], ";\n"));
      printer.name(level[k], name);
    }
  }
  if (statements.empty()) return "";
  return concat("Expr* const shared = model.shared(", statements.size(), ");\n", roll_statements(statements), "\n");
}

}  // namespace settle
