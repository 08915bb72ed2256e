#include "runtime/envelope/witness_judge.h"

#include <algorithm>
#include <cmath>

#include "runtime/number/vectors.h"

namespace settle::witnessing {
namespace {

/// Adds a point to the graph of a function, unless it would then fall somewhere.
bool add_rising(std::map<double, double>& graph, double x, double y) {
  const double noise = 1e-12 * std::abs(y);
  const auto [here, is_new] = graph.emplace(x, y);
  if (!is_new) return std::abs(here->second - y) <= noise;
  return (here == graph.begin() || std::prev(here)->second <= y + noise) &&
         (std::next(here) == graph.end() || std::next(here)->second >= y - noise);
}
}  // namespace

BehaviourJudge::BehaviourJudge(const WitnessProgram& program, const UncertainModel& uncertain,
                               std::span<const double> times, bool heeds_limits)
    : program_(program),
      dynamics_(program.simulator.dynamics()),
      uncertain_(uncertain),
      times_(times),
      heeds_limits_(heeds_limits),
      shortest_spell_(std::max(1e-6 * (times.back() - times.front()), 1e-13 * std::abs(times.back()))),
      last_event_(times.front()),
      outcome_{{},
               std::vector<Outcome::ClaimRecord>(uncertain.claims.size()),
               std::vector<Outcome::BandRecord>(program.bands.size()),
               std::vector<bool>(times.size())},
      failing_since_(uncertain.claims.size(), Interval::infinity),
      approaches_(dynamics_.switches.each.size()),
      band_samples_(program.bands.size()) {}

void BehaviourJudge::add_row(double time, const Frame& values) {
  // A run that `terminate` ends has a row of its own.
  if (rows_ == times_.size() || time != times_[rows_]) return;
  ++rows_;
  for (const Expr variable : uncertain_.variables) outcome_.values.push_back(values[variable]);
}

void BehaviourJudge::note_event(double time) {
  last_event_ = time;
  if (time == times_.front()) return;
  for (auto row = std::ranges::lower_bound(times_, time - shortest_spell_);
       row != times_.end() && *row <= time + shortest_spell_; ++row) {
    outcome_.is_beside_an_event[row - times_.begin()] = true;
  }
}

/// The last look before an event is at its time, and so is each of its passes.
void BehaviourJudge::note_sides(const Moment& moment) {
  const double rounding = 1e-12 * (std::abs(times_.front()) + std::abs(times_.back()));
  const auto row = std::ranges::lower_bound(times_, moment.time - rounding);
  if (row == times_.end() || *row > moment.time + rounding || (uncertain_.carried.empty() && approaches_.empty()))
    return;
  const std::size_t count = uncertain_.variables.size();
  outcome_.during_events.resize(times_.size() * count, Interval::empty());
  for (std::size_t k = 0; k < count; ++k) {
    Interval& range = outcome_.during_events[(row - times_.begin()) * count + k];
    range = hull(range, moment.frame[uncertain_.variables[k]]);
  }
}

/// False if one has changed after creeping up to its level. The true behaviour may never get there.
bool BehaviourJudge::switches_are_clear(const Moment& moment) {
  if (approaches_.empty()) return true;
  const std::span<const double> distances = moment.frame.evaluate(dynamics_.switches.distances);
  for (std::size_t k = 0; k < approaches_.size(); ++k) {
    Approach& approach = approaches_[k];
    const double held = moment.frame[dynamics_.switches.each[k].held];
    const double lingered = moment.time - approach.near_since;
    if (std::exchange(approach.held, held) != held) {
      if (lingered > std::max(shortest_spell_, 0.02 * (moment.time - last_event_))) return false;
      approach.near_since = Interval::infinity;
    }
    if (moment.is_event) continue;
    const double distance = std::abs(distances[k]);
    approach.farthest = std::fmax(approach.farthest, distance);
    const bool is_near =
        distance < 1e-7 * approach.farthest && (distance > 0 || lingered > 0) && moment.time > last_event_;
    approach.near_since = is_near ? std::min(approach.near_since, moment.time) : Interval::infinity;
  }
  return true;
}

bool BehaviourJudge::bands_stay_monotone(Frame& frame) {
  if (program_.bands.empty()) return true;
  const std::span<const double> results = frame.evaluate(program_.band_uses);
  for (std::size_t use = 0; use < (is_first_look_ ? program_.band_of_use.size() : program_.uses_in_motion); ++use) {
    if (!all_finite(results.subspan(2 * use, 2))) continue;  // in a branch that is not taken
    const double argument = results[2 * use];
    const double value = results[2 * use + 1];
    const std::size_t band = program_.band_of_use[use];
    Outcome::BandRecord& record = outcome_.bands[band];
    record = {hull(record.arguments, argument), hull(record.values, value)};
    if (!add_rising(band_samples_[band], argument, program_.bands[band].direction * value)) return false;
  }
  return true;
}

void BehaviourJudge::note_margin(std::size_t claim, double margin, const Moment& moment) {
  Outcome::ClaimRecord& record = outcome_.claims[claim];
  const int assertion = uncertain_.claims[claim].assertion;
  if (!record.time_of_failure && moment.time - failing_since_[claim] >= shortest_spell_)
    record.time_of_failure = failing_since_[claim];
  if (moment.is_event && !is_first_look_ && !uncertain_.claims[claim].is_inside_when) return;
  if (margin < record.least_margin) {
    record.least_margin = margin;
    record.time_of_least = moment.time;
  }
  if (record.time_of_failure) return;
  const bool fails = margin < 0 && moment.frame.evaluate(dynamics_.conditions)[assertion] != 1;
  if (fails && (moment.is_event || moment.time == times_.front())) record.time_of_failure = moment.time;
  if (!moment.is_event)
    failing_since_[claim] = fails ? std::min(failing_since_[claim], moment.time) : Interval::infinity;
}

bool BehaviourJudge::counts(const Moment& moment) {
  Frame& frame = moment.frame;
  for (std::size_t k = 0; k < program_.peaks.size(); ++k) {
    frame[program_.peaks[k]] = std::fmax(frame[program_.peaks[k]], std::abs(frame[program_.moving[k]]));
  }
  if (!switches_are_clear(moment) || !bands_stay_monotone(frame)) return false;
  if (moment.is_event) note_event(moment.time);
  note_sides(moment);
  if (!uncertain_.claims.empty()) {
    const std::span<const double> margins = frame.evaluate(program_.margins);
    margins_.assign(margins.begin(), margins.end());
  }
  for (std::size_t k = 0; k < margins_.size() && heeds_limits_ && (is_first_look_ || !moment.is_event); ++k) {
    if (uncertain_.claims[k].assertion < 0 && margins_[k] < 0) return false;
  }
  for (std::size_t k = 0; k < margins_.size(); ++k) {
    if (uncertain_.claims[k].assertion >= 0) note_margin(k, margins_[k], moment);
  }
  is_first_look_ = false;
  return true;
}

}  // namespace settle::witnessing
