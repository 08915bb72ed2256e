#include "compiler/codegen/declaration_writer.h"

#include <array>
#include <map>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/roll.h"
#include "compiler/codegen/shared_parts.h"
#include "compiler/codegen/symbol_structs.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

template <class Enum, std::size_t count>
std::string_view spelling(Enum value, const std::array<std::string_view, count>& names) {
  return names[static_cast<std::size_t>(value)];
}

constexpr std::array<std::string_view, 7> role_names{"constant",          "structural", "parameter", "input",
                                                     "initial_parameter", "discrete",   "continuous"};
constexpr std::array<std::string_view, 4> type_names{"real", "integer", "boolean", "enumeration"};
constexpr std::array<std::string_view, 3> tearing_names{"automatic", "always", "never"};

/// `.name = "pipe[].q", .subscripts = {2}`
std::string name_fields(const std::string& flat_name) {
  std::vector<std::string> parts;
  std::vector<std::string> subscripts;
  for (const NamePart& part : split_flat_name(flat_name)) {
    parts.push_back(part.name);
    if (!part.subscripts.empty()) parts.back() += concat("[", std::string(part.subscripts.size() - 1, ','), "]");
    for (const int subscript : part.subscripts) subscripts.push_back(subscript_hole(subscript));
  }
  const std::string name = concat(".name = ", string_literal(join(parts, ".")));
  return subscripts.empty() ? name : concat(name, ", .subscripts = {", join(subscripts, ", "), "}");
}

class DeclarationWriter {
 public:
  DeclarationWriter(const FlatModel& model, const std::vector<std::string>& paths) : model_(model), paths_(paths) {}

  std::string write() && {
    const std::string variables = function("declare_variables", variable_statements());
    const std::string equations = function("declare_equations", equation_statements());
    return concat(file_constants_, "\n", variables, "\n", equations);
  }

 private:
  static std::string function(std::string_view name, const std::string& body) {
    return concat("void ", name, "([[maybe_unused]] ModelRecorder& model, [[maybe_unused]] const Parameters<Expr>& p, ",
                  "[[maybe_unused]] const Variables<Expr>& v) {\n", body, "}\n");
  }

  std::string at(const Place& place) {
    if (place.line == 0) return "{}";
    const auto [file, is_new] = files_.try_emplace(place.file);
    if (is_new) {
      const std::string name = file_name_of(place);
      file->second = identifiers_.add(concat(name.substr(0, name.rfind('.')), "_mo"));
      file_constants_ += concat("constexpr const char* ", file->second, " = ", string_literal(name), ";\n");
    }
    return concat("{", file->second, ", ", place.line, ", ", place.column, "}");
  }

  std::string declaration_of(std::size_t number, const FormulaPrinter& print) {
    const Variable& variable = model_.variables[number];
    const Declaration& declaration = model_.declaration_of(variable);
    std::string facts = concat(name_fields(variable.name), ", .at = ", at(declaration.place));
    const auto add = [&](std::string_view field, const auto&... value) {
      facts += concat(", .", field, " = ", value...);
    };
    if (!declaration.unit.empty()) add("unit", string_literal(declaration.unit));
    if (!declaration.description.empty()) add("description", string_literal(declaration.description));
    if (declaration.type != Type::real) add("type", "Type::", spelling(declaration.type, type_names));
    std::vector<std::string> literals;
    literals.reserve(declaration.literals.size());
    for (const std::string& literal : declaration.literals) literals.push_back(string_literal(literal));
    if (!literals.empty()) add("literals", "{", join(literals, ", "), "}");
    for (const auto& [field, value] : attributes_of(variable)) {
      if (value.exists()) add(field, print(value));
    }
    if (declaration.fixed && !is_given(declaration.role)) add("fixed", "true");
    if (declaration.tearing != Tearing::automatic)
      add("tearing", "Tearing::", spelling(declaration.tearing, tearing_names));
    if (declaration.method != LoopMethod::automatic) add("method", method_in_cpp(declaration.method));
    return concat("model.declare(Role::", spelling(declaration.role, role_names), ", ", paths_[number], ", {", facts,
                  "});\n");
  }

  static std::array<std::pair<std::string_view, Expr>, 5> attributes_of(const Variable& variable) {
    return {{{"value", variable.value},
             {"start", variable.start},
             {"min", variable.min},
             {"max", variable.max},
             {"nominal", variable.nominal}}};
  }

  std::string variable_statements() {
    std::vector<Expr> roots;
    for (const Variable& variable : model_.variables) {
      for (const auto& attribute : attributes_of(variable)) roots.push_back(attribute.second);
    }
    FormulaPrinter print(paths_, FormulaPrinter::Target::expressions);
    std::string code = concat("model.describe(", string_literal(model_.name), ", ", at(model_.place), ", ",
                              string_literal(model_.description), ");\n");
    const Experiment& experiment = model_.experiment;
    for (const auto& [name, value] : {std::pair("start_time", experiment.start_time),
                                      {"stop_time", experiment.stop_time},
                                      {"interval", experiment.interval},
                                      {"tolerance", experiment.tolerance}}) {
      if (value) code += concat("model.", name, "(", number_literal(*value), ");\n");
    }
    code += concat("\n", define_shared_parts(roots, print));
    std::vector<std::string> statements;
    statements.reserve(model_.variables.size());
    for (std::size_t k = 0; k < model_.variables.size(); ++k) statements.push_back(declaration_of(k, print));
    return code + roll_in_any_order(statements);
  }

  struct Statement {
    std::string_view method;
    int origin;
    std::vector<Expr> arguments;
    const std::string* message = nullptr;
  };

  [[nodiscard]] std::vector<Statement> statements_of_model() const {
    std::vector<Statement> all;
    all.reserve(model_.equations.size());
    for (const Equation& each : model_.equations) all.push_back({"equation", each.origin, {each.left, each.right}});
    for (const Equation& each : model_.initial_equations) {
      all.push_back({"initial_equation", each.origin, {each.left, each.right}});
    }
    for (const Assertion& each : model_.assertions) {
      const std::string_view method = each.severity == Severity::error ? "assert_that" : "warn_unless";
      all.push_back({method, each.origin, {each.condition}, &each.message});
    }
    for (const Reinit& each : model_.reinits)
      all.push_back({"reinit", each.origin, {each.condition, each.state, each.value}});
    for (const Termination& each : model_.terminations)
      all.push_back({"terminate", each.origin, {each.condition}, &each.message});
    return all;
  }

  std::string equation_statements() {
    const std::vector<Statement> statements = statements_of_model();
    std::vector<Expr> roots;
    for (const Statement& statement : statements) {
      roots.insert(roots.end(), statement.arguments.begin(), statement.arguments.end());
    }
    FormulaPrinter print(paths_, FormulaPrinter::Target::expressions);
    const std::string shared = define_shared_parts(roots, print);
    std::vector<std::string> lines;
    for (const Statement& statement : statements) {
      const Origin& origin = model_.origins[statement.origin];
      std::string line = concat("model.", statement.method, "(", at(origin.place), ", ", string_literal(origin.text));
      for (const Expr argument : statement.arguments) line += concat(", ", print(argument));
      if (statement.message != nullptr) line += concat(", ", string_literal(*statement.message));
      lines.push_back(line + ");\n");
    }
    return shared + roll_in_any_order(lines);
  }

  const FlatModel& model_;
  const std::vector<std::string>& paths_;
  Identifiers identifiers_;
  std::map<std::string, std::string> files_;
  std::string file_constants_;
};

}  // namespace

std::string write_declarations(const FlatModel& model, const std::vector<std::string>& paths) {
  return DeclarationWriter(model, paths).write();
}

std::string method_in_cpp(LoopMethod method) {
  return concat("LoopMethod::", loop_method_names[static_cast<int>(method)]);
}

}  // namespace settle
