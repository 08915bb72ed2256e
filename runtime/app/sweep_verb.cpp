#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <thread>
#include <utility>

#include "runtime/app/in_order.h"
#include "runtime/app/steady_answer.h"
#include "runtime/app/sweep_output.h"
#include "runtime/app/sweep_ranks.h"
#include "runtime/app/sweep_sample.h"
#include "runtime/app/table_options.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/io/progress.h"
#include "runtime/io/result_file.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr int most_threads = 4096;

constexpr Option cases_option{"--cases", "FILE.csv", "a case in each row, under a header of parameters and inputs"};
constexpr Option grid_option{"--grid", "NAME=FROM:TO:COUNT",
                             "evenly spaced values, for each case; the last varies fastest", true};
constexpr Option summary_option{"--summary", "", "instead of rows, each variable's range over the converged cases"};
constexpr Option threads_option{"--threads", "N", "by default, one for each core"};
constexpr Option shard_option{"--shard", "I/N", "only part I of N consecutive parts of the cases; I runs from 1 to N"};

bool are_same_file(const std::string& one, const std::string& other) {
  struct stat first{};
  struct stat second{};
  return ::stat(one.c_str(), &first) == 0 && ::stat(other.c_str(), &second) == 0 && S_ISREG(first.st_mode) &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

CaseTable case_table_of(const Request& request) {
  const std::optional<std::string> path = request.line.value(cases_option.name);
  if (!path) return {};
  if (are_same_file(*path, request.line.value(table_file_option.name).value_or(""))) {
    throw UsageError(concat("-o would overwrite the cases in '", *path, "'"));
  }
  CaseTable table(request.simulator.model, *path);
  for (const Diagnostic& warning : table.warnings()) request.messages(to_text(warning));
  return table;
}

Cases cases_of(const Request& request) {
  const FlatModel& model = request.simulator.model;
  std::vector<GridAxis> axes;
  for (const std::string& axis : request.line.values(grid_option.name)) axes.push_back(parse_grid_axis(model, axis));
  Cases cases(model, case_table_of(request), std::move(axes));
  if (cases.symbols().empty()) throw UsageError("a sweep needs --cases FILE.csv or --grid NAME=FROM:TO:COUNT");
  for (const Setting& setting : request.settings) {
    if (std::ranges::find(cases.symbols(), setting.symbol) == cases.symbols().end()) continue;
    throw UsageError(concat("'", name_of(model, setting.symbol), "' is both varied and given by --set"));
  }
  return cases;
}

/// Ranks on one machine share its cores.
int usual_threads(const Ranks* ranks) {
  if (ranks == nullptr) return usable_cores();
  const int cores = static_cast<int>(std::thread::hardware_concurrency());
  return std::clamp(cores / ranks->count_on_this_machine(), 1, usable_cores());
}

Sweep sweep_of(const Request& request, const Cases& cases) {
  const FlatModel& model = request.simulator.model;
  const CommandLine& line = request.line;
  Sweep sweep{request.simulator, request.settings, cases};
  sweep.wanted = shard_of(cases.size(), line.value(shard_option.name).value_or("1/1"));
  sweep.ranks = request.ranks;
  const std::array decisive{grid_option,   table_file_option, columns_option, summary_option, shard_option,
                            solver_option, json_option,       report_option,  Option{"--set"}};
  sweep.command_line = join(line.words_for(decisive), "\n");
  sweep.strategy = strategy_of(line);
  sweep.threads =
      static_cast<int>(line.whole_number(threads_option.name, 1, most_threads).value_or(usual_threads(request.ranks)));
  sweep.columns = line.has(columns_option.name) ? symbols_named(model, line.values(columns_option.name))
                                                : symbols_where(model, is_variable);
  if (line.has(summary_option.name)) {
    sweep.product = SweepProduct::ranges;
    return sweep;
  }
  // A row begins with these anyway.
  for (const Expr varied : cases.symbols()) std::erase(sweep.columns, varied);
  if (request.json && !line.has(table_file_option.name)) sweep.product = SweepProduct::numbers;
  return sweep;
}

/// `shares_screen` says that `deliver` prints to what may be the bar's own terminal.
SweepTally run_with_progress(const Sweep& sweep, bool shares_screen, const ChunkSink& deliver) {
  ProgressBar bar(concat("sweep of ", counted(sweep.wanted.size(), "case")));
  double done = 0;
  return collect_chunks(sweep, [&](const SweepChunk& chunk) {
    deliver(chunk);
    if (sweep.observe) sweep.observe(chunk);
    done += static_cast<double>(chunk.tally.cases);
    if (!shares_screen) bar.update(done / static_cast<double>(sweep.wanted.size()));
  });
}

/// The header waits for the first rows, so a sweep that cannot begin prints nothing.
SweepTally stream_csv(const Sweep& sweep, const TextSink& sink, bool shares_screen) {
  bool has_header = false;
  SweepTally tally = run_with_progress(sweep, shares_screen, [&](const SweepChunk& chunk) {
    if (!std::exchange(has_header, true)) sink(csv_header(sweep));
    sink(chunk.csv);
  });
  if (!has_header) sink(csv_header(sweep));
  return tally;
}

SweepTally stream_json(const Sweep& sweep, JsonWriter& json) {
  json.key("columns").array(row_headings(sweep)).key("rows").begin_array();
  SweepTally tally =
      run_with_progress(sweep, output_is_terminal(), [&](const SweepChunk& chunk) { write_rows(json, sweep, chunk); });
  json.end_array();
  return tally;
}

SweepTally find_ranges(const Sweep& sweep) {
  return run_with_progress(sweep, false, [](const SweepChunk&) {});
}

SweepTally write_table(const Sweep& sweep, const std::string& path) {
  ResultFile file(path);
  const bool has_rows = sweep.product == SweepProduct::csv;
  SweepTally tally =
      has_rows ? stream_csv(sweep, [&](std::string_view text) { file.write(text); }, false) : find_ranges(sweep);
  if (!has_rows) file.write(ranges_as_csv(sweep, tally));
  file.commit();
  return tally;
}

SweepTally run_and_print(const Request& request, const Sweep& sweep) {
  const std::optional<std::string> path = request.line.value(table_file_option.name);
  if (!path && sweep.product == SweepProduct::csv) return stream_csv(sweep, request.output, output_is_terminal());
  JsonWriter json(request.output);
  json.begin_object();
  SweepTally tally = path                                     ? write_table(sweep, *path)
                     : sweep.product == SweepProduct::numbers ? stream_json(sweep, json)
                                                              : find_ranges(sweep);
  if (request.json) {
    write_tally(json, sweep, tally);
    json.end_object();
  } else if (sweep.product == SweepProduct::ranges) {
    request.output(summary_as_text(sweep, tally));
  }
  return tally;
}

/// Counts the cases that ended badly, and solves the first of them again to say why.
std::string explanation(const Sweep& sweep, const CaseCount& bad, CaseStatus status) {
  if (bad.count == 0) return "";
  const bool has_failed = status == CaseStatus::failed;
  const Severity severity = status == CaseStatus::warned ? Severity::warning : Severity::error;
  const std::string outcome =
      has_failed ? "failed" : concat("violated an assertion", status == CaseStatus::warned ? " of level warning" : "");
  const FlatModel& model = sweep.simulator.model;
  std::vector<double> values;
  sweep.cases.fill(bad.first, 1, values);
  Settings settings = sweep.settings;
  std::vector<std::string> assignments;
  for (std::size_t i = 0; i < values.size(); ++i) {
    settings.push_back({sweep.cases.symbols()[i], values[i], values[i]});
    assignments.push_back(concat(name_of(model, settings.back().symbol), "=", values[i]));
  }
  const std::string count =
      to_text({.message = concat(bad.count, " of ", counted(sweep.wanted.size(), "case"), " ", outcome,
                                 "; the first is case ", bad.first + 1, ", with ", list_in_words(assignments)),
               .severity = severity});
  try {
    const SteadyState alone = solve_steady_state(sweep.simulator, settings, sweep.strategy);
    if (!has_failed || !alone.summary.converged) return count + complaints_about(model, alone);
    return count +
           to_text(
               {.message =
                    "`steady` solves that case, because it searches for longer beyond the end of the nominal solution",
                .help = "give the sweep a nominal case on that side, with other defaults for what it varies",
                .severity = Severity::warning});
  } catch (const UsageError& error) {
    return count + to_text({.message = error.what()});
  } catch (const InputError& error) {
    return count + error.what();
  }
}

ExitStatus run_sweep_verb(const Request& request) {
  const Cases cases = cases_of(request);
  Sweep sweep = sweep_of(request, cases);
  const SteadyProgram& steady = request.simulator.steady();  // before there are threads
  SweepSample sample(sweep);
  if (request.wants_report()) sweep.observe = [&](const SweepChunk& chunk) { sample.add(chunk); };
  if (sweep.ranks != nullptr && sweep.ranks->own() != 0) {
    supply_chunks(sweep);
    return ExitStatus::answered;
  }
  if (steady.warning) request.messages(to_text(*steady.warning));
  if (sweep.strategy == Strategy::automatic && !steady.system.plan.obstacle.empty()) {
    request.messages(to_text(warning_about_lanes(request.simulator.model, steady.system.plan)));
  }
  const SweepTally tally = run_and_print(request, sweep);
  const JsonSource counts = [&](const TextSink& sink) {
    JsonWriter json(sink);
    write_tally(json.begin_object(), sweep, tally);
    json.end_object();
  };
  write_report(request.line,
               {"sweep", request.simulator.model, counts, [&](const TextSink& sink) { sample.write_json(sink); }});
  request.messages(explanation(sweep, tally.failed, CaseStatus::failed));
  request.messages(explanation(sweep, tally.violated, CaseStatus::assertion_violated));
  request.messages(explanation(sweep, tally.warned, CaseStatus::warned));
  if (tally.failed.count > 0) return ExitStatus::no_full_answer;
  return tally.violated.count > 0 ? ExitStatus::assertion_violated : ExitStatus::answered;
}

}  // namespace

Verb sweep_verb() {
  return {{.name = "sweep",
           .summary = "find many operating points, as CSV with a row for each case",
           .options = {cases_option, grid_option, at_option, table_file_option, columns_option, summary_option,
                       threads_option, shard_option, solver_option},
           .example = "--cases conditions.csv -o results.csv\n"
                      "--grid speed=2400:3400:11 --grid load=0.5:2:16 --columns flow,head\n"
                      "--grid speed=2400:3400:1000000 --summary\n"
                      "--cases conditions.csv --shard 3/8 -o part3.csv"},
          run_sweep_verb};
}

}  // namespace settle
