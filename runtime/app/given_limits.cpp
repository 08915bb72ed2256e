#include "runtime/app/given_limits.h"

#include <algorithm>

#include "runtime/app/variables.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Expr atom_named(const FlatModel& model, std::string name, Derivatives derivatives, std::string_view option,
                RatesOf rates) {
  if (name.find('\'') == std::string::npos) std::erase(name, ' ');
  name.erase(0, name.find_first_not_of(' '));
  name.erase(name.find_last_not_of(' ') + 1);
  const bool is_rate = name.starts_with("der(") && name.ends_with(')');
  if (is_rate) name = name.substr(4, name.size() - 5);
  const std::vector<Expr> symbols = symbols_named(model, std::span(&name, 1));
  if (symbols.size() != 1) throw UsageError(concat(option, " needs one variable, and '", name, "' stands for several"));
  if (!is_rate) return symbols.front();
  const bool has_rate = rates == RatesOf::states ? std::ranges::count(at_rest(model).states, symbols.front()) > 0
                                                 : model.role_of(symbols.front()) == Role::continuous;
  if (!has_rate) {
    throw UsageError(concat("der(", name, ") is not in the model"));
  }
  if (derivatives == Derivatives::zero) {
    throw UsageError(concat("der(", name, ") is 0 in a steady state; --transient leaves it free"));
  }
  return der(symbols.front());
}

}  // namespace

std::vector<GivenLimit> parse_given_limits(const FlatModel& model, std::span<const std::string> conditions,
                                           Derivatives derivatives, std::string_view option, RatesOf rates) {
  std::vector<GivenLimit> limits;
  for (const std::string& condition : conditions) {
    // From the right, as a quoted name may hold these signs.
    const std::size_t last = condition.find_last_of("<=>");
    const std::size_t name_end = condition.find_last_not_of("<=>", last) + 1;
    const std::string relation = last == std::string::npos ? "" : condition.substr(name_end, last + 1 - name_end);
    const bool is_strict = relation == "<" || relation == ">";
    if (name_end == 0 || !(is_strict || relation == "=" || relation == "<=" || relation == ">=")) {
      throw UsageError(concat(option, " needs a name, one of =, <, <=, > and >=, and a value, not '", condition, "'"));
    }
    const Expr atom = atom_named(model, condition.substr(0, name_end), derivatives, option, rates);
    const std::optional<double> value = parse_value(model, symbol_under(atom), condition.substr(last + 1));
    if (!value) {
      throw UsageError(
          concat(option, " '", condition, "' must end in a value that '", name_of(model, atom), "' can have"));
    }
    if (relation[0] != '<') limits.push_back({atom, 1, *value, is_strict});
    if (relation[0] != '>') limits.push_back({atom, -1, *value, is_strict});
  }
  return limits;
}

}  // namespace settle
