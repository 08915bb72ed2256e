#include "runtime/app/invariant_report.h"

#include <algorithm>

#include "runtime/app/state_report.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string invariant_methods_in_words(const verifying::InvariantSet& set) {
  constexpr std::array words{"a box",
                             "a box whose faces move with the uncertain numbers",
                             "boxes for each discrete mode",
                             "boxes for each subsystem",
                             "an ellipsoid",
                             "an envelope that comes back inside itself"};
  std::vector<std::string> methods(set.methods.size());
  std::ranges::transform(set.methods, methods.begin(),
                         [&](auto each) { return words[static_cast<std::size_t>(each)]; });
  return list_in_words(methods) + (set.rests_on_conservation ? ", where what is conserved keeps its start value" : "");
}

}  // namespace

void write_invariant_set(JsonWriter& json, const FlatModel& flat, const verifying::Verification& result) {
  const verifying::InvariantSet& set = result.invariant;
  if (set.methods.empty()) return;
  json.key("invariant").begin_object().key("methods").begin_array();
  for (const verifying::InvariantMethod method : set.methods) json.value(name_of(method));
  json.end_array().member("description", invariant_methods_in_words(set)).key("ranges").begin_object();
  for (std::size_t k = 0; k < set.bounds.values.size(); ++k) {
    json.key(name_of(flat, result.model.variables[k])).range(set.bounds.values[k].low(), set.bounds.values[k].high());
  }
  json.end_object().end_object();
}

std::string invariant_set_in_words(const FlatModel& flat, const verifying::Verification& result) {
  constexpr std::size_t most_rows = 40;
  const verifying::InvariantSet& set = result.invariant;
  if (set.methods.empty()) return "";
  TextTable table({Align::left, Align::left});
  std::size_t rows = 0;
  for (std::size_t k = 0; k < set.bounds.values.size(); ++k) {
    const Expr variable = result.model.variables[k];
    if (std::ranges::count(result.model.states, variable) == 0 || ++rows > most_rows) continue;
    table.add_row({name_of(flat, variable), span_in_words(set.bounds.values[k], flat.declaration_of(variable))});
  }
  return concat("\nThe proof is an invariant set, which no behaviour ever leaves: ", invariant_methods_in_words(set),
                "\n", table.to_text("  "),
                rows > most_rows ? concat("  and ", rows - most_rows, " more, which --json lists\n") : "");
}

std::string invariant_failures_in_words(const FlatModel& flat, const verifying::Verification& result) {
  std::vector<std::string> reasons;
  reasons.reserve(result.invariant.failures.size());
  for (const auto& [method, reason] : result.invariant.failures)
    reasons.push_back(concat(name_of(method), ": ", reason));
  if (reasons.empty()) return "";
  return to_text({.place = flat.place,
                  .message = concat("no invariant set settles all verdicts (", join(reasons, "; "), ")"),
                  .severity = Severity::warning});
}

}  // namespace settle
