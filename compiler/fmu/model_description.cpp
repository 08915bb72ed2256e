#include "compiler/fmu/model_description.h"

#include <cmath>
#include <set>

#include "runtime/dynamics/initial_system.h"
#include "runtime/expression/tape.h"
#include "runtime/io/markup.h"
#include "runtime/model/fmi_references.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string attribute(std::string_view name, std::string_view value) {
  return value.empty() ? "" : concat(" ", name, "=\"", markup_text(value), "\"");
}

std::string section(std::string_view name, const std::string& content) {
  return content.empty() ? "" : concat("  <", name, ">\n", content, "  </", name, ">\n");
}

class DescriptionWriter {
 public:
  explicit DescriptionWriter(const FlatModel& model) : model_(model), values_(given_values(model, {})) {
    // A model that cannot be simulated is refused here, and not in somebody else's tool.
    FlatModel with_starts = model;
    exact_starts_ = exact_starts(with_starts, initial_system(with_starts, in_time(model)));
  }

  std::string write(const std::string& identifier, std::string_view tool) && {
    const std::vector<int> order = fmi::variables_by_reference(model_);
    std::vector<std::size_t> references(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) references[order[k]] = k + 1;
    std::string time = "time";
    while (std::ranges::count(model_.variables, time, &Variable::name) > 0) time += "_";
    variables_ = concat("    <Float64", attribute("name", time), " valueReference=\"", fmi::time_reference,
                        "\" causality=\"independent\" variability=\"continuous\"/>\n");
    for (std::size_t k = 0; k < order.size(); ++k) add_variable(symbol(static_cast<int>(k)), references[k]);

    const bool has_plain_names = std::ranges::none_of(
        model_.variables, [](const Variable& variable) { return variable.name.find('\'') != std::string::npos; });
    return concat(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription fmiVersion=\"3.0\"",
        attribute("modelName", model_.name), attribute("instantiationToken", fmi::instantiation_token(model_)),
        attribute("description", model_.description), attribute("generationTool", tool),
        attribute("variableNamingConvention", has_plain_names ? "structured" : "flat"), ">\n  <CoSimulation",
        attribute("modelIdentifier", identifier),
        attribute("canBeInstantiatedOnlyOncePerProcess", model_.c_entry_count > 0 ? "true" : ""),
        " canHandleVariableCommunicationStepSize=\"true\"/>\n", section("UnitDefinitions", units_),
        section("TypeDefinitions", types_),
        section("LogCategories", concat("    <Category", attribute("name", fmi::error_category), "/>\n    <Category",
                                        attribute("name", fmi::warning_category), "/>\n")),
        experiment(), section("ModelVariables", variables_), "  <ModelStructure>\n", outputs_, initial_unknowns_,
        "  </ModelStructure>\n</fmiModelDescription>\n");
  }

 private:
  [[nodiscard]] std::string experiment() const {
    const auto number = [](std::string_view name, std::optional<double> value) {
      return value ? attribute(name, shortest_digits(*value)) : "";
    };
    const Experiment& given = model_.experiment;
    return concat("  <DefaultExperiment", number("startTime", given.start_time.value_or(0)),
                  number("stopTime", given.stop_time), number("tolerance", given.tolerance),
                  number("stepSize", given.interval), "/>\n");
  }

  std::string type_for(const std::vector<std::string>& literals) {
    const auto known = std::ranges::find(enumerations_, literals);
    std::string name = concat("Settle.Enumeration", known - enumerations_.begin() + 1);
    if (known != enumerations_.end()) return name;
    enumerations_.push_back(literals);
    types_ += concat("    <EnumerationType", attribute("name", name), ">\n");
    for (std::size_t k = 0; k < literals.size(); ++k) {
      types_ += concat("      <Item", attribute("name", literals[k]), " value=\"", k + 1, "\"/>\n");
    }
    types_ += "    </EnumerationType>\n";
    return name;
  }

  static std::string literal(Type type, double value) {
    if (type == Type::boolean) return value != 0 ? "true" : "false";
    return type == Type::real ? shortest_digits(value) : concat(std::llround(value));
  }

  /// Those that parameters could change are left out.
  static std::string limits_of(const Variable& variable, Type type) {
    std::string text;
    for (const auto& [name, limit] : {std::pair("min", variable.min), {"max", variable.max}}) {
      const double largest = type == Type::real ? std::numeric_limits<double>::max() : INT32_MAX;
      const bool is_known = limit.exists() && limit.is_constant() && std::abs(limit.value()) <= largest;
      if (is_known && type != Type::boolean) text += attribute(name, literal(type, limit.value()));
    }
    return text;
  }

  void add_variable(Expr symbol, std::size_t reference) {
    constexpr std::array elements{"Float64", "Int32", "Boolean", "Enumeration"};
    const Variable& variable = model_.variable_of(symbol);
    const Declaration& declaration = model_.declaration_of(symbol);
    const Role role = declaration.role;
    const bool can_be_set = fmi::can_be_set(model_, variable);
    const bool moves = role == Role::input || is_unknown(role);
    const bool flows = declaration.type == Type::real && role != Role::discrete;
    std::string facts = concat(attribute("name", variable.name), " valueReference=\"", reference, "\"",
                               attribute("description", declaration.description),
                               attribute("causality", is_unknown(role) ? "output"
                                                      : moves          ? "input"
                                                      : can_be_set     ? "parameter"
                                                                       : "calculatedParameter"),
                               attribute("variability", !moves  ? "fixed"
                                                        : flows ? "continuous"
                                                                : "discrete"));
    if (declaration.type == Type::enumeration) facts += attribute("declaredType", type_for(declaration.literals));
    if (declaration.type == Type::real && !declaration.unit.empty()) {
      facts += attribute("unit", declaration.unit);
      if (known_units_.insert(declaration.unit).second)
        units_ += concat("    <Unit", attribute("name", declaration.unit), "/>\n");
    }
    const bool is_exact = std::ranges::binary_search(exact_starts_, symbol.index());
    const double start = is_given(role) ? values_[symbol]
                         : is_exact     ? evaluate(default_start(model_, symbol), values_)
                                        : 0;
    if (can_be_set) facts += limits_of(variable, declaration.type);
    if (is_exact) facts += attribute("initial", "exact");
    if (can_be_set || is_exact) facts += attribute("start", literal(declaration.type, start));
    const bool is_large = declaration.type == Type::integer && std::abs(start) > INT32_MAX;
    variables_ +=
        concat("    <", is_large ? "Int64" : elements[static_cast<std::size_t>(declaration.type)], facts, "/>\n");
    if (is_unknown(role)) outputs_ += concat("    <Output valueReference=\"", reference, "\"/>\n");
    if (!can_be_set && !is_exact)
      initial_unknowns_ += concat("    <InitialUnknown valueReference=\"", reference, "\"/>\n");
  }

  const FlatModel& model_;
  Point values_;
  std::vector<int> exact_starts_;
  std::set<std::string> known_units_;
  std::vector<std::vector<std::string>> enumerations_;
  std::string units_;
  std::string types_;
  std::string variables_;
  std::string outputs_;
  std::string initial_unknowns_;
};

}  // namespace

std::string model_description(const FlatModel& model, const std::string& identifier, std::string_view tool) {
  return DescriptionWriter(model).write(identifier, tool);
}

}  // namespace settle
