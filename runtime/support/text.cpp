#include "runtime/support/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <vector>

namespace settle {
namespace {

char lower_case(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter; }

/// Insertions, deletions, substitutions and swaps of neighbours. The letters' case is free.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> previous(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t differs = lower_case(from[i - 1]) == lower_case(to[j - 1]) ? 0 : 1;
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + differs});
      const bool swapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
      if (swapped) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string shortest_digits(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

Decimal decimal_in(std::string_view number) {
  const std::size_t mark = std::min(number.find_first_of("eE"), number.size());
  constexpr double beyond_any_double = 1e6;
  const double written = mark < number.size() ? parse_number(number.substr(mark + 1)).value_or(0) : 0;
  Decimal decimal{.exponent = static_cast<int>(std::clamp(written, -beyond_any_double, beyond_any_double))};
  bool is_fraction = false;
  for (const char letter : number.substr(0, mark)) {
    is_fraction = is_fraction || letter == '.';
    if (letter < '0' || letter > '9') continue;
    if (letter != '0' || !decimal.digits.empty()) decimal.digits += letter;
    if (is_fraction) --decimal.exponent;
  }
  for (; decimal.digits.ends_with('0'); ++decimal.exponent) decimal.digits.pop_back();
  return decimal;
}

bool is_cut_short(std::string_view number, double value) {
  constexpr std::size_t digits_that_always_last = 15;
  return number.size() > digits_that_always_last &&
         decimal_in(number).digits != decimal_in(shortest_digits(value)).digits;
}

int digits_to_tell_apart(double first, double last) {
  const double lost = std::log10(std::max(std::abs(first), std::abs(last)) / std::abs(last - first));
  return lost > 0 ? static_cast<int>(std::min(6 + lost, 17.0)) : 6;
}

std::string rounded_digits(double value, int digits) {
  if (std::isnan(value)) return "?";
  std::array<char, 64> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits);
  return {text.data(), written.ptr};
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string join(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += separator;
    text += items[i];
  }
  return text;
}

std::string list_in_words(std::span<const std::string> items, std::size_t most) {
  if (items.size() > most) return concat(join(items.first(most), ", "), " and ", items.size() - most, " more");
  if (items.size() < 2) return join(items, "");
  return concat(join(items.first(items.size() - 1), ", "), " and ", items.back());
}

std::string counted(std::size_t count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

std::optional<std::string> closest_name(std::string_view misspelt, std::span<const std::string> candidates) {
  constexpr std::size_t longest_name = 200;
  if (misspelt.size() > longest_name) return std::nullopt;
  std::size_t best = (misspelt.size() + 1) / 3 + 1;
  std::optional<std::string> closest;
  for (const std::string& candidate : candidates) {
    if (candidate.size() >= misspelt.size() + best || misspelt.size() >= candidate.size() + best) continue;
    const std::size_t distance = edit_distance(misspelt, candidate);
    if (distance < best) {
      best = distance;
      closest = candidate;
    }
  }
  return closest;
}

}  // namespace settle
