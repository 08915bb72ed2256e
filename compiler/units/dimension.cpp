#include "compiler/units/dimension.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <vector>

#include "runtime/support/text.h"

namespace settle::units {
namespace {

constexpr int largest_exponent = 100;
constexpr std::size_t longest_unit = 200;

struct UnitSymbol {
  std::string_view name;
  Dimension dimension;
};

constexpr std::array<std::string_view, 7> base_units = {"kg", "m", "s", "A", "K", "mol", "cd"};

/// Those that messages use, the most familiar first.
constexpr auto derived_units = std::to_array<UnitSymbol>({
    {"W", {{1, 2, -3}}},
    {"J", {{1, 2, -2}}},
    {"N", {{1, 1, -2}}},
    {"Pa", {{1, -1, -2}}},
    {"V", {{1, 2, -3, -1}}},
    {"Ohm", {{1, 2, -3, -2}}},
    {"S", {{-1, -2, 3, 2}}},
    {"F", {{-1, -2, 4, 2}}},
    {"H", {{1, 2, -2, -2}}},
    {"Wb", {{1, 2, -2, -1}}},
    {"T", {{1, 0, -2, -1}}},
});

/// Symbols that share a dimension. A prefix may stand before those with a star.
constexpr auto other_units = std::to_array<std::pair<std::string_view, Dimension>>({
    {"rad* sr deg rev", {}},
    {"g* t lb", {{1}}},
    {"m* in ft", {{0, 1}}},
    {"l* L*", {{0, 3}}},
    {"s* min h d", {{0, 0, 1}}},
    {"Hz* Bq* rpm", {{0, 0, -1}}},
    {"A*", {{0, 0, 0, 1}}},
    {"C* Ah*", {{0, 0, 1, 1}}},
    {"K* degC degF degRk", {{0, 0, 0, 0, 1}}},
    {"mol*", {{0, 0, 0, 0, 0, 1}}},
    {"kat*", {{0, 0, -1, 0, 0, 1}}},
    {"cd* lm*", {{0, 0, 0, 0, 0, 0, 1}}},
    {"lx*", {{0, -2, 0, 0, 0, 0, 1}}},
    {"Gy* Sv*", {{0, 2, -2}}},
    {"bar* atm psi mmHg", {{1, -1, -2}}},
    {"eV* Wh* cal*", {{1, 2, -2}}},
    {"var* VA*", {{1, 2, -3}}},
});

constexpr auto prefixes = std::to_array<std::string_view>(
    {"Q", "R", "Y", "Z", "E", "P", "T", "G", "M", "k", "h", "da", "d", "c", "m", "u", "n", "p", "f", "a", "z", "y"});

bool has_word(std::string_view words, std::string_view word) {
  return concat(' ', words, ' ').find(concat(' ', word, ' ')) != std::string::npos;
}

std::optional<Dimension> find_symbol(std::string_view name, bool has_prefix) {
  for (const UnitSymbol& unit : derived_units) {
    if (unit.name == name) return unit.dimension;
  }
  for (const auto& [names, dimension] : other_units) {
    if (has_word(names, concat(name, '*')) || (!has_prefix && has_word(names, name))) return dimension;
  }
  return std::nullopt;
}

std::optional<Dimension> dimension_of_symbol(std::string_view name) {
  if (name == "pH") return std::nullopt;  // more often an acidity than a picohenry
  if (const auto plain = find_symbol(name, false)) return plain;
  for (const std::string_view prefix : prefixes) {
    if (!name.starts_with(prefix)) continue;
    if (const auto scaled = find_symbol(name.substr(prefix.size()), true)) return scaled;
  }
  return std::nullopt;
}

/// Only one factor may follow a slash, since people disagree on what "J/kg.K" means.
class UnitReader {
 public:
  explicit UnitReader(std::string_view text) : rest_(text) {}

  std::optional<Dimension> whole() {
    const std::optional<Dimension> result = quotient();
    return rest_.empty() ? result : std::nullopt;
  }

 private:
  bool take(char expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::optional<Dimension> quotient() {
    std::optional<Dimension> result = factor();
    while (result && take('.')) result = with_factor(*result, 1);
    return result && take('/') ? with_factor(*result, -1) : result;
  }

  std::optional<Dimension> with_factor(const Dimension& so_far, int power) {
    const std::optional<Dimension> next = factor();
    return next ? times_power(so_far, *next, power) : std::nullopt;
  }

  std::optional<Dimension> factor() {
    if (take('1')) return Dimension();
    if (take('(')) {
      const std::optional<Dimension> inner = quotient();
      return take(')') ? inner : std::nullopt;
    }
    const auto letters = std::ranges::find_if(rest_, [](unsigned char c) { return std::isalpha(c) == 0; });
    const std::string_view name(rest_.begin(), letters);
    rest_.remove_prefix(name.size());
    const std::optional<Dimension> base = name.empty() ? std::nullopt : dimension_of_symbol(name);
    return base ? times_power({}, *base, exponent()) : std::nullopt;
  }

  int exponent() {
    take('+');
    int power = 1;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), power);
    if (error == std::errc()) rest_.remove_prefix(end - rest_.data());
    return power;
  }

  std::string_view rest_;
};

/// The unit `lead`, which may be empty, times the base units in `rest`.
std::string spelling(std::string_view lead, const Dimension& rest) {
  std::vector<std::string> above;
  std::vector<std::string> below;
  if (!lead.empty()) above.emplace_back(lead);
  for (std::size_t k = 0; k < base_units.size(); ++k) {
    const int power = std::abs(rest.exponents[k]);
    if (power == 0) continue;
    (rest.exponents[k] > 0 ? above : below).push_back(concat(base_units[k], power == 1 ? "" : concat(power)));
  }
  std::string text = above.empty() ? "1" : join(above, ".");
  if (below.empty()) return text;
  return below.size() == 1 ? concat(text, '/', below[0]) : concat(text, "/(", join(below, "."), ')');
}

int weight_of(const Dimension& dimension) {
  int weight = 0;
  for (const int exponent : dimension.exponents) weight += exponent == 0 ? 0 : 1 + std::abs(exponent);
  return weight;
}

}  // namespace

std::optional<Dimension> times_power(Dimension a, const Dimension& b, int power) {
  if (power < -largest_exponent || power > largest_exponent) return std::nullopt;
  for (std::size_t k = 0; k < a.exponents.size(); ++k) {
    a.exponents[k] += power * b.exponents[k];
    if (std::abs(a.exponents[k]) > largest_exponent) return std::nullopt;
  }
  return a;
}

std::optional<Dimension> parse_unit(std::string_view unit) {
  return unit.size() > longest_unit ? std::nullopt : UnitReader(unit).whole();
}

std::string unit_for(const Dimension& dimension) {
  constexpr int weight_of_derived_unit = 4;
  std::string best = spelling("", dimension);
  int least_weight = weight_of(dimension);
  for (const UnitSymbol& unit : derived_units) {
    const std::optional<Dimension> rest = times_power(dimension, unit.dimension, -1);
    if (!rest || weight_of_derived_unit + weight_of(*rest) >= least_weight) continue;
    least_weight = weight_of_derived_unit + weight_of(*rest);
    best = spelling(unit.name, *rest);
  }
  return best;
}

}  // namespace settle::units
