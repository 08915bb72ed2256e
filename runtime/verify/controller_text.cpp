#include "runtime/verify/controller_text.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <ranges>
#include <set>

#include "runtime/support/quoted_names.h"
#include "runtime/support/text.h"

namespace settle::verifying {
namespace {

/// `a[2].u[1]` is the element {2, 1} of the array `a.u`.
struct ArrayElement {
  std::string array;
  std::vector<double> subscripts;
};

ArrayElement as_array_element(const std::string& name) {
  std::vector<std::string> parts = split_unquoted(name, '.');
  std::vector<double> subscripts;
  for (std::string& part : parts) {
    const std::size_t bracket = find_unquoted(part, '[');
    if (bracket == std::string::npos) continue;
    for (const std::string& number : split_unquoted(part.substr(bracket + 1, part.size() - bracket - 2), ','))
      subscripts.push_back(parse_number(number).value_or(0));
    part.erase(bracket);
  }
  return {join(parts, "."), subscripts};
}

using ElementTexts = std::map<std::vector<double>, std::string>;

std::string array_constructor(const ElementTexts& elements) {
  if (elements.begin()->first.empty()) return elements.begin()->second;
  std::map<double, ElementTexts> rows;
  for (const auto& [subscripts, text] : elements)
    rows[subscripts[0]].emplace(std::vector(subscripts.begin() + 1, subscripts.end()), text);
  std::vector<std::string> texts;
  texts.reserve(rows.size());
  for (const auto& row : rows) texts.push_back(array_constructor(row.second));
  constexpr std::size_t longest_line = 90;
  const std::string on_one_line = join(texts, ", ");
  return concat("{", on_one_line.size() <= longest_line ? on_one_line : "\n      " + join(texts, ",\n      "), "}");
}

/// Its letters and digits, with underscores for whatever is between them.
std::string identifier_from(const std::string& text) {
  std::string name;
  for (const char each : text) {
    const bool is_plain = std::isalnum(static_cast<unsigned char>(each)) != 0;
    if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? each : '_';
  }
  if (name.ends_with('_')) name.pop_back();
  return name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ? "x" + name : name;
}

std::string indented(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += concat("  ", line, "\n");
  return text;
}

class ControllerWriter {
 public:
  ControllerWriter(const FlatModel& plant, const Controller& controller)
      : plant_(plant), controller_(controller), relays_(relays_of(controller)) {
    for (const Variable& variable : plant.variables)
      taken_.insert(split_unquoted(as_array_element(variable.name).array, '.').front());
    for (const Reading& each : relays_) {
      if (each.relay) write_relay(each.subject, *each.relay);
    }
  }

  ControllerText write() && {
    std::vector<std::string> equations = when_clauses_;
    for (const ControlLaw& law : controller_)
      equations.push_back(concat(name_of(plant_, law.input), " = ", law_text(law), ";"));
    const std::string name = identifier_from(split_unquoted(plant_.name, '.').back()) + "Controlled";
    const std::string bindings = join(modifiers(), ",\n    ");
    return {
        join(equations, "\n") + "\n",
        concat("model ", name, "\n  extends ", plant_.name, "(\n    ", bindings, ");\n", indented(declarations_),
               when_clauses_.empty() ? "" : "equation\n", indented(when_clauses_), experiment(), "end ", name, ";\n")};
  }

 private:
  std::string new_name(const std::string& wish) {
    const std::string stem = identifier_from(wish);
    std::string name = stem;
    for (int number = 2; !taken_.insert(name).second; ++number) name = concat(stem, "_", number);
    return name;
  }

  void write_relay(Expr subject, const Relay& relay) {
    const std::string watched = to_modelica(plant_, subject);
    const std::string name = new_name(watched + (relay.side < 0 ? " is low" : " is high"));
    relay_names_.push_back(name);
    declarations_.push_back(
        concat("Boolean ", name, "(start = ", relay.starts_on ? "true" : "false", ", fixed = true);"));
    const auto passes = [&](int side, Expr threshold) {
      return concat(watched, side < 0 ? " <= " : " >= ", to_modelica(plant_, threshold), " then");
    };
    when_clauses_.insert(when_clauses_.end(),
                         {"when " + passes(relay.side, relay.on), concat("  ", name, " = true;"),
                          "elsewhen " + passes(-relay.side, relay.off), concat("  ", name, " = false;"), "end when;"});
  }

  /// A flat model has no names of types, but enumerations with the same literals are one type in Modelica.
  std::string type_of(Expr variable) {
    const Declaration& declaration = plant_.declaration_of(variable);
    if (declaration.type != Type::enumeration) return declaration.type == Type::boolean ? "Boolean" : "Integer";
    const auto [entry, is_new] = type_names_.try_emplace(declaration.literals);
    if (is_new) {
      const std::string array = as_array_element(name_of(plant_, variable)).array;
      std::string wish = identifier_from(split_unquoted(array, '.').back()) + "Value";
      wish[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(wish[0])));
      entry->second = new_name(wish);
      declarations_.insert(declarations_.begin(),
                           concat("type ", entry->second, " = enumeration(", join(declaration.literals, ", "), ");"));
    }
    return entry->second;
  }

  std::string value_text(Expr variable, double value) {
    const Declaration& declaration = plant_.declaration_of(variable);
    if (declaration.type == Type::boolean) return value == 0 ? "false" : "true";
    if (declaration.type != Type::enumeration) return concat(static_cast<long>(value));
    return concat(type_of(variable), ".", declaration.literals.at(static_cast<std::size_t>(value) - 1));
  }

  std::string reading_text(const Reading& reading, bool holds) {
    if (reading.relay)
      return (holds ? "" : "not ") + relay_names_[std::ranges::find(relays_, reading) - relays_.begin()];
    const Expr variable = symbol_under(reading.subject);
    const std::string name = name_of(plant_, reading.subject);
    if (plant_.declaration_of(variable).type == Type::boolean)
      return (reading.value != 0) == holds ? name : "not " + name;
    return concat(name, holds ? " == " : " <> ", value_text(variable, reading.value));
  }

  std::string guard_text(const Guard& guard, bool holds) {
    if (guard.size() == 1) return reading_text(guard[0], holds);
    std::vector<std::string> parts;
    parts.reserve(guard.size());
    for (const Reading& reading : guard) parts.push_back(reading_text(reading, true));
    return holds ? join(parts, " and ") : concat("not (", join(parts, " and "), ")");
  }

  std::string boolean_law_text(const ControlLaw& law) {
    std::string text;  // empty while the value is `otherwise` whatever happens
    bool is_disjunction = false;
    for (const ControlRule& rule : std::views::reverse(law.rules)) {
      if (text.empty() && rule.value == law.otherwise) continue;
      const bool sets = rule.value != 0;
      if (is_disjunction && !sets) text = concat("(", text, ")");
      is_disjunction = sets && !text.empty();
      text = concat(guard_text(rule.guard, sets), text.empty() ? "" : sets ? " or " : " and ", text);
    }
    return text.empty() ? value_text(law.input, law.otherwise) : text;
  }

  std::string law_text(const ControlLaw& law) {
    if (plant_.declaration_of(law.input).type == Type::boolean) return boolean_law_text(law);
    std::string text;
    for (const ControlRule& rule : law.rules)
      text += concat("if ", guard_text(rule.guard, true), " then ", value_text(law.input, rule.value), " else");
    return concat(text, text.empty() ? "" : " ", value_text(law.input, law.otherwise));
  }

  /// A modifier binds a whole array, so an element that stays free is bound to a new input.
  std::string stand_in_for(Expr input) {
    const Variable& variable = plant_.variable_of(input);
    std::vector<std::string> attributes;
    for (const auto& [attribute, value] :
         {std::pair("start", variable.start), {"min", variable.min}, {"max", variable.max}}) {
      if (!value.exists()) continue;
      const std::string text = value.is_constant() ? value_text(input, value.value()) : to_modelica(plant_, value);
      attributes.push_back(concat(attribute, " = ", text));
    }
    std::string name = new_name(variable.name);
    const std::string modifier = attributes.empty() ? "" : concat("(", join(attributes, ", "), ")");
    declarations_.push_back(concat("input ", type_of(input), " ", name, modifier, ";"));
    return name;
  }

  std::vector<std::string> modifiers() {
    std::vector<std::string> texts;
    std::set<std::string> bound;
    for (const ControlLaw& first : controller_) {
      const std::string array = as_array_element(name_of(plant_, first.input)).array;
      if (!bound.insert(array).second) continue;
      ElementTexts elements;
      for (const Expr input : symbols_where(plant_, [](Role role) { return role == Role::input; })) {
        const ArrayElement element = as_array_element(name_of(plant_, input));
        if (element.array != array) continue;
        const auto law = std::ranges::find(controller_, input, &ControlLaw::input);
        elements.emplace(element.subscripts, law == controller_.end() ? stand_in_for(input) : law_text(*law));
      }
      texts.push_back(concat(array, " = ", array_constructor(elements)));
    }
    return texts;
  }

  /// It is not inherited.
  [[nodiscard]] std::string experiment() const {
    const Experiment& given = plant_.experiment;
    std::vector<std::string> settings;
    for (const auto& [name, value] : {std::pair("StartTime", given.start_time),
                                      {"StopTime", given.stop_time},
                                      {"Interval", given.interval},
                                      {"Tolerance", given.tolerance}}) {
      if (value) settings.push_back(concat(name, " = ", *value));
    }
    return settings.empty() ? "" : concat("  annotation(experiment(", join(settings, ", "), "));\n");
  }

  const FlatModel& plant_;
  const Controller& controller_;
  std::vector<Reading> relays_;
  std::vector<std::string> relay_names_;
  std::set<std::string> taken_;
  std::map<std::vector<std::string>, std::string> type_names_;  ///< by their literals
  std::vector<std::string> declarations_;
  std::vector<std::string> when_clauses_;  ///< line by line
};

}  // namespace

ControllerText write_controller(const FlatModel& plant, const Controller& controller) {
  return ControllerWriter(plant, controller).write();
}

}  // namespace settle::verifying
