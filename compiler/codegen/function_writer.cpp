#include "compiler/codegen/function_writer.h"

#include <map>

#include "compiler/codegen/block_writer.h"
#include "compiler/codegen/part_names.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/slice.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Identifiers with_the_vocabulary() {
  Identifiers identifiers;
  for (const char* word : {"Passes",
                           "Instances",
                           "Families",
                           "AsWritten",
                           "All",
                           "call_c",
                           "instances",
                           "slopes",
                           "pow",
                           "select",
                           "equal",
                           "steady",
                           "dynamic",
                           "declare",
                           "tables",
                           "Model",
                           "ModelRecorder",
                           "read_equations",
                           "read_steady_program",
                           "read_dynamic_program",
                           "steady_code",
                           "dynamic_code"}) {
    identifiers.add(word);
  }
  identifiers.add(std::string(branch_test));
  for (auto op = Op::square; op <= Op::max; op = static_cast<Op>(static_cast<int>(op) + 1))
    identifiers.add(notation_of(op).name);
  return identifiers;
}

/// What is read of a function's results, by their positions.
using UsedResults = std::map<int, Expr>;

/// For each definition. It is not called if there are none.
std::vector<UsedResults> find_used_results(std::span<const Expr> formulas) {
  const Graph& graph = Graph::current();
  std::vector<UsedResults> used(graph.definition_count());
  const auto note_reads = [&](std::span<const Expr> roots) {
    for (const Expr result : find_all(roots, Op::loop_result)) {
      if (result[0].op() == Op::call) used[result[0][0].index()].try_emplace(result[1].index());
    }
  };
  note_reads(formulas);
  for (int number = graph.definition_count(); number-- > 0;) {
    std::vector<Expr> results;
    for (const auto& [position, formula] : used[number]) results.push_back(graph.definition(number).results[position]);
    if (results.size() < graph.definition(number).results.size()) results = without_dead_locals(results);
    auto next = results.begin();
    for (auto& [position, formula] : used[number]) formula = *next++;
    note_reads(results);
  }
  return used;
}

std::string write_function(const FunctionDefinition& definition, const UsedResults& used, const std::string& name,
                           const std::string& result_type, const FunctionCode& code) {
  const std::vector<std::string> all_members = result_members(definition);
  std::vector<std::string> members;
  std::vector<Expr> formulas;
  for (const auto& [position, formula] : used) {
    members.push_back(all_members[position]);
    formulas.push_back(formula);
  }
  const Slice slice = slice_of(formulas);
  Identifiers identifiers = code.identifiers;
  FormulaPrinter printer(code.names);
  ExprMap<std::string> input_names;
  std::vector<std::string> parameters;
  for (std::size_t k = 0; k < definition.inputs.size(); ++k) {
    const std::string input = input_names[definition.inputs[k]] = identifiers.add(definition.input_names[k]);
    printer.name(definition.inputs[k], input);
    parameters.push_back(
        concat(slice.nodes.contains(definition.inputs[k]) ? "" : "[[maybe_unused]] ", "const Real& ", input));
  }
  const LeafNamer name_leaf = [&](Expr leaf) {
    return input_names.contains(leaf) ? input_names.at(leaf)
                                      : underscored(Graph::current().name_of_local(leaf.index()));
  };
  BlockWriter body(printer, identifiers, [&](Expr part) { return name_for_part(part, "", name_leaf); }, formulas);

  body.write_branches(formulas);

  std::string text;
  std::vector<std::string> results;
  results.reserve(formulas.size());
  for (const Expr result : formulas) results.push_back(body.formula(result));
  if (!result_type.empty()) {
    text = concat("template <class Real>\nstruct ", result_type, " {\nReal ", join(members, ";\nReal "), ";\n};\n\n");
    for (std::size_t k = 0; k < results.size(); ++k) results[k] = concat(".", members[k], " = ", results[k]);
  }
  const std::string place =
      definition.line == 0 ? "" : concat(file_name_of({definition.file}), ":", definition.line, "  ");
  return concat(text, "/// ",
                comment_text(place + (definition.description.empty() ? definition.name : definition.description)),
                "\ntemplate <class Real>\n", result_type.empty() ? "Real" : result_type + "<Real>", " ", name, "(",
                join(parameters, ", "), ") {\n", body.text(), "return ",
                result_type.empty() ? results[0] : concat("{", join(results, ", "), "}"), ";\n}\n\n");
}

}  // namespace

FunctionCode write_functions(std::span<const Expr> formulas, int c_wrapper_count, std::string_view c_prefix) {
  FunctionCode code{.identifiers = with_the_vocabulary()};
  for (int entry = 1; entry <= c_wrapper_count; ++entry) {
    code.text += concat("extern \"C\" void ", c_prefix, "call_", entry, "(const double* arguments, double* results);\n",
                        "inline constexpr auto ", code.identifiers.add(c_wrapper_name(entry)), " = ", c_prefix, "call_",
                        entry, ";\n\n");
  }
  // A family's functions take these.
  Identifiers taken = code.identifiers;
  for (const char* word : {"p", "v", "w", "prepare", "values"}) taken.add(word);

  const std::vector<UsedResults> used = find_used_results(formulas);
  code.names.resize(used.size());
  std::vector<std::string> result_types(used.size());
  for (int number = 0; number < std::ssize(used); ++number) {
    if (used[number].empty()) continue;
    const FunctionDefinition& definition = Graph::current().definition(number);
    code.names[number] = taken.add(definition.name);
    code.identifiers.reserve(code.names[number]);
    if (definition.results.size() == 1) continue;
    result_types[number] = taken.add(concat(camel_case(code.names[number]), "Results"));
    code.identifiers.reserve(result_types[number]);
  }
  std::string functions;
  for (int number = 0; number < std::ssize(used); ++number) {
    if (used[number].empty()) continue;
    functions += write_function(Graph::current().definition(number), used[number], code.names[number],
                                result_types[number], code);
  }
  if (functions.find(concat(branch_test, '<')) != std::string::npos) {
    code.text +=
        concat("/// A costly branch is skipped if no lane takes it.\ntemplate <class Real>\nSETTLE_INLINE bool ",
               branch_test, "(const Real& condition) { return any(!equal(condition, Real(0))); }\n\n");
  }
  code.text += functions;
  return code;
}

}  // namespace settle
