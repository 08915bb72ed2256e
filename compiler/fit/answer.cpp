#include "compiler/fit/answer.h"

#include <algorithm>

#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle::fit {
namespace {

std::string directions_in_words(const Answer& answer) {
  const std::vector<Direction>& stated = answer.options.directions;
  std::string text = concat("'", answer.data.names.back(), "'");
  for (std::size_t k = 0; k < answer.data.inputs.size(); ++k) {
    const bool is_found = k >= stated.size() || stated[k] == Direction::unstated;
    text += concat(k == 0 ? "" : ",", answer.fitted.directions[k] == Direction::increasing ? " rises" : " falls",
                   " with '", answer.data.names[k], is_found ? "' (found from the data)" : "'");
  }
  return text + ".";
}

std::string comparison_in_words(const Fitted& fitted) {
  return concat(
      "Unconstrained, the fit ",
      fitted.reversal > 0 ? "runs the wrong way by up to " + rounded_digits(fitted.reversal, 3) : "is monotone too",
      "; its standard error is ", rounded_digits(fitted.unconstrained.standard_error, 3),
      ", and its band's mean width ", rounded_digits(mean_width(fitted.unconstrained), 3), " against ",
      rounded_digits(mean_width(fitted.band), 3), ".");
}

void write_curves(JsonWriter& json, const Band& band, const Rows& axes) {
  const Band printed = resampled(band, axes);
  json.key("estimate").array(printed.estimate).key("lower").array(printed.lower).key("upper").array(printed.upper);
  json.member("standard_error", band.standard_error).member("mean_width", mean_width(band));
}

}  // namespace

std::string Answer::as_text(const Rows& axes) const {
  const Band band = resampled(fitted.band, axes);
  const Band unconstrained = resampled(fitted.unconstrained, axes);
  std::vector<std::string> titles = data.names;
  titles.insert(titles.end(), {"lower", "upper", "unconstrained"});
  TextTable table(std::vector(titles.size(), Align::right));
  table.add_row(titles);
  for (std::size_t point = 0; point < band.size(); ++point) {
    Numbers numbers = band.inputs_at(point);
    numbers.insert(numbers.end(),
                   {band.estimate[point], band.lower[point], band.upper[point], unconstrained.estimate[point]});
    std::vector<std::string> cells(numbers.size());
    std::ranges::transform(numbers, cells.begin(), [](double number) { return rounded_digits(number); });
    table.add_row(std::move(cells));
  }
  return concat("Fitted to ", counted(data.size(), "row"),
                band.hidden ? " with " + counted(*band.hidden, "hidden unit") : "", "; standard error ",
                rounded_digits(band.standard_error, 3), ". The band is for the whole ",
                axes.size() == 1 ? "curve" : "surface", ", at ", as_percent(options.confidence), " confidence.\n",
                directions_in_words(*this), "\n", comparison_in_words(fitted), "\n\n", table.to_text("  "));
}

void Answer::write_json(const TextSink& sink, const Rows& axes) const {
  JsonWriter json(sink);
  json.begin_object().key("x").begin_array();
  const Band grid = Band::on(axes);
  for (std::size_t point = 0; point < grid.size(); ++point) {
    const Numbers inputs = grid.inputs_at(point);
    inputs.size() == 1 ? json.value(inputs[0]) : json.array(inputs);
  }
  write_curves(json.end_array(), fitted.band, axes);
  fitted.band.hidden ? json.member("hidden", *fitted.band.hidden) : json.key("hidden").null();
  json.member("confidence", options.confidence).key("directions").begin_object();
  for (std::size_t k = 0; k < axes.size(); ++k) json.member(data.names[k], in_words(fitted.directions[k]));
  write_curves(json.end_object().key("unconstrained").begin_object(), fitted.unconstrained, axes);
  json.member("reversal", fitted.reversal).end_object().end_object();
}

void Answer::write_measurements(const TextSink& sink) const {
  constexpr std::size_t most_rows = 10'000;
  JsonWriter json(sink);
  json.begin_object()
      .member("directions", directions_in_words(*this))
      .member("comparison", comparison_in_words(fitted));
  json.key("names").array(data.names).member("count", data.size()).key("rows").begin_array();
  for (std::size_t row = 0; row < data.size(); row += 1 + (data.size() - 1) / most_rows) {
    Numbers numbers = data.inputs_at(row);
    numbers.push_back(data.output[row]);
    json.array(numbers);
  }
  json.end_array().end_object();
}

}  // namespace settle::fit
