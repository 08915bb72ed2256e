// Part of runtime/app/bounds_answer.h
#include "runtime/app/bounds_answer.h"
#include "runtime/app/interruption.h"
#include "runtime/io/json.h"

namespace settle {
namespace {

void write_values(JsonWriter& json, const FlatModel& model, std::span<const SymbolValue> values) {
  json.begin_object();
  for (const auto& [symbol, value] : values) {
    json.key(name_of(model, symbol));
    if (model.declaration_of(symbol).type == Type::boolean) {
      json.value(value != 0);
    } else {
      json.value(value);
    }
  }
  json.end_object();
}

/// An inner range is left out until a solution is found.
void write_ranges(JsonWriter& json, const FlatModel& model, std::span<const SymbolRange> ranges,
                  Interval SymbolRange::* which) {
  json.begin_object();
  for (const SymbolRange& range : ranges) {
    const Interval ends = range.*which;
    // Adding zero turns -0 into 0.
    if (!ends.is_empty()) json.key(name_of(model, range.symbol)).range(ends.low() + 0.0, ends.high() + 0.0);
  }
  json.end_object();
}

void write_causes(JsonWriter& json, const FlatModel& model, const Causes& causes) {
  write_values(json.begin_object().key("parameters"), model, causes.values);
  if (!causes.band_positions.empty()) json.key("band_positions").array(causes.band_positions);
  json.end_object();
}

void write_mode(JsonWriter& json, const FlatModel& model, const Mode& mode) {
  write_values(json.begin_object().key("discrete"), model, mode.discrete);
  write_ranges(json.key("outer"), model, mode.ranges, &SymbolRange::outer);
  write_ranges(json.key("inner"), model, mode.ranges, &SymbolRange::inner);
  json.key("reached_at").begin_object();
  for (const SymbolRange& range : mode.ranges) {
    if (range.reached_at[0].empty()) continue;
    json.key(name_of(model, range.symbol)).begin_array();
    for (const std::vector<SymbolValue>& values : range.reached_at) write_values(json, model, values);
    json.end_array();
  }
  json.end_object();
  if (const std::optional<BranchStop>& stop = mode.branch_stop) {
    json.key("stop").begin_object().member("obstacle", describe_stop(model, mode).message).member("share", stop->share);
    write_causes(json.key("near"), model, stop->near);
    write_ranges(json.key("outer"), model, stop->ranges_so_far, &SymbolRange::outer);
    json.end_object();
  }
  json.end_object();
}

void write_members(JsonWriter& json, const FlatModel& model, const SteadyBounds& bounds, bool is_branch) {
  json.member("complete", bounds.is_complete()).member("scope", is_branch ? "branch" : "all");
  json.member("boxes", bounds.boxes).key("modes").begin_array();
  for (const Mode& mode : bounds.modes) write_mode(json, model, mode);
  json.end_array().key("assertions").begin_array();
  for (std::size_t k = 0; k < bounds.verdicts.size(); ++k) {
    const AssertionResult& verdict = bounds.verdicts[k];
    json.begin_object().member("message", model.assertions[k].message).member("verdict", word_for(verdict));
    if (verdict.witness) write_causes(json.key("witness"), model, *verdict.witness);
    json.end_object();
  }
  json.end_array();
}

}  // namespace

void write_bounds_json(const TextSink& sink, const FlatModel& model, const BoundsAnswer& answer) {
  JsonWriter json(sink);
  note_interruption(json.begin_object());
  write_members(json, model, answer.bounds, answer.is_branch);
  if (answer.branch) {
    write_members(json.key("branch").begin_object(), model, *answer.branch, true);
    json.end_object();
  }
  json.end_object();
}

}  // namespace settle
