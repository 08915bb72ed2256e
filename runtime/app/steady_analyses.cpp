#include "runtime/app/steady_analyses.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/app/variables.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// JSON leaves out the zeros of a table with more cells.
constexpr std::size_t most_cells_with_zeros = 1'000'000;
constexpr std::size_t most_parameters_in_text = 8;
constexpr std::size_t most_eigenvalues_in_text = 20;

void add_rows(TextTable& table, const FlatModel& model, const Sensitivity& sensitivity, const Point& values,
              Expr variable) {
  const auto effect = [&](const Sensitivity::Entry& entry) {
    return entry.derivative * values[sensitivity.parameters[entry.parameter]];
  };
  std::vector<Sensitivity::Entry> entries = sensitivity.entries[variable.index()];
  std::ranges::stable_sort(entries, std::greater(), [&](const Sensitivity::Entry& entry) {
    return std::isnan(entry.derivative) ? HUGE_VAL : std::abs(effect(entry));
  });
  const std::size_t shown = std::min(entries.size(), most_parameters_in_text);
  for (std::size_t k = 0; k < shown; ++k) {
    const double relative = effect(entries[k]) / values[variable] + 0;
    table.add_row({k == 0 ? name_of(model, variable) : "", name_of(model, sensitivity.parameters[entries[k].parameter]),
                   std::isnan(entries[k].derivative) ? "?" : rounded_digits(entries[k].derivative),
                   std::isfinite(relative) ? rounded_digits(relative, 3) : ""});
  }
  if (shown < entries.size()) table.add_row({"", concat("and ", entries.size() - shown, " more")});
}

}  // namespace

std::string_view word_for(Stability::Kind kind) {
  constexpr std::array words{"stable", "unstable", "marginal", "unknown"};
  return words.at(static_cast<std::size_t>(kind));
}

void write_sensitivity(JsonWriter& json, const FlatModel& model, const Sensitivity& sensitivity) {
  const std::vector<Expr> variables = symbols_where(model, is_variable);
  const std::vector<std::string> names = names_of(model, sensitivity.parameters);
  const bool has_zeros = variables.size() * names.size() <= most_cells_with_zeros;
  json.key("sensitivity").begin_object();
  for (const Expr variable : variables) {
    json.key(model.variable_of(variable).name).begin_object();
    std::size_t next = 0;
    const auto write_zeros_before = [&](std::size_t end) {
      for (; has_zeros && next < end; ++next) json.member(names[next], 0);
    };
    for (const auto [parameter, derivative] : sensitivity.entries[variable.index()]) {
      write_zeros_before(parameter);
      json.member(names[parameter], derivative);
      next = parameter + 1;
    }
    write_zeros_before(names.size());
    json.end_object();
  }
  json.end_object();
}

void write_stability(JsonWriter& json, const Stability& stability) {
  json.key("eigenvalues").begin_array();
  for (const Eigenvalue& each : stability.eigenvalues) json.array(std::array{each.value.real(), each.value.imag()});
  json.end_array().member("stable", stability.kind == Stability::Kind::stable);
  json.member("stability", word_for(stability.kind));
}

std::string sensitivity_in_words(const FlatModel& model, const Sensitivity& sensitivity, const Point& values) {
  TextTable table({Align::left, Align::left, Align::right, Align::right});
  table.add_row({"of", "by", "derivative", "% per %"});
  for (const Expr variable : symbols_where(model, is_unknown)) add_rows(table, model, sensitivity, values, variable);
  return concat("\nsensitivity, strongest first and without zeros\n", table.to_text("  "));
}

std::string stability_in_words(const Stability& stability) {
  const std::vector<Eigenvalue>& all = stability.eigenvalues;
  std::string text = concat("\nstability: ", word_for(stability.kind));
  if (stability.kind != Stability::Kind::unknown) text += concat(" (", counted(all.size(), "eigenvalue"), ")");
  const std::size_t shown = std::min(all.size(), most_eigenvalues_in_text);
  TextTable table({Align::right, Align::left});
  for (const auto& [value, error] : std::span(all).first(shown)) {
    const std::string imaginary = concat(value.imag() < 0 ? "- " : "+ ", rounded_digits(std::abs(value.imag())), 'i');
    table.add_row({rounded_digits(value.real()), value.imag() == 0 ? "" : imaginary});
  }
  if (shown < all.size()) table.add_row({concat("and ", all.size() - shown, " more")});
  return concat(text, '\n', table.to_text("  "));
}

}  // namespace settle
