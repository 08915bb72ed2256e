#include <algorithm>
#include <utility>

#include "runtime/app/replay.h"
#include "runtime/app/targets.h"
#include "runtime/app/timeline.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/io/csv_cells.h"
#include "runtime/io/json.h"
#include "runtime/io/progress.h"
#include "runtime/io/result_file.h"
#include "runtime/io/table.h"
#include "runtime/simulate/doubts.h"
#include "runtime/simulate/shooting.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option tolerance_option{"--tolerance", "R", "relative; by default the experiment's Tolerance, or else 1e-6"};

constexpr Option change_option{"--change", "NAME=VALUE@TIME", "an input takes this value from that time on", true};
constexpr Option final_value_option =
    target_option("what a variable shall be at the stop time; one for each of --find");

struct Trajectory {
  std::vector<Expr> columns;
  std::vector<double> times = {};
  std::vector<std::vector<double>> values = std::vector<std::vector<double>>(columns.size());

  void add(double time, const Frame& point) {
    times.push_back(time);
    for (std::size_t k = 0; k < columns.size(); ++k) values[k].push_back(point[columns[k]]);
  }
};

std::string csv_header(const FlatModel& model, std::span<const Expr> columns) {
  std::string row = "time";
  for (const Expr column : columns) append_csv_text(row += ',', name_of(model, column));
  return row + '\n';
}

std::string csv_row(double time, std::span<const Expr> columns, const Frame& values) {
  std::string row;
  append_csv_number(row, time);
  for (const Expr column : columns) append_csv_number(row += ',', values[column]);
  return row + '\n';
}

/// As much of a trajectory as a page can show.
class PlottedTrajectory {
 public:
  PlottedTrajectory(std::span<const Expr> columns, std::size_t points)
      : stride_(points / most_points + 1),
        trajectory_{{columns.begin(), columns.begin() + std::min(std::ssize(columns), most_columns)}} {}

  void add(double time, const Frame& values, bool is_last) {
    if (seen_++ % stride_ == 0 || is_last) trajectory_.add(time, values);
  }
  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }

 private:
  static constexpr std::size_t most_points = 2000;
  static constexpr std::ptrdiff_t most_columns = 1000;

  std::size_t stride_;
  std::size_t seen_ = 0;
  Trajectory trajectory_;
};

void write_json(const TextSink& sink, const FlatModel& model, const Trajectory& trajectory,
                const SimulationSummary& summary, const Settings& found) {
  constexpr std::array<std::string_view, 4> statuses{"complete", "terminated", "violated", "failed"};
  JsonWriter json(sink);
  json.begin_object().member("status", statuses[static_cast<std::size_t>(summary.end)]);
  if (!found.empty()) {
    json.key("found").begin_object();
    for (const Setting& each : found) json.member(name_of(model, each.symbol), each.low);
    json.end_object();
  }
  json.key("time").array(trajectory.times).key("values").begin_object();
  for (std::size_t k = 0; k < trajectory.columns.size(); ++k) {
    json.key(name_of(model, trajectory.columns[k])).array(trajectory.values[k]);
  }
  json.end_object().member("steps", summary.steps).member("events", summary.events).end_object();
}

void write_text(const Request& request, const Trajectory& trajectory) {
  const FlatModel& model = request.simulator.model;
  TextTable table(std::vector(trajectory.columns.size() + 1, Align::right));
  std::vector<std::string> names{"time"};
  std::vector<std::string> units{"s"};
  for (const Expr column : trajectory.columns) {
    names.push_back(name_of(model, column));
    units.push_back(model.declaration_of(column).unit);
  }
  table.add_row(std::move(names));
  if (join(units, "") != "s") table.add_row(std::move(units));
  for (const std::size_t row : rows_for_people(request, trajectory.times.size())) {
    std::vector<std::string> cells{
        rounded_digits(trajectory.times[row], digits_to_tell_apart(trajectory.times.front(), trajectory.times.back()))};
    for (std::size_t k = 0; k < trajectory.columns.size(); ++k) {
      cells.push_back(value_in_words(model.declaration_of(trajectory.columns[k]), trajectory.values[k][row]));
    }
    table.add_row(std::move(cells));
  }
  request.output(table.to_text());
}

double tolerance_of(const Request& request) {
  const double tolerance =
      request.line.number(tolerance_option.name).value_or(request.simulator.model.experiment.tolerance.value_or(1e-6));
  if (!(tolerance > 0 && tolerance < 1))
    throw UsageError(concat("the tolerance must lie between 0 and 1, not at ", tolerance));
  return tolerance;
}

std::vector<InputChange> changes_of(const Request& request) {
  const FlatModel& model = request.simulator.model;
  std::vector<InputChange> changes;
  for (const std::string& change : request.line.values(change_option.name)) {
    const auto [name, text] = split_assignment(change);
    const Expr input = settable_symbol(model, name);
    if (model.role_of(input) != Role::input)
      throw UsageError(concat("only an input can change, and '", name, "' is a parameter"));
    const std::size_t at = text.rfind('@');
    const std::optional<double> value = parse_value(model, input, text.substr(0, at));
    const std::optional<double> time = at == std::string::npos ? std::nullopt : parse_number(text.substr(at + 1));
    if (!value || !time) throw UsageError(concat("--change needs NAME=VALUE@TIME, not '", change, "'"));
    changes.push_back({*time, input, *value});
  }
  std::ranges::stable_sort(changes, {}, &InputChange::time);
  return changes;
}

/// Searches for the values that `--find` asks for, and says what came of it.
ShootingResult meet_targets(const Request& request, const SimulationOptions& options) {
  const FlatModel& model = request.simulator.model;
  const Targets targets = parse_targets(model, request.line);
  if (targets.sought.empty()) return {{}, options.tolerance, std::nullopt};
  ShootingResult result = find_parameters(request.simulator, request.settings, options, targets.sought, targets.values);
  const bool is_one = targets.sought.size() == 1;
  if (result.failure) {
    result.failure->message += concat("; the trajectory is that of the given ", is_one ? "value" : "values");
    request.messages(to_text(*result.failure));
    return result;
  }
  std::vector<std::string> values;
  for (const Setting& each : result.found) values.push_back(concat(name_of(model, each.symbol), " = ", each.low));
  std::string line = join(values, ", ") + (is_one ? " meets the target" : " meet the targets");
  if (result.tolerance != options.tolerance) line += concat(", with --tolerance ", rounded_digits(result.tolerance));
  const bool is_for_people = !request.json && request.line.value(table_format_option.name) != "csv";
  (is_for_people ? request.output : request.messages)(line + '\n');
  return result;
}

ExitStatus run_simulate(const Request& request) {
  const std::vector<double> times = output_times(request, 501);
  const std::vector<InputChange> changes = changes_of(request);
  const Settings starts = set_starts(request.simulator.model, request.line.values("--set"));
  SimulationOptions options{times, tolerance_of(request), changes, starts};
  const Simulator& simulator = request.simulator;
  const ShootingResult shooting = meet_targets(request, options);
  options.tolerance = shooting.tolerance;
  Settings settings = request.settings;
  settings.insert(settings.end(), shooting.found.begin(), shooting.found.end());
  Trajectory trajectory{output_columns(request)};
  std::optional<ResultFile> file;
  if (const auto path = request.line.value(table_file_option.name)) file.emplace(*path);
  const bool streams = file || (!request.json && request.line.value(table_format_option.name) == "csv");
  std::string unwritten = csv_header(request.simulator.model, trajectory.columns);

  std::optional<PlottedTrajectory> plotted;
  if (request.wants_report()) plotted.emplace(trajectory.columns, times.size());
  ProgressBar progress("simulate");
  const SimulationSummary summary = simulate(simulator, settings, options, [&](double time, const Frame& values) {
    if (streams) {
      const std::string text = std::exchange(unwritten, "") + csv_row(time, trajectory.columns, values);
      file ? file->write(text) : request.output(text);
    }
    if (file || !streams)
      progress.update(times.size() > 1 ? (time - times.front()) / (times.back() - times.front()) : 1);
    if (plotted) plotted->add(time, values, time == times.back());
    if (!streams || request.json) trajectory.add(time, values);
  });
  progress.clear();

  if (file && unwritten.empty()) file->commit();
  if (request.json) {
    write_json(request.output, simulator.model, trajectory, summary, shooting.found);
  } else if (!trajectory.times.empty()) {
    write_text(request, trajectory);
  }
  const JsonSource plot = [&](const TextSink& sink) {
    write_json(sink, simulator.model, plotted->trajectory(), summary, shooting.found);
  };
  const JsonSource remark = [&](const TextSink& sink) {
    JsonWriter(sink)
        .begin_object()
        .member("left_out", trajectory.columns.size() - plotted->trajectory().columns.size())
        .end_object();
  };
  write_report(request.line, {"simulate", simulator.model, plot, remark});
  for (const Diagnostic& warning : summary.warnings) request.messages(to_text(warning));
  if (!summary.tiny_states.empty())
    request.messages(to_text(warning_about_tiny_states(simulator.model, summary.tiny_states)));
  if (summary.cause) request.messages(to_text(*summary.cause));
  if (summary.end == SimulationSummary::End::failed || shooting.failure) return ExitStatus::no_full_answer;
  return summary.end == SimulationSummary::End::assertion_violated ? ExitStatus::assertion_violated
                                                                   : ExitStatus::answered;
}

}  // namespace

Verb simulate_verb() {
  return {{.name = "simulate",
           .summary = "follow the nominal trajectory",
           .options = {stop_option, points_option, tolerance_option, columns_option, table_format_option,
                       table_file_option, change_option, find_option, final_value_option},
           .example = "--stop 60 --points 13\n--columns tank.h,pump -o trajectory.csv\n--stop 10 --find inflow "
                      "--target tank.h=10\n--find force,duration --target x=1 --target v=0"},
          run_simulate};
}

}  // namespace settle
