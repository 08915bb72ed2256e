#include "runtime/app/targets.h"

#include "runtime/app/variables.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Setting parse_target(const FlatModel& model, const std::string& assignment) {
  const auto [name, text] = split_assignment(assignment);
  const std::vector<Expr> variables = symbols_named(model, {&name, 1});
  const std::optional<double> value = parse_number(text);
  if (variables.size() != 1 || !value)
    throw UsageError(concat("--target needs one variable and a number, not '", assignment, "'"));
  return {variables[0], *value, *value};
}

}  // namespace

Targets parse_targets(const FlatModel& model, const CommandLine& line) {
  const std::vector<std::string> lists = line.values(find_option.name);
  const std::vector<std::string> assignments = line.values(target_option("").name);
  if (lists.empty() != assignments.empty()) throw UsageError("--find and --target go together");

  Targets targets;
  for (const std::string& name : names_of(model, symbols_named(model, lists))) {
    targets.sought.push_back(settable_symbol(model, name));
    if (model.declaration_of(targets.sought.back()).type != Type::real)
      throw UsageError(concat("--find needs a Real, and '", name, "' is none"));
  }
  std::vector<std::string> names;
  for (const std::string& assignment : assignments) {
    for (const std::string& element : element_by_element(assignment)) {
      const Setting target = parse_target(model, element);
      names.push_back(name_of(model, target.symbol));
      if (setting_of(targets.values, target.symbol) != nullptr)
        throw UsageError(concat("'", names.back(), "' has two targets"));
      targets.values.push_back(target);
    }
  }
  if (targets.sought.size() != targets.values.size()) {
    throw UsageError(concat("each parameter needs one target, but --find names ", targets.sought.size(), " (",
                            join(names_of(model, targets.sought), ", "), ") and --target names ", names.size(), " (",
                            join(names, ", "), ")"));
  }
  return targets;
}

}  // namespace settle
