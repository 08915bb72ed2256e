#include <algorithm>

#include "runtime/app/in_order.h"
#include "runtime/app/interruption.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/timeline.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/app/witness_json.h"
#include "runtime/envelope/envelope.h"
#include "runtime/io/csv_cells.h"
#include "runtime/io/json.h"
#include "runtime/io/progress.h"
#include "runtime/io/table.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Interval inner_at(const Envelope& envelope, std::size_t time, std::size_t variable) {
  return time < envelope.inner.at_times.size() ? envelope.inner.at_times[time][variable] : Interval::empty();
}

/// The whole line beyond the end of the proof.
Interval outer_at(const Envelope& envelope, std::size_t time, std::size_t variable) {
  return time < envelope.outer.at_times.size() ? envelope.outer.at_times[time][variable] : Interval::whole();
}

void write_nominal(const TextSink& sink, const FlatModel& model, const Envelope& envelope) {
  const std::vector<Expr>& variables = envelope.model.variables;
  const std::vector<double>& values = envelope.inner.nominal;
  JsonWriter json(sink);
  json.begin_object().key("nominal").begin_object();
  for (std::size_t variable = 0; variable < variables.size(); ++variable) {
    json.key(name_of(model, variables[variable])).begin_array();
    for (std::size_t k = variable; k < values.size(); k += variables.size()) json.value(values[k]);
    json.end_array();
  }
  json.end_object().end_object();
}

void write_json(const TextSink& sink, const FlatModel& model, const Envelope& envelope, std::span<const double> times) {
  JsonWriter json(sink);
  const auto write_ranges = [&](std::string_view key, std::size_t count, const auto& range_at) {
    json.key(key).begin_object();
    for (std::size_t variable = 0; variable < envelope.model.variables.size(); ++variable) {
      json.key(name_of(model, envelope.model.variables[variable])).begin_array();
      for (std::size_t time = 0; time < count; ++time) {
        const Interval range = range_at(time, variable);
        json.range(range.low(), range.high());
      }
      json.end_array();
    }
    json.end_object();
  };
  const Enclosure& outer = envelope.outer;
  note_interruption(json.begin_object());
  const std::size_t proved = outer.at_times.size();
  json.member("complete", envelope.is_complete).key("time").array(times.first(proved));
  write_ranges("outer", proved, [&](std::size_t time, std::size_t k) { return outer.at_times[time][k]; });
  write_ranges("inner", proved, [&](std::size_t time, std::size_t k) { return inner_at(envelope, time, k); });
  write_ranges("between", outer.between_times.size(),
               [&](std::size_t time, std::size_t k) { return outer.between_times[time][k]; });
  json.member("gap", envelope.gap).member("pieces", envelope.pieces);
  if (!envelope.is_complete) {
    json.member("reached", outer.reached).member("obstacle", outer.obstacle);
    json.key("unproved").begin_object().key("time").array(times.subspan(proved));
    write_ranges("inner", times.size() - proved,
                 [&](std::size_t time, std::size_t k) { return inner_at(envelope, proved + time, k); });
    json.end_object();
  }
  json.key("assertions").begin_array();
  for (std::size_t k = 0; k < envelope.verdicts.size(); ++k) {
    json.begin_object().member("message", model.assertions[k].message).member("verdict", name_of(envelope.verdicts[k]));
    if (const auto& witness = envelope.inner.counterexamples[k])
      write_witness(json.key("witness"), envelope.model, *witness);
    json.end_object();
  }
  json.end_array().end_object();
}

std::string as_csv(const FlatModel& model, const Envelope& envelope, std::span<const double> times) {
  std::string text = "time";
  for (const Expr variable : envelope.model.variables) {
    for (const char* end : {" outer low", " outer high", " inner low", " inner high"})
      append_csv_text(text += ',', name_of(model, variable) + end);
  }
  for (std::size_t time = 0; time < times.size(); ++time) {
    append_csv_number(text += '\n', times[time]);
    for (std::size_t k = 0; k < envelope.model.variables.size(); ++k) {
      for (const Interval range : {outer_at(envelope, time, k), inner_at(envelope, time, k)}) {
        append_csv_number(text += ',', range.low());
        append_csv_number(text += ',', range.high());
      }
    }
  }
  return text + '\n';
}

std::string in_words(const FlatModel& flat, const UncertainModel& model, const Counterexample& witness) {
  std::vector<std::string> facts;
  facts.reserve(witness.numbers.size());
  for (std::size_t k = 0; k < witness.numbers.size(); ++k)
    facts.push_back(concat(model.numbers[k].name, " = ", witness.numbers[k]));
  for (const auto& [time, input, value] : witness.input_changes) {
    facts.push_back(concat(model.inputs[input].name, " = ", value, " from time ", time_in_words(flat, time)));
  }
  if (!witness.remark.empty()) facts.push_back(witness.remark);
  return concat("at time ", time_in_words(flat, witness.time), facts.empty() ? "" : ", with ",
                list_in_words(facts, 20));
}

std::string headline(const FlatModel& model, const Envelope& envelope, std::span<const double> times) {
  const std::string gap =
      concat("the proved ranges are at most ", rounded_digits(100 * envelope.gap, envelope.gap < 1 ? 2 : 4),
             " % wider than those reached");
  const std::string stop = time_in_words(model, times.back());
  if (envelope.is_complete) return concat("proved to the stop time ", stop, "; ", gap);
  return concat("proved only to time ", time_in_words(model, envelope.outer.reached), " of ", stop,
                envelope.outer.at_times.size() > 1 ? "; until then, " + gap : "");
}

std::string as_text(const Request& request, const Envelope& envelope, std::span<const double> times) {
  const FlatModel& model = request.simulator.equations();
  std::string text = concat(model.name, ": ", headline(model, envelope, times), "\n");
  for (std::size_t k = 0; k < envelope.model.variables.size(); ++k) {
    const Declaration& declaration = model.declaration_of(envelope.model.variables[k]);
    text += concat("\n", name_of(model, envelope.model.variables[k]),
                   declaration.unit.empty() ? "" : " [" + declaration.unit + "]",
                   declaration.description.empty() ? "" : "  ", declaration.description, "\n");
    TextTable table(std::vector(5, Align::right));
    table.add_row({"time", "proved from", "to", "reached from", "to"});
    for (const std::size_t time : rows_for_people(request, times.size())) {
      const Interval outer = outer_at(envelope, time, k);
      const Interval inner = inner_at(envelope, time, k);
      table.add_row({rounded_digits(times[time], digits_to_tell_apart(times.front(), times.back())),
                     proved_in_words(declaration, outer.low(), -1), proved_in_words(declaration, outer.high(), 1),
                     value_in_words(declaration, inner.low()), value_in_words(declaration, inner.high())});
    }
    text += table.to_text("  ");
  }
  for (std::size_t k = 0; k < envelope.verdicts.size(); ++k) {
    const std::string_view verdict = name_of(envelope.verdicts[k]);
    text += concat(k == 0 ? "\n" : "", request.verdict(verdict), std::string(10 - verdict.size(), ' '),
                   model.origins[model.assertions[k].origin].text, "\n");
  }
  return text;
}

ExitStatus report_shortfalls(const Request& request, const Envelope& envelope) {
  const FlatModel& model = request.simulator.equations();
  ExitStatus status = envelope.is_complete ? ExitStatus::answered : ExitStatus::no_full_answer;
  if (!envelope.is_complete) {
    request.messages(
        to_text({model.place, concat("the proof ends at time ", time_in_words(model, envelope.outer.reached), ": ",
                                     envelope.outer.obstacle)}));
  }
  if (!envelope.smooth_obstacle.empty()) {
    request.messages(
        to_text({.place = model.place,
                 .message = concat("from time ", time_in_words(model, envelope.boxes_from),
                                   " on only boxes are proved, which may be loose: ", envelope.smooth_obstacle),
                 .severity = Severity::warning}));
  }
  warn_of_held_inputs(request);
  if (envelope.inner.is_left_to_rounding) {
    request.messages(to_text({.place = model.place,
                              .message = "no behaviour is simulated, as rounding would decide a tie between constants",
                              .severity = Severity::warning}));
  }
  warn_of_straying(request, envelope.straying_variables);
  for (std::size_t k = 0; k < envelope.verdicts.size(); ++k) {
    const Assertion& assertion = model.assertions[k];
    if (envelope.verdicts[k] == AssertionVerdict::holds) continue;
    const auto& witness = envelope.inner.counterexamples[k];
    request.messages(
        to_text({.place = model.origins[assertion.origin].place,
                 .message = witness ? concat("an assertion is violated ", in_words(model, envelope.model, *witness),
                                             ": ", assertion.message)
                                    : concat("it is not known whether this assertion holds: ", assertion.message),
                 .severity = witness ? assertion.severity : Severity::warning}));
    if (assertion.severity == Severity::error)
      status = std::max(status, witness ? ExitStatus::assertion_violated : ExitStatus::no_full_answer);
  }
  return status;
}

ExitStatus run_envelope(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  const std::vector<double> times = output_times(request, 101);
  ProgressBar bar("envelope");
  const EnvelopeOptions defaults;
  const Envelope envelope =
      find_envelope(model, request.settings, output_columns(request),
                    {.times = times,
                     .gap = positive_number(request.line, gap_option, defaults.gap),
                     .time_limit = positive_number(request.line, time_limit_option, defaults.time_limit),
                     .threads = usable_cores(),
                     .progress = [&](double fraction) { bar.update(fraction); }});
  bar.clear();

  const std::optional<std::string> path = request.line.value(table_file_option.name);
  if (path) write_file(*path, as_csv(model, envelope, times));
  const JsonSource as_json = [&](const TextSink& sink) { write_json(sink, model, envelope, times); };
  if (request.json) {
    as_json(request.output);
  } else if (!path) {
    const bool wants_csv = request.line.value(table_format_option.name) == "csv";
    request.output(wants_csv ? as_csv(model, envelope, times) : as_text(request, envelope, times));
  }
  write_report(request.line,
               {"envelope", model, as_json, [&](const TextSink& sink) { write_nominal(sink, model, envelope); }});
  return report_shortfalls(request, envelope);
}

}  // namespace

Verb envelope_verb() {
  return {{.name = "envelope",
           .summary = "prove the range of every variable over time",
           .options = {stop_option, points_option, gap_option, time_limit_option, columns_option, table_format_option,
                       table_file_option},
           .example = "--stop 60 --set inflow=0.4:0.6\n--columns tank.h --points 601 -o envelope.csv"},
          run_envelope};
}

}  // namespace settle
