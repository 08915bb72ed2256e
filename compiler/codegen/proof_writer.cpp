#include "compiler/codegen/proof_writer.h"

#include <algorithm>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/product_writer.h"
#include "compiler/codegen/proof_formulas.h"
#include "runtime/expression/notation.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Of the other equations that a formula serves, or that have no code.
constexpr std::size_t most_lines_quoted = 6;

std::string quotation_of(const Origin& origin) {
  const Place& place = origin.place;
  return comment_text(concat(place.line == 0 ? "" : concat(file_name_of(place), ":", place.line, "  "), origin.text));
}

std::string quotations_of(const FlatModel& model, std::span<const int> origins, std::string_view opening) {
  std::string text;
  for (const int origin : origins.first(std::min(origins.size(), most_lines_quoted)))
    text += concat(opening, quotation_of(model.origins[origin]), "\n");
  return origins.size() > most_lines_quoted
             ? concat(text, opening, "and ", origins.size() - most_lines_quoted, " more\n")
             : text;
}

std::string operation_text(const Gate& step, const std::vector<std::string>& names) {
  std::vector<std::string> arguments(step.arity());
  for (int k = 0; k < step.arity(); ++k) arguments[k] = names[step.arguments[k]];
  const Notation notation = notation_of(step.op);
  if (notation.precedence == Precedence::primary || step.op == Op::power || step.op == Op::select)
    return concat(step.keeps_sign ? "signed_power" : notation.name, "(", join(arguments, ", "), ")");
  return step.arity() == 1 ? concat(notation.name, arguments[0]) : join(arguments, concat(" ", notation.name, " "));
}

std::string formula_text(const FlatModel& model, const ProofFormula& formula, const std::string& name) {
  Identifiers identifiers;
  for (const char* taken : {"operands", "narrow", "signed_power"}) identifiers.reserve(taken);
  for (const Gate& step : formula.statements) identifiers.reserve(std::string(notation_of(step.op).name));
  std::vector<std::string> names(formula.operands.size());
  std::ranges::transform(formula.operands, names.begin(),
                         [&](const std::string& wish) { return identifiers.add(wish); });
  const std::string opening = concat("(const auto& operands) {\nconst auto& [", join(names, ", "), "] = operands;\n");

  std::string text =
      concat("/// ", quotation_of(model.origins[formula.origins[0]]), formula.form.empty() ? "" : ", ",
             comment_text(formula.form), "\n", quotations_of(model, std::span(formula.origins).subspan(1), "/// Also "),
             "struct ", name, " {\nstatic constexpr int operand_count = ", names.size(), ";\n\n",
             "SETTLE_INLINE static void evaluate", opening);
  for (const Gate& step : formula.statements)
    text += concat(names[step.result], " = ", operation_text(step, names), ";\n");
  if (formula.is_contracted) {
    text += concat("}\n\nSETTLE_INLINE static void contract", opening);
    for (auto step = formula.statements.rbegin(); step != formula.statements.rend(); ++step)
      text += concat("narrow(", names[step->result], ", ", operation_text(*step, names), ");\n");
  }
  return text + "}\n};\n\n";
}

ProofText text_of(const FlatModel& model, const ProofFormulas& formulas, Identifiers& identifiers) {
  ProofText text;
  for (const ProofFormula& formula : formulas.formulas) {
    text.formulas.push_back(identifiers.add(formula.name));
    text.definitions += formula_text(model, formula, text.formulas.back());
  }
  if (!formulas.left_out.empty()) {
    text.left_out = model.origins[formulas.left_out[0]].place;
    text.definitions += concat(
        "// More code would be slow to compile. Where the formulas above do not fit these, they are interpreted:\n",
        quotations_of(model, formulas.left_out, "// "), "\n");
  }
  return text;
}

}  // namespace

ProofText write_bounds_code(const FlatModel& model) {
  Identifiers identifiers;
  return text_of(model, formulas_at_rest(model), identifiers);
}

ProofText write_envelope_code(const FlatModel& model) {
  Identifiers identifiers;
  ProofText text = text_of(model, formulas_in_time(model), identifiers);
  add_taylor_products(model, identifiers, text);
  return text;
}

}  // namespace settle
