#include "compiler/qp/print.h"

#include <cctype>
#include <cmath>

#include "runtime/support/text.h"

namespace settle::qp {
namespace {

/// A flat name such as `pipe[2].q` as one Modelica identifier.
std::string identifier(const std::string& name) {
  if (std::ranges::all_of(name, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; })) return name;
  if (name.front() == '\'' && name.find('\'', 1) == name.size() - 1) return name;
  std::string quoted = "'";
  for (const char c : name) quoted += c == '\'' || c == '\\' ? concat('\\', c) : concat(c);
  return quoted + '\'';
}

class Printer {
 public:
  /// In a file, names are identifiers, and the model's own variables stand for their values at the start.
  Printer(const System& system, bool in_logarithms, bool for_file)
      : system_(system), renamed_(*system.model), in_logarithms_(in_logarithms), for_file_(for_file) {
    for (int k = 0; for_file && k < std::ssize(renamed_.variables); ++k) {
      std::string& name = renamed_.variables[k].name;
      name = identifier(system.starts.contains(symbol(k)) ? concat(name, "(0)") : name);
    }
  }

  [[nodiscard]] std::string formula(Expr expr) const {
    std::string text = to_modelica(renamed_, for_file_ ? substitution(system_.known_starts)(expr) : expr);
    if (for_file_ && text.ends_with("...")) throw LimitError("a formula of the start values is too long to write");
    return text;
  }

  [[nodiscard]] std::string name(int row) const {
    const std::string& own = system_.rows[row].name;
    const std::string name = in_logarithms_ ? concat("log(", own, ")") : own;
    return for_file_ ? identifier(name) : name;
  }

  [[nodiscard]] std::string sum(const Polynomial& polynomial) const {
    std::string text;
    for (const auto& [monomial, coefficient] : polynomial.collected()) {
      if (coefficient.is_term() || monomial.empty()) {
        for (const auto& [factors, number] : coefficient.terms()) append_term(text, number, times(factors, monomial));
      } else {
        append_term(text, 1, monomial, concat("(", sum(coefficient), ")"));
      }
    }
    return text.empty() ? "0" : text;
  }

  [[nodiscard]] std::string equation(int k) const {
    const Row& row = system_.rows[k];
    if (!row.is_differential) return concat(sum(row.left), " = ", sum(row.right));
    const std::string left = concat("der(", name(k), ") = ");
    if (in_logarithms_) return left + sum(system_.growth(k));
    // Multiplied out, a variable may start at zero.
    return for_file_ ? left + sum(row.right) : concat(left, name(k), "*(", sum(system_.growth(k)), ")");
  }

 private:
  [[nodiscard]] std::string number(const Rational& value) const {
    return formula(system_.formula_of(Polynomial(value)));
  }

  [[nodiscard]] std::string power(int factor, const Rational& exponent) const {
    std::string base = factor < 0 ? system_.constant(factor).name : name(factor);
    if (base.empty()) {
      const Expr constant = system_.constant(factor).formula;
      base = constant.op() == Op::symbol ? formula(constant) : concat("(", formula(constant), ")");
    }
    if (exponent == 1) return base;
    const std::string digits = number(exponent);
    return digits.find('/') == std::string::npos ? concat(base, "^", digits) : concat(base, "^(", digits, ")");
  }

  void append_term(std::string& text, const Rational& coefficient, const Monomial& monomial,
                   const std::string& lead = {}) const {
    std::vector<std::string> above;
    if (!lead.empty()) above.push_back(lead);
    if (abs(coefficient) != 1) above.push_back(number(abs(coefficient)));
    std::string below;
    Polynomial logarithm;
    for (const auto& [factor, exponent] : monomial) {
      if (in_logarithms_ && factor >= 0) {
        logarithm.add({{factor, 1}}, exponent);
      } else if (exponent > 0) {
        above.push_back(power(factor, exponent));
      } else {
        below += '/' + power(factor, -exponent);
      }
    }
    if (!logarithm.is_zero()) above.push_back(concat("exp(", linear(logarithm), ")"));
    text += concat(sign(text, coefficient), above.empty() ? "1" : join(above, "*"), below);
  }

  [[nodiscard]] std::string linear(const Polynomial& polynomial) const {
    std::string text;
    for (const auto& [monomial, weight] : polynomial.terms()) {
      text += concat(sign(text, weight), abs(weight) == 1 ? "" : number(abs(weight)) + '*', name(monomial[0].first));
    }
    return text;
  }

  static std::string_view sign(const std::string& before, const Rational& coefficient) {
    if (before.empty()) return coefficient < 0 ? "-" : "";
    return coefficient < 0 ? " - " : " + ";
  }

  const System& system_;
  FlatModel renamed_;
  bool in_logarithms_;
  bool for_file_;
};

std::string section(std::string_view title, const std::string& lines) {
  return lines.empty() ? "" : concat("\n", title, "\n", lines);
}

std::vector<std::string> names_where_positive(const System& system, bool is_shown) {
  std::vector<std::string> names;
  for (const Row& row : system.rows) {
    if (row.is_shown_positive == is_shown) names.push_back(row.name);
  }
  return names;
}

/// The original's parameters, and what it takes to find its start.
std::string parameters_of(const System& system, const Printer& print) {
  std::string text;
  for (int k = 0; k < std::ssize(system.model->variables); ++k) {
    const Expr own = symbol(k);
    if (const auto value = system.parameter_values.find(own); value != system.parameter_values.end()) {
      const bool is_fixed = std::ranges::count(system.fixed_parameters, own) != 0;
      text += concat(is_fixed ? "  final" : " ", " parameter Real ", print.formula(own), " = ",
                     print.formula(value->second), ";\n");
    } else if (system.starts.contains(own) && !system.known_starts.contains(own)) {
      text += concat("  parameter Real ", print.formula(own),
                     "(fixed = false, start = ", print.formula(system.starts.at(own)));
      const Expr least = system.model->variables[k].min;
      text += least.exists() && least.is_constant() ? concat(", min = ", print.formula(least), ");\n") : ");\n";
    }
  }
  return text;
}

void write_monomial(JsonWriter& json, const System& system, const Monomial& monomial) {
  json.begin_object();
  for (const auto& [row, exponent] : monomial) json.member(system.rows[row].name, to_double(exponent));
  json.end_object();
}

/// Writes lambda and A, or Lambda and M, for `count` rows.
void write_growths(JsonWriter& json, const System& system, const std::vector<Monomial>& monomials,
                   const std::pair<std::string_view, std::string_view>& keys, std::size_t count,
                   const std::function<Polynomial(int)>& growth) {
  MonomialNumbers column;
  for (const Monomial& monomial : monomials) column(monomial);
  std::vector<double> constants(count);
  json.key(keys.second).begin_array();
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double> row(monomials.size());
    for (const auto& [monomial, coefficient] : growth(static_cast<int>(k)).collected()) {
      (monomial.empty() ? constants[k] : row[column(monomial)]) = system.value_of(coefficient);
    }
    json.array(row);
  }
  json.end_array().key(keys.first).array(constants);
}

void write_invariants(JsonWriter& json, const System& ode, const Invariants& invariants) {
  const Printer print(ode, false, false);
  json.key("invariants").begin_array();
  for (const Invariant& invariant : invariants.found) {
    json.begin_object().member("formula", print.sum(invariant.sum));
    json.member("only_at_nominal_parameters", invariant.only_nominal).key("terms").begin_array();
    for (const auto& [monomial, coefficient] : invariant.sum.collected()) {
      json.begin_object().member("coefficient", ode.value_of(coefficient)).key("monomial");
      write_monomial(json, ode, monomial);
      json.end_object();
    }
    json.end_array().end_object();
  }
  json.end_array().member("search_cut_off", invariants.is_cut_off);
}

}  // namespace

std::string as_text(const System& system, bool in_logarithms) {
  const Printer print(system, in_logarithms, false);
  std::string text = concat(system.model->name, ": ", counted(system.rows.size(), "variable"), ", ",
                            counted(monomials_of(system).size(), "monomial"), "\n");
  std::string definitions;
  for (int k = 0; k < std::ssize(system.rows); ++k) {
    const Row& row = system.rows[k];
    text += concat("  ", print.equation(k), "\n");
    const std::string definition = print.formula(row.definition);
    if (definition != row.name) definitions += concat("  ", row.name, " = ", definition, "\n");
  }
  for (const Constant& constant : system.constants) {
    if (!constant.name.empty())
      definitions += concat("  ", constant.name, " = ", print.formula(constant.formula), " at the start\n");
  }
  text += section("where", definitions) + "\nEvery variable must be positive. ";
  const std::vector<std::string> doubtful = names_where_positive(system, false);
  text += doubtful.empty() ? "The bounds show that.\n"
                           : concat("The bounds do not show that for ", list_in_words(doubtful), ".\n");
  if (system.fixed_parameters.empty()) return text;
  return concat(text, "Exponents are numbers, so all this holds only at the present value of ",
                list_in_words(names_of(*system.model, system.fixed_parameters)), ".\n");
}

std::string as_text(const System& ode, const Invariants& invariants) {
  const Printer print(ode, false, false);
  std::string lines;
  for (const Invariant& invariant : invariants.found) {
    lines += concat("  ", print.sum(invariant.sum),
                    invariant.only_nominal ? "   (shown only at the nominal parameters)\n" : "\n");
  }
  return concat(
      lines.empty() ? "\nNo invariant was found.\n" : section("Constant in time:", lines),
      invariants.is_cut_off ? "The search for invariants was cut off by a limit, so there may be more.\n" : "");
}

std::string as_modelica(const System& system, bool in_logarithms) {
  if (system.known_starts.size() + system.initial_equations.size() != system.starts.size()) {
    throw InputError(system.model->place, "writing the form needs one initial condition for each state",
                     "give each state fixed = true or an initial equation");
  }
  const Printer print(system, in_logarithms, true);
  const std::string name = identifier(system.model->name + "_qp");
  std::string text = concat("model ", name, "\n", parameters_of(system, print));
  std::string initial;
  for (const Equation& equation : system.initial_equations) {
    initial += concat("  ", print.formula(equation.left), " = ", print.formula(equation.right), ";\n");
  }
  Rewriter guess = substitution(system.starts);
  for (const Constant& constant : system.constants) {
    if (constant.name.empty()) continue;
    text += concat("  parameter Real ", constant.name, "(fixed = false);\n");
    initial += concat("  ", constant.name, " = ", print.formula(constant.formula), ";\n");
  }
  std::string equations;
  for (int k = 0; k < std::ssize(system.rows); ++k) {
    const Row& row = system.rows[k];
    const Expr start = in_logarithms ? log(row.definition) : row.definition;
    const bool has_start = std::isfinite(system.value_of(guess(start)));
    if (!has_start && row.is_differential && system.initial_equations.empty()) {
      throw InputError(system.model->place,
                       concat("the form cannot be written, as '", print.name(k), "' has no finite first value"),
                       "its variables must be positive: give each state a start above zero");
    }
    text += concat("  Real ", print.name(k));
    text += has_start ? concat("(start = ", print.formula(guess(start)), ");\n") : ";\n";
    if (row.is_differential) initial += concat("  ", print.name(k), " = ", print.formula(start), ";\n");
    equations += concat("  ", print.equation(k), ";\n");
  }
  return concat(text, "initial equation\n", initial, "equation\n", equations, "end ", name, ";\n");
}

void write_json(JsonWriter& json, const System& system, const System& ode, const Invariants& invariants) {
  const std::vector<Monomial> monomials = monomials_of(system);
  json.begin_object().key("variables").begin_array();
  for (const Row& row : system.rows) json.value(row.name);
  json.end_array().key("algebraic").begin_array();
  for (const Row& row : system.rows) {
    if (!row.is_differential) json.value(row.name);
  }
  json.end_array().key("monomials").begin_array();
  for (const Monomial& monomial : monomials) write_monomial(json, system, monomial);
  json.end_array().key("B").begin_array();
  for (const Monomial& monomial : monomials) {
    std::vector<double> exponents(system.rows.size());
    for (const auto& [row, exponent] : monomial) exponents[row] = to_double(exponent);
    json.array(exponents);
  }
  json.end_array();
  write_growths(json, system, monomials, {"lambda", "A"}, system.rows.size(), [&](int k) { return system.growth(k); });
  write_growths(json, system, monomials, {"Lambda", "M"}, monomials.size(),
                [&](int k) { return growth_of(system, monomials[k]); });
  write_invariants(json, ode, invariants);
  std::map<std::string, std::string> definitions;
  for (const System* form : {&ode, &system}) {
    for (const Row& row : form->rows) {
      std::string definition = to_modelica(*system.model, row.definition);
      if (definition != row.name) definitions[row.name] = std::move(definition);
    }
  }
  json.key("definitions").begin_object();
  for (const auto& [name, definition] : definitions) json.member(name, definition);
  json.end_object().key("not_shown_positive").array(names_where_positive(system, false));
  json.key("parameters_in_exponents").array(names_of(*system.model, system.fixed_parameters)).end_object();
}

}  // namespace settle::qp
