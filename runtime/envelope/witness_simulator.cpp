#include "runtime/envelope/witness_simulator.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/witness_judge.h"

namespace settle::witnessing {
namespace {

constexpr double search_tolerance = 2e-8;
constexpr double rough_replay_tolerance = 4e-6;
constexpr long evaluations_for_a_run = 200'000;
constexpr long evaluations_for_each_stop = 1500;
/// In operations, beside those of the model.
constexpr long cost_of_an_evaluation = 20;
}  // namespace

BehaviourSimulator::BehaviourSimulator(const FlatModel& model, const UncertainModel& uncertain,
                                       std::span<const double> times, bool heeds_limits)
    : uncertain_(uncertain), program_(model, uncertain), heeds_limits_(heeds_limits) {
  // What is only looked at, and does not steer the error control, must be looked at often.
  const bool watches =
      !model.assertions.empty() || !bands().empty() || !program_.simulator.dynamics().switches.each.empty();
  options_ = {.times = times,
              .tolerance = search_tolerance,
              .method = IntegrationMethod::runge_kutta,
              .least_steps = watches                    ? 128.0
                             : uncertain.inputs.empty() ? 16.0
                                                        : 64.0};
  // The proofs follow the nominal behaviour's branch of each loop.
  for (std::size_t k = 0; k < uncertain.first_implicit.unknowns.size(); ++k) {
    const Expr unknown = uncertain.first_implicit.unknowns[k];
    const double guess = uncertain.first_implicit.guesses[k];
    if (unknown.op() == Op::symbol && model.role_of(unknown) == Role::continuous)
      guesses_.push_back({unknown, guess, guess});
  }
}

Settings BehaviourSimulator::settings_for(const Behaviour& behaviour) const {
  Settings settings = uncertain_.fixed;
  const auto set = [&](Expr symbol, double value) { settings.push_back({symbol, value, value}); };
  for (std::size_t k = 0; k < behaviour.numbers.size(); ++k) set(program_.numbers[k], behaviour.numbers[k]);
  for (std::size_t k = 0; k < behaviour.inputs.size(); ++k) {
    const Uncertainty& input = uncertain_.inputs[k];
    set(input.atom, input.is_discrete ? input.declared.nearest_to(std::round(input.nominal)) : behaviour.inputs[k]);
  }
  auto parameter = program_.laws.begin();
  for (const BandLaw& law : behaviour.laws) {
    for (const double value : {law.low_share, law.high_share, law.offset, law.slope}) set(*parameter++, value);
  }
  return settings;
}

std::vector<InputChange> BehaviourSimulator::changes_for(const Behaviour& behaviour) const {
  std::vector<InputChange> changes;
  changes.reserve(behaviour.inputs.size() + behaviour.changes.size());
  for (std::size_t k = 0; k < behaviour.inputs.size(); ++k)
    changes.push_back({options_.times.front(), uncertain_.inputs[k].atom, behaviour.inputs[k]});
  for (const auto& [time, input, value] : behaviour.changes)
    changes.push_back({time, uncertain_.inputs[input].atom, value});
  return changes;
}

BehaviourSimulator::Run BehaviourSimulator::follow(const Behaviour& behaviour, SimulationOptions options,
                                                   std::vector<Slopes>* slopes) {
  const std::vector<InputChange> changes = changes_for(behaviour);
  BehaviourJudge judge(program_, uncertain_, options.times, heeds_limits_);
  long looks = 0;
  options.changes = changes;
  options.starts = guesses_;
  options.magnitudes = magnitudes_;
  options.most_evaluations =
      evaluations_for_a_run + evaluations_for_each_stop * (std::ssize(options.times) + std::ssize(changes));
  options.watch = [&](const Moment& moment) {
    ++looks;
    if (!judge.counts(moment)) return false;
    if (slopes == nullptr || moment.is_event) return true;
    slopes->push_back(slopes_at(moment));
    looks += static_cast<long>(slopes->back().state_count + uncertain_.inputs.size());
    return true;
  };
  SimulationSummary summary{.end = SimulationSummary::End::failed};
  try {
    summary = settle::simulate(program_.simulator, settings_for(behaviour), options,
                               [&](double time, const Frame& values) { judge.add_row(time, values); });
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the model rules out these numbers
  } catch (const UsageError&) {  // NOLINT(bugprone-empty-catch)
  }
  const long size = cost_of_an_evaluation + program_.size;
  work_ += size * (100 + summary.evaluations + 2 * looks);
  return {std::move(judge).outcome(), std::move(summary)};
}

Outcome BehaviourSimulator::simulate_first(const Behaviour& behaviour) {
  is_tuned_ = true;
  Run run = follow(behaviour, options_);
  if (!run.summary.tiny_states.empty()) {
    magnitudes_ = run.summary.tiny_states;
    run = follow(behaviour, options_);
  }
  if (run.summary.evaluations < evaluations_for_a_run / 10) return std::move(run.outcome);
  SimulationOptions for_stiff = options_;
  for_stiff.method = IntegrationMethod::backward_differences;
  Run other = follow(behaviour, for_stiff);
  const bool is_stiff =
      other.summary.time >= run.summary.time && 3 * other.summary.evaluations < run.summary.evaluations;
  if (is_stiff) options_ = for_stiff;
  return std::move(is_stiff ? other.outcome : run.outcome);
}

Outcome BehaviourSimulator::simulate(const Behaviour& behaviour) {
  return is_tuned_ ? follow(behaviour, options_).outcome : simulate_first(behaviour);
}

Outcome BehaviourSimulator::replay(const Behaviour& behaviour) {
  return follow(behaviour, {.times = options_.times, .tolerance = search_tolerance / 2}).outcome;
}

Outcome BehaviourSimulator::replay_roughly(const Behaviour& behaviour) {
  return follow(behaviour, {.times = options_.times, .tolerance = rough_replay_tolerance}).outcome;
}

std::vector<Slopes> BehaviourSimulator::linearize(const Behaviour& behaviour, double stop) {
  const std::array times{options_.times.front(), stop};
  SimulationOptions options = options_;
  options.times = std::span(times).first(stop > times[0] ? 2 : 1);
  if (stop > times[0])
    options.least_steps = std::max(4.0, options.least_steps * (stop - times[0]) / (options_.times.back() - times[0]));
  std::vector<Slopes> slopes;
  if (follow(behaviour, options, &slopes).summary.cause) slopes.clear();
  return slopes;
}

std::vector<double> BehaviourSimulator::linearized_outputs(const Moment& moment) const {
  std::vector<double> outputs(moment.instant.rates().size());
  moment.frame.read(moment.instant.rates(), outputs);
  for (const Expr variable : uncertain_.variables) outputs.push_back(std::as_const(moment.frame)[variable]);
  const std::span<const double> margins = moment.frame.evaluate(program_.margins);
  outputs.insert(outputs.end(), margins.begin(), margins.end());
  return outputs;
}

/// By differences, which serve for loops and bands as well, and are good enough to steer by.
Slopes BehaviourSimulator::slopes_at(const Moment& moment) const {
  Frame& frame = moment.frame;
  const std::vector<double> base = linearized_outputs(moment);
  const std::vector<double> present(frame.values().begin(), frame.values().end());
  Slopes slopes{moment.time, moment.instant.states().size(), {}};
  const auto add_column = [&](Slot slot, double nudge) {
    frame[slot] += nudge;
    const std::vector<double> nudged = nudge != 0 && moment.instant.solve() ? linearized_outputs(moment) : base;
    for (std::size_t k = 0; k < base.size(); ++k) {
      const double slope = (nudged[k] - base[k]) / nudge;
      slopes.by_columns.push_back(std::isfinite(slope) ? slope : 0);
    }
    std::ranges::copy(present, frame.values().begin());
  };
  for (const Slot state : moment.instant.states()) add_column(state, 1e-6 * (std::abs(frame[state]) + 1e-3));
  for (const Uncertainty& input : uncertain_.inputs) {
    const double nudge = input.is_discrete ? std::min(1.0, input.declared.width()) : 1e-6 * input.declared.width();
    add_column(input.atom.index(), frame[input.atom.index()] < input.declared.middle() ? nudge : -nudge);
  }
  return slopes;
}

}  // namespace settle::witnessing
