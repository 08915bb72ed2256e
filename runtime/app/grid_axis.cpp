#include "runtime/app/grid_axis.h"

#include <cmath>

#include "runtime/io/options.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"

namespace settle {

EvenPoints::EvenPoints(double from, double to, std::int64_t count)
    : from_(from), to_(to), size_(count), last_index_(static_cast<double>(std::max<std::int64_t>(count - 1, 1))) {
  constexpr double exact_limit = 0x1p52;
  const double largest = std::max({std::abs(from), std::abs(to), 1.0});
  for (std::int64_t power = 1; largest * static_cast<double>(power) * last_index_ < exact_limit; power *= 10) {
    const auto scale = static_cast<double>(power);
    const double whole_from = std::round(from * scale);
    const double whole_to = std::round(to * scale);
    if (whole_from / scale != from || whole_to / scale != to) continue;
    first_numerator_ = whole_from * last_index_;
    numerator_step_ = whole_to - whole_from;
    denominator_ = scale * last_index_;
    return;
  }
}

GridAxis parse_grid_axis(const FlatModel& model, std::string_view text) {
  const auto wrong = [&](const auto&... reason) { return UsageError(concat("--grid ", text, ": ", reason...)); };
  // A quoted name may hold '=' and ':'.
  const std::size_t equals = text.rfind('=');
  const std::string_view range = equals == std::string_view::npos ? "" : text.substr(equals + 1);
  if (std::ranges::count(range, ':') != 2) throw wrong("write NAME=FROM:TO:COUNT, as in speed=2400:3400:11");
  const std::string_view name = text.substr(0, equals);
  const Expr symbol = settable_symbol(model, name);

  const auto end_from = [&](std::string_view word) {
    if (const std::optional<double> value = parse_value(model, symbol, word)) return *value;
    throw wrong("'", word, "' is not a value for '", name, "'");
  };
  const std::size_t first_colon = range.find(':');
  const std::size_t second_colon = range.rfind(':');
  const double from = end_from(range.substr(0, first_colon));
  const double to = end_from(range.substr(first_colon + 1, second_colon - first_colon - 1));
  const std::int64_t count = parse_whole_number(range.substr(second_colon + 1)).value_or(0);
  if (count < 1) throw wrong("COUNT is the number of points, a whole number from 1");

  const bool is_whole = model.declaration_of(symbol).type != Type::real;
  if (is_whole && count > 1 && std::fmod(to - from, static_cast<double>(count - 1)) != 0) {
    throw wrong("'", name, "' takes only whole values, and some of these points lie between them");
  }
  return {symbol, EvenPoints(from, to, count)};
}

}  // namespace settle
