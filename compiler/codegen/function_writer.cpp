#include "compiler/codegen/function_writer.h"

#include "compiler/codegen/block_writer.h"
#include "compiler/codegen/part_names.h"
#include "runtime/expression/graph.h"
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

std::vector<bool> find_called(std::span<const Expr> formulas) {
  const Graph& graph = Graph::current();
  std::vector<bool> is_called(graph.definition_count());
  const auto note_calls = [&](std::span<const Expr> roots) {
    for (const Expr call : find_all(roots, Op::call)) is_called[call[0].index()] = true;
  };
  note_calls(formulas);
  for (int number = graph.definition_count(); number-- > 0;) {
    if (is_called[number]) note_calls(graph.definition(number).results);
  }
  return is_called;
}

std::string write_function(const FunctionDefinition& definition, const std::string& name,
                           const std::string& result_type, const FunctionCode& code) {
  Identifiers identifiers = code.identifiers;
  FormulaPrinter printer(code.names);
  ExprMap<std::string> input_names;
  std::vector<std::string> parameters;
  for (std::size_t k = 0; k < definition.inputs.size(); ++k) {
    const std::string input = input_names[definition.inputs[k]] = identifiers.add(definition.input_names[k]);
    printer.name(definition.inputs[k], input);
    parameters.push_back(concat("const Real& ", input));
  }
  const LeafNamer name_leaf = [&](Expr leaf) {
    return input_names.contains(leaf) ? input_names.at(leaf)
                                      : underscored(Graph::current().name_of_local(leaf.index()));
  };
  BlockWriter body(
      printer, identifiers, [&](Expr part) { return name_for_part(part, "", name_leaf); }, definition.results);

  body.write_branches(definition.results);

  std::string text;
  std::vector<std::string> results;
  results.reserve(definition.results.size());
  for (const Expr result : definition.results) results.push_back(body.formula(result));
  if (!result_type.empty()) {
    const std::vector<std::string> members = result_members(definition);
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

  const std::vector<bool> is_called = find_called(formulas);
  code.names.resize(is_called.size());
  std::vector<std::string> result_types(is_called.size());
  for (int number = 0; number < std::ssize(is_called); ++number) {
    if (!is_called[number]) continue;
    const FunctionDefinition& definition = Graph::current().definition(number);
    code.names[number] = taken.add(definition.name);
    code.identifiers.reserve(code.names[number]);
    if (definition.results.size() == 1) continue;
    result_types[number] = taken.add(concat(camel_case(code.names[number]), "Results"));
    code.identifiers.reserve(result_types[number]);
  }
  std::string functions;
  for (int number = 0; number < std::ssize(is_called); ++number) {
    if (!is_called[number]) continue;
    functions += write_function(Graph::current().definition(number), code.names[number], result_types[number], code);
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
