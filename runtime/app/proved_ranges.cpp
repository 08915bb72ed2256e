#include "runtime/app/proved_ranges.h"

#include <cmath>

#include "runtime/app/variables.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string proved_digits(double end, double outward) {
  if (std::isinf(end)) return end < 0 ? "-inf" : "inf";
  std::string nearest = rounded_digits(end + 0.0);
  const double shown = parse_number(nearest).value_or(end);
  if (outward * shown >= outward * end) return nearest;
  return rounded_digits(shown + outward * std::pow(10, std::floor(std::log10(std::abs(end))) - 5));
}

}  // namespace

std::string proved_in_words(const Declaration& declaration, double end, double outward) {
  if (declaration.type == Type::real || std::isinf(end)) return proved_digits(end, outward);
  return value_in_words(declaration, outward < 0 ? std::ceil(end) : std::floor(end));
}

double positive_number(const CommandLine& line, const Option& option, double otherwise) {
  const double value = line.number(option.name).value_or(otherwise);
  if (value <= 0) throw UsageError(concat(option.name, " needs a number above 0, not ", value));
  return value;
}

std::string time_in_words(const FlatModel& model, double time) {
  return rounded_digits(time, digits_to_tell_apart(model.experiment.start_time.value_or(0), time));
}

void warn_of_held_inputs(const Request& request) {
  for (const Diagnostic& warning : warnings_about_held_inputs(request.simulator.equations(), request.settings))
    request.messages(to_text(warning));
}

void warn_of_straying(const Request& request, std::span<const Expr> variables) {
  if (variables.empty()) return;
  const FlatModel& model = request.simulator.equations();
  request.messages(to_text({.place = model.declaration_of(variables[0]).place,
                            .message = concat("it is not proved that min and max always hold for ",
                                              list_in_words(names_of(model, variables)),
                                              "; the ranges cover a behaviour for as long as they do"),
                            .severity = Severity::warning}));
}

}  // namespace settle
