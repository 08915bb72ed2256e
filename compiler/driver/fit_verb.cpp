#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "compiler/driver/verbs.h"
#include "compiler/fit/fit.h"
#include "runtime/io/json.h"
#include "runtime/io/table.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr int most_points = 1'000'000;

std::vector<std::string> column_names(const CommandLine& line) {
  std::vector<std::string> names = line.values("--x");
  const std::optional<std::string> output = line.value("--y");
  if (names.empty() || !output) throw UsageError("name the columns: --x COL for the input and --y COL for the output");
  names.push_back(*output);
  if (std::set(names.begin(), names.end()).size() < names.size()) throw UsageError("--x and --y name a column twice");
  return names;
}

fit::Options options_of(const CommandLine& line, std::size_t inputs) {
  if (line.has("--increasing") == line.has("--decreasing"))
    throw UsageError("give either --increasing or --decreasing");
  const int usual_points = inputs > 2 ? 3 : inputs > 1 || !line.has(json_option.name) ? 11 : 101;
  fit::Options options{
      .increases = line.has("--increasing"),
      .confidence = line.number("--confidence").value_or(0.95),
      .clusters = static_cast<std::size_t>(line.whole_number("--clusters", 1, 20).value_or(1)),
      .points = static_cast<std::size_t>(line.whole_number("--points", 2, most_points).value_or(usual_points))};
  if (options.confidence <= 0 || options.confidence >= 1)
    throw UsageError("--confidence must lie between 0 and 1, as 0.95 does");
  const bool needs_network = inputs > 1 || options.clusters > 1;
  if (line.value("--method").value_or(needs_network ? "msquid" : "") == "msquid") {
    options.method = fit::Method::msquid;
  } else if (needs_network) {
    throw UsageError("several inputs or clusters need --method msquid");
  }
  if (inputs > 1 && (options.clusters > 1 || line.has("-o")))
    throw UsageError("--clusters and -o are not supported with several inputs");
  if (std::pow(options.points, inputs) > most_points)
    throw UsageError(concat("the grid would have more than ", most_points, " points; lower --points"));
  return options;
}

bool can_name_function(const std::string& name, Library& library) {
  const auto is_plain = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  const std::set<std::string> used_inside{"Settle", "Real", "AssertionLevel", "min", "max", "assert"};
  if (!std::ranges::all_of(name, is_plain) || used_inside.contains(name)) return false;
  try {
    library.add_source(name, concat("function ", name, " end ", name, ";"));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string function_name(const Invocation& invocation, const std::string& output) {
  std::error_code missing;
  if (std::filesystem::equivalent(invocation.line.operands()[0], output, missing))
    throw UsageError(concat("'", output, "' holds the data, and would be overwritten"));
  std::string name = invocation.line.value("--name").value_or(std::filesystem::path(output).stem().string());
  if (!can_name_function(name, invocation.library))
    throw UsageError(concat("'", name, "' cannot be the name of a Modelica function; give another with --name"));
  return name;
}

void write_measurements(const TextSink& sink, const fit::Measurements& data) {
  constexpr std::size_t most_rows = 10'000;
  JsonWriter json(sink);
  json.begin_object().key("names").array(data.names).member("count", data.size()).key("rows").begin_array();
  for (std::size_t row = 0; row < data.size(); row += 1 + (data.size() - 1) / most_rows) {
    fit::Numbers numbers = data.inputs_at(row);
    numbers.push_back(data.output[row]);
    json.array(numbers);
  }
  json.end_array().end_object();
}

void write_json(const TextSink& sink, const fit::Band& band, const fit::Options& options) {
  JsonWriter json(sink);
  json.begin_object().key("x").begin_array();
  for (std::size_t point = 0; point < band.size(); ++point) {
    const fit::Numbers inputs = band.inputs_at(point);
    inputs.size() == 1 ? json.value(inputs[0]) : json.array(inputs);
  }
  json.end_array().key("estimate").array(band.estimate).key("lower").array(band.lower).key("upper").array(band.upper);
  band.hidden ? json.member("hidden", *band.hidden) : json.key("hidden").null();
  json.member("standard_error", band.standard_error).member("confidence", options.confidence).end_object();
}

std::string as_text(const fit::Band& band, const fit::Measurements& data, const fit::Options& options) {
  std::vector<std::string> titles = data.names;
  titles.insert(titles.end(), {"lower", "upper"});
  TextTable table(std::vector(titles.size(), Align::right));
  table.add_row(titles);
  for (std::size_t point = 0; point < band.size(); ++point) {
    fit::Numbers numbers = band.inputs_at(point);
    numbers.insert(numbers.end(), {band.estimate[point], band.lower[point], band.upper[point]});
    std::vector<std::string> cells(numbers.size());
    std::ranges::transform(numbers, cells.begin(), [](double number) { return rounded_digits(number); });
    table.add_row(std::move(cells));
  }
  return concat("Fitted to ", counted(data.size(), "row"),
                band.hidden ? " with " + counted(*band.hidden, "hidden unit") : "", "; standard error ",
                rounded_digits(band.standard_error, 3), ". The band is for the whole curve, at ",
                fit::as_percent(options.confidence), " confidence.\n\n", table.to_text("  "));
}

ExitStatus fit_table(const Invocation& invocation) {
  const CommandLine& line = invocation.line;
  if (line.operands().size() != 1) throw UsageError("name one table of measurements after the verb");
  const std::vector<std::string> names = column_names(line);
  const fit::Options options = options_of(line, names.size() - 1);
  const std::optional<std::string> output = line.value("-o");
  const std::string name = output ? function_name(invocation, *output) : "";

  const fit::Measurements data = fit::read_measurements(line.operands()[0], names);
  std::ranges::for_each(data.warnings, report);
  fit::Fitted fitted = fit::fit_monotone(data, options);
  fit::Band& band = fitted.band;
  std::ranges::for_each(fitted.warnings, report);
  if (output) write_file(*output, fit::as_modelica(name, band, data, options));
  // Before the band is thinned to the points that are printed.
  const JsonSource as_json = [&](const TextSink& sink) { write_json(sink, band, options); };
  const FlatModel subject{.name = std::filesystem::path(data.path).filename()};
  write_report(line, {"fit", subject, as_json, [&](const TextSink& sink) { write_measurements(sink, data); }});
  if (band.axes.size() == 1)
    band = fit::resampled(band, fit::evenly_spaced(band.axes[0].front(), band.axes[0].back(), options.points));
  invocation.json ? as_json(write_output) : write_output(as_text(band, data, options));
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb fit_verb() {
  return {
      .usage = {.name = "fit",
                .summary = "which monotone function do these measurements show, and within what band?",
                .options = {{"--x", "COL", "the column of an input", true},
                            {"--y", "COL", "the column of the output"},
                            {"--increasing", "",
                             "the output never falls as an input rises; this or the next is needed"},
                            {"--decreasing", "", "the output never rises as an input rises"},
                            {"--confidence", "P", "how likely the band is to hold the whole curve; 0.95 by default"},
                            {"--method", "splines|msquid", "splines by default; msquid for several inputs"},
                            {"--clusters", "N", "with msquid, fit this many clusters of the input separately"},
                            {"--points", "N", "print this many evenly spaced points of each input"},
                            {"-o", "FILE.mo", "also write a Modelica function that carries the band"},
                            {"--name", "F", "the function's name; without it, the file's"},
                            json_option,
                            report_option},
                .example = "--x level --y flow --increasing\n--x flow --y head --decreasing -o PumpHead.mo"},
      .run = fit_table,
      .reads_model = false};
}

}  // namespace settle
