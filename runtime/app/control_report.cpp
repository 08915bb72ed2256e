#include "runtime/app/control_report.h"

#include "runtime/app/interruption.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/support/text.h"
#include "runtime/verify/controller_text.h"

namespace settle {
namespace {

std::string recurrence_in_words(const std::string& goal, std::optional<double> absence) {
  if (!absence) return concat("It is not known whether ", goal, " comes true again and again.");
  return concat(goal, " comes true again and again, each time within ", proved_in_words({}, *absence, 1), ".");
}

void write_recurrences(JsonWriter& json, std::span<const std::string> goals,
                       std::span<const std::optional<double>> absences) {
  json.key("recur").begin_array();
  for (std::size_t k = 0; k < goals.size(); ++k) {
    json.begin_object().member("goal", goals[k]).member("always", absences[k] ? "yes" : "unknown");
    if (const std::optional<double> absence = absences[k]) json.member("longest_absence", *absence);
    json.end_object();
  }
  json.end_array();
}

/// A line break in a goal would end the comment.
std::string as_comment(std::string text) {
  std::ranges::replace_if(text, [](char each) { return each == '\n' || each == '\r'; }, ' ');
  return concat("// ", text, "\n");
}

std::string what_is_proved(const Request& request, const verifying::ProvedController& proved, const GoalTexts& goals) {
  const FlatModel& plant = request.simulator.equations();
  std::string text = as_comment(concat("A controller for ", plant.name, ", which Settle found and proved",
                                       request.settings.empty() ? "." : " with the values and ranges of --set."));
  if (!plant.assertions.empty()) text += as_comment("Every assertion holds.");
  if (proved.latest_arrival) {
    text += as_comment(concat(join(goals.reached, " and "), " is always reached, by time ",
                              proved_in_words({}, *proved.latest_arrival, 1), "."));
  }
  for (std::size_t k = 0; k < goals.recurring.size(); ++k)
    text += as_comment(recurrence_in_words(goals.recurring[k], proved.longest_absences[k]));
  return text;
}

ExitStatus report_no_controller(const Request& request, const std::string& obstacle) {
  const FlatModel& plant = request.simulator.equations();
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    note_interruption(json.begin_object()).member("found", false).member("obstacle", obstacle).end_object();
  };
  const std::string message = "no switching rule was found: " + obstacle;
  write_report(request.line, {"synthesize", plant, as_json, text_source(message)});
  if (request.json) as_json(request.output);
  request.messages(to_text({.place = plant.place, .message = message, .help = "--landmark adds thresholds to try"}));
  return ExitStatus::no_full_answer;
}

}  // namespace

ExitStatus report_synthesis(const Request& request, const verifying::Synthesis& result, const GoalTexts& goals,
                            AtomicFile* file) {
  if (!result.found) return report_no_controller(request, result.obstacle);
  const FlatModel& plant = request.simulator.equations();
  const verifying::ProvedController& proved = *result.found;
  const verifying::ControllerText text = verifying::write_controller(plant, proved.controller);
  const std::string model = what_is_proved(request, proved, goals) + text.model;
  const std::string rule = proved.rule ? verifying::when_equation(plant, *proved.rule) : text.equations;
  if (file != nullptr) {
    file->write(model);
    file->commit();
  }
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    note_interruption(json.begin_object()).member("found", true).member("rule", rule).member("model", model);
    if (proved.latest_arrival) json.member("latest", *proved.latest_arrival);
    const std::vector<std::optional<double>> absences(proved.longest_absences.begin(), proved.longest_absences.end());
    if (!absences.empty()) write_recurrences(json, goals.recurring, absences);
    json.end_object();
  };
  write_report(request.line, {"synthesize", plant, as_json, text_source(proved.rule ? rule : model)});
  if (request.json) {
    as_json(request.output);
  } else if (proved.rule && file == nullptr) {
    request.output(concat("// Every assertion holds with this rule. Declare ", name_of(plant, proved.rule->input),
                          " without `input`, and with fixed = true.\n", rule));
  } else {
    request.output(model);
  }
  return ExitStatus::answered;
}

ExitStatus report_recurrence(const Request& request, std::span<const std::string> goals,
                             std::span<const std::optional<double>> absences) {
  std::string text;
  for (std::size_t k = 0; k < goals.size(); ++k) text += recurrence_in_words(goals[k], absences[k]) + "\n";
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    write_recurrences(note_interruption(json.begin_object()), goals, absences);
    json.end_object();
  };
  write_report(request.line, {"recur", request.simulator.equations(), as_json, text_source(text)});
  if (request.json) {
    as_json(request.output);
  } else {
    request.output(text);
  }
  return std::ranges::count(absences, std::optional<double>()) == 0 ? ExitStatus::answered : ExitStatus::no_full_answer;
}

}  // namespace settle
