#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <set>
#include <utility>

#include "compiler/driver/verbs.h"
#include "compiler/fit/answer.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr int most_points = 1'000'000;
constexpr std::array direction_options{
    Option{"--increasing", "[COL]", "the output never falls as this input rises; without COL, as any other does", true},
    Option{"--decreasing", "[COL]", "likewise, it never rises; a direction that is not given is found from the data",
           true}};

std::vector<std::string> column_names(const CommandLine& line) {
  std::vector<std::string> names = line.values("--x");
  const std::optional<std::string> output = line.value("--y");
  if (names.empty() || !output) throw UsageError("name the columns: --x COL for the input and --y COL for the output");
  names.push_back(*output);
  if (std::set(names.begin(), names.end()).size() < names.size()) throw UsageError("--x and --y name a column twice");
  return names;
}

/// One `--increasing` or `--decreasing`, and what follows it.
struct DirectionFlag {
  fit::Direction direction;
  std::string columns;
};

std::vector<DirectionFlag> direction_flags(const CommandLine& line) {
  std::vector<DirectionFlag> flags;
  for (const std::string& word : line.words_for(direction_options)) {
    const std::size_t equals = word.find('=');
    flags.push_back({word.starts_with("--increasing") ? fit::Direction::increasing : fit::Direction::decreasing,
                     equals == std::string::npos ? "" : word.substr(equals + 1)});
  }
  return flags;
}

/// In `--increasing data.csv`, the word after the flag is the table and no column.
std::string take_table(const CommandLine& line, std::span<const std::string> inputs,
                       std::vector<DirectionFlag>& flags) {
  std::vector<std::string> tables = line.operands();
  for (DirectionFlag& flag : flags) {
    const bool may_be_table = !flag.columns.empty() && std::ranges::count(inputs, flag.columns) == 0;
    if (line.operands().empty() && may_be_table && tables.empty()) tables.push_back(std::exchange(flag.columns, {}));
  }
  if (tables.size() != 1) throw UsageError("name one table of measurements after the verb");
  return tables[0];
}

/// The inputs that `columns` names: one, or several between commas.
std::vector<std::size_t> inputs_named(const std::string& columns, std::span<const std::string> inputs) {
  const auto found = std::ranges::find(inputs, columns);
  if (found != inputs.end()) return {static_cast<std::size_t>(found - inputs.begin())};
  const std::size_t comma = columns.find(',');
  if (comma == std::string::npos)
    throw UsageError(concat("'", columns, "' is given a direction, but --x names only ", list_in_words(inputs)));
  std::vector<std::size_t> named = inputs_named(columns.substr(comma + 1), inputs);
  named.push_back(inputs_named(columns.substr(0, comma), inputs)[0]);
  return named;
}

/// Flags without a column go to the inputs that no flag names: all alike, or one each in order.
std::vector<fit::Direction> directions_of(std::span<const DirectionFlag> flags, std::span<const std::string> inputs) {
  std::vector directions(inputs.size(), fit::Direction::unstated);
  std::vector<fit::Direction> bare;
  for (const auto& [direction, columns] : flags) {
    if (columns.empty()) {
      bare.push_back(direction);
      continue;
    }
    for (const std::size_t k : inputs_named(columns, inputs)) {
      const fit::Direction earlier = std::exchange(directions[k], direction);
      if (earlier != fit::Direction::unstated && earlier != direction)
        throw UsageError(concat("'", inputs[k], "' is given both --increasing and --decreasing"));
    }
  }
  if (bare.empty()) return directions;
  const bool are_alike = std::ranges::count(bare, bare[0]) == std::ssize(bare);
  if (!are_alike && std::ranges::count(directions, fit::Direction::unstated) != std::ssize(bare))
    throw UsageError("give either --increasing or --decreasing, or name a column after each");
  std::size_t next = 0;
  for (fit::Direction& direction : directions) {
    if (direction == fit::Direction::unstated) direction = bare[are_alike ? 0 : next++];
  }
  return directions;
}

fit::Options options_of(const CommandLine& line, std::vector<fit::Direction> directions) {
  const std::size_t inputs = directions.size();
  fit::Options options{.directions = std::move(directions),
                       .confidence = line.number("--confidence").value_or(0.95),
                       .clusters = static_cast<std::size_t>(line.whole_number("--clusters", 1, 20).value_or(1)),
                       .hidden = line.whole_number("--hidden", 1, fit::most_hidden)};
  if (options.confidence <= 0 || options.confidence >= 1)
    throw UsageError("--confidence must lie between 0 and 1, as 0.95 does");
  const bool has_many_inputs = inputs > fit::most_gridded_inputs;
  const bool needs_network = has_many_inputs || options.clusters > 1 || options.hidden;
  if (line.value("--method").value_or(needs_network ? "msquid" : "") == "msquid") {
    options.method = fit::Method::msquid;
  } else if (needs_network) {
    throw UsageError(
        concat("--clusters, --hidden and more than ", fit::most_gridded_inputs, " inputs need --method msquid"));
  }
  if (inputs > 1 && options.clusters > 1) throw UsageError("--clusters is not supported with several inputs");
  if (has_many_inputs && line.has("-o"))
    throw UsageError(concat("-o is not supported with more than ", fit::most_gridded_inputs, " inputs"));
  return options;
}

/// Along each input.
std::size_t printed_points(const CommandLine& line, std::size_t inputs) {
  const int usual = inputs > 2 ? 3 : inputs > 1 || !line.has(json_option.name) ? 11 : 101;
  const auto points = static_cast<std::size_t>(line.whole_number("--points", 2, most_points).value_or(usual));
  if (std::pow(points, inputs) > most_points)
    throw UsageError(concat("the grid would have more than ", most_points, " points; lower --points"));
  return points;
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

std::string function_name(const Invocation& invocation, const std::string& table, const std::string& output) {
  std::error_code missing;
  if (std::filesystem::equivalent(table, output, missing))
    throw UsageError(concat("'", output, "' holds the data, and would be overwritten"));
  std::string name = invocation.line.value("--name").value_or(std::filesystem::path(output).stem().string());
  if (!can_name_function(name, invocation.library))
    throw UsageError(concat("'", name, "' cannot be the name of a Modelica function; give another with --name"));
  return name;
}

ExitStatus fit_table(const Invocation& invocation) {
  const CommandLine& line = invocation.line;
  const std::vector<std::string> inputs = line.values("--x");
  std::vector<DirectionFlag> flags = direction_flags(line);
  const std::string table = take_table(line, inputs, flags);
  const std::vector<std::string> names = column_names(line);
  const fit::Options options = options_of(line, directions_of(flags, inputs));
  const std::size_t points = printed_points(line, inputs.size());
  const std::optional<std::string> output = line.value("-o");
  const std::string name = output ? function_name(invocation, table, *output) : "";

  const fit::Measurements data = fit::read_measurements(table, names);
  std::ranges::for_each(data.warnings, report);
  const fit::Fitted fitted = fit::fit_monotone(data, options);
  std::ranges::for_each(fitted.warnings, report);
  if (output) write_file(*output, fit::as_modelica(name, fitted, data, options));
  const fit::Answer answer{data, options, fitted};
  fit::Rows axes;
  for (const fit::Numbers& x : fitted.band.axes) axes.push_back(fit::evenly_spaced(x.front(), x.back(), points));
  const FlatModel subject{.name = std::filesystem::path(data.path).filename()};
  write_report(line, {"fit", subject, [&](const TextSink& sink) { answer.write_json(sink, fitted.band.axes); },
                      [&](const TextSink& sink) { answer.write_measurements(sink); }});
  invocation.json ? answer.write_json(write_output, axes) : write_output(answer.as_text(axes));
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb fit_verb() {
  return {
      .usage = {.name = "fit",
                .summary = "which monotone function do these measurements show, and within what band?",
                .options = {{"--x", "COL", "the column of an input", true},
                            {"--y", "COL", "the column of the output"},
                            direction_options[0],
                            direction_options[1],
                            {"--confidence", "P", "how likely the band is to hold the whole curve; 0.95 by default"},
                            {"--method", "splines|msquid", "splines by default; msquid is Kay and Ungar's network"},
                            {"--hidden", "N", "with msquid, the number of hidden units; without it, the data decide"},
                            {"--clusters", "N", "with msquid, fit this many clusters of the input separately"},
                            {"--points", "N", "print this many evenly spaced points of each input"},
                            {"-o", "FILE.mo", "also write a Modelica function that carries the band"},
                            {"--name", "F", "the function's name; without it, the file's"},
                            json_option,
                            report_option},
                .example = "--x level --y flow --increasing\n--x flow --y head --decreasing -o PumpHead.mo\n"
                           "--x speed --x flow --y head --increasing speed --decreasing flow -o PumpMap.mo"},
      .run = fit_table,
      .reads_model = false};
}

}  // namespace settle
