#include "runtime/envelope/witness_simulator.h"

#include <algorithm>
#include <cmath>

#include "runtime/number/vectors.h"

namespace settle::witnessing {
namespace {

constexpr double infinity = Interval::infinity;
constexpr double tolerance = 1e-9;
constexpr long most_steps = 20'000;
constexpr long steps_for_each_stop = 200;
constexpr int most_event_passes = 100;
/// In resolutions. A switch that repeats itself sooner chatters, and a claim that fails for less may only seem to.
constexpr double shortest_spell = 1e5;

constexpr std::array<double, 7> stage_times{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
constexpr std::array<std::array<double, 6>, 7> stage_weights{
    {{},
     {1. / 5},
     {3. / 40, 9. / 40},
     {44. / 45, -56. / 15, 32. / 9},
     {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
     {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
     {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}}};
constexpr std::array<double, 7> error_weights{71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                              -17253. / 339200, 22. / 525, -1. / 40};

bool is_same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

/// Adds a point to the graph of a function, unless it would then fall somewhere.
bool add_rising(std::map<double, double>& graph, double x, double y) {
  const double noise = 1e-12 * abs(y);
  const auto [here, is_new] = graph.emplace(x, y);
  if (!is_new) return abs(here->second - y) <= noise;
  return (here == graph.begin() || std::prev(here)->second <= y + noise) &&
         (std::next(here) == graph.end() || std::next(here)->second >= y - noise);
}

}  // namespace

Simulator::Simulator(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times)
    : uncertain_(uncertain),
      times_(times),
      formulas_(model, uncertain),
      first_factors_(formulas_.first_loop.pattern),
      factors_(formulas_.loop.pattern) {
  const double duration = times.back() - times.front();
  resolution_ = max(1e-11 * duration, 1e-15 * (abs(times.front()) + abs(times.back())));
  // What is only looked at, and does not steer the error control, must be looked at often.
  const bool watches = !model.assertions.empty() || !formulas_.bands.empty() || formulas_.switches.size() > 0;
  longest_step_ = duration / (watches ? 128 : uncertain.inputs.empty() ? 16 : 64);
  for (std::vector<double>& stage : stages_) stage.resize(formulas_.states.size);
}

Outcome Simulator::simulate(const Behaviour& behaviour) {
  follow(behaviour, times_.back());
  work_ += 20 * std::ssize(outcome_.values);
  return std::move(outcome_);
}

std::vector<Slopes> Simulator::linearize(const Behaviour& behaviour, double stop) {
  std::vector<Slopes> slopes;
  slopes_ = &slopes;
  if (!follow(behaviour, stop)) slopes.clear();
  slopes_ = nullptr;
  return slopes;
}

bool Simulator::follow(const Behaviour& behaviour, double stop) {
  const auto record = [&] {
    const std::span<const double> values = run(formulas_.values);
    outcome_.values.insert(outcome_.values.end(), values.begin(), values.end());
  };
  if (!start(behaviour)) return false;
  record();
  const std::span<double> inputs = formulas_.inputs.of(point_);
  if (!std::ranges::equal(inputs, behaviour.inputs)) {
    std::ranges::copy(behaviour.inputs, inputs.begin());
    if (!restart()) return false;
  }
  auto change = behaviour.changes.begin();
  for (std::size_t next = 1; next < times_.size() && time() < stop;) {
    const double target = min(min(times_[next], stop), change == behaviour.changes.end() ? infinity : change->time);
    steps_left_ += steps_for_each_stop;
    if (!advance_to(target)) return false;
    const auto first_change = change;
    for (; change != behaviour.changes.end() && change->time <= target; ++change) inputs[change->input] = change->value;
    if (change != first_change && !restart()) return false;
    for (; next < times_.size() && times_[next] <= target; ++next) record();
  }
  return true;
}

bool Simulator::start(const Behaviour& behaviour) {
  outcome_ = {{},
              std::vector<Outcome::ClaimRecord>(uncertain_.claims.size()),
              std::vector<Outcome::BandRecord>(bands().size())};
  failing_since_.assign(uncertain_.claims.size(), -infinity);
  band_samples_.assign(bands().size(), {});
  last_switchings_.assign(formulas_.switches.size(), {-infinity, -infinity});
  steps_left_ = most_steps;
  step_ = longest_step_ / 16;
  work_ += 1000;

  point_.assign(formulas_.atom_count, 0);
  point_[0] = times_.front();
  auto law_numbers = formulas_.laws.of(point_).begin();
  for (const BandLaw& law : behaviour.laws) {
    law_numbers = std::ranges::copy(std::array{law.low_share, law.high_share, law.offset, law.slope}, law_numbers).out;
  }
  std::ranges::copy(uncertain_.first_implicit.guesses, formulas_.first_loop.unknowns.of(point_).begin());
  std::ranges::copy(uncertain_.implicit.guesses, formulas_.loop.unknowns.of(point_).begin());
  // Coming from the nominal behaviour in stages keeps the loops on its branch.
  const int stages = formulas_.first_loop.unknowns.size + formulas_.loop.unknowns.size > 0 ? 8 : 1;
  for (int stage = 1; stage <= stages; ++stage) {
    if (!find_first_values(behaviour, static_cast<double>(stage) / stages)) return false;
  }
  return bands_stay_monotone(formulas_.first_band_uses, formulas_.band_uses.size() / 2) && restart();
}

bool Simulator::find_first_values(const Behaviour& behaviour, double share) {
  for (std::size_t k = 0; k < formulas_.numbers.size; ++k) {
    const Uncertainty& number = uncertain_.numbers[k];
    formulas_.numbers.of(point_)[k] = std::lerp(number.nominal, behaviour.numbers[k], number.is_discrete ? 1 : share);
  }
  for (std::size_t k = 0; k < formulas_.inputs.size; ++k) {
    const Uncertainty& input = uncertain_.inputs[k];
    formulas_.inputs.of(point_)[k] = input.is_discrete ? input.declared.nearest_to(std::round(input.nominal))
                                                       : std::lerp(input.nominal, behaviour.inputs[k], share);
  }
  if (!solve(formulas_.first_loop, first_factors_)) return false;
  std::ranges::copy(run(formulas_.first_values), point_.data() + formulas_.carried.first);
  return all_finite(formulas_.states.of(point_)) && solve(formulas_.loop, factors_);
}

bool Simulator::solve(Loop& loop, Lu& factors) {
  const std::span<double> unknowns = loop.unknowns.of(point_);
  if (unknowns.empty()) return true;
  const auto move = [&](double share) {
    for (std::size_t k = 0; k < unknowns.size(); ++k) unknowns[k] -= share * newton_step_[k];
  };
  std::span<const double> results = run(loop.program);
  for (int iteration = 0; iteration < 30; ++iteration) {
    const std::span<const double> residuals = results.first(unknowns.size());
    const double distance = sum_of_squares(residuals);
    if (distance == 0) return true;
    if (!factors.factor(results.subspan(unknowns.size()))) return false;
    work_ += 50 + 10 * std::ssize(results);
    newton_step_.assign(residuals.begin(), residuals.end());
    factors.solve(newton_step_);
    move(1);
    bool is_close = true;
    for (std::size_t k = 0; k < unknowns.size(); ++k) {
      const double peak = &loop == &formulas_.loop ? formulas_.peaks.of(point_)[formulas_.states.size + k] : 0;
      is_close = is_close && abs(newton_step_[k]) <= 1e-7 * abs(unknowns[k]) + 1e-10 * peak + 1e-15;
    }
    if (is_close) return true;
    results = run(loop.program);
    for (int halving = 1; halving <= 10 && !(sum_of_squares(results.first(unknowns.size())) <= 4 * distance);
         ++halving) {
      move(-std::ldexp(1.0, -halving));
      results = run(loop.program);
    }
  }
  return false;
}

bool Simulator::find_rates(std::vector<double>& rates) {
  if (!solve(formulas_.loop, factors_)) return false;
  std::ranges::copy(run(formulas_.rates), rates.begin());
  return all_finite(rates);
}

/// A step over a switch is halved until it is as short as the resolution.
bool Simulator::advance_to(double target) {
  double switched_by = infinity;
  while (time() < target) {
    if (--steps_left_ < 0) return false;
    const double gap = switched_by - time();
    const double allowed = max(min(step_, gap > resolution_ ? gap / 2 : 0), resolution_);
    const double end = min(time() + allowed, min(target, switched_by));
    const double step = end - time();
    const bool is_shortest = step <= 1.5 * resolution_;
    const double error = try_step(end);
    const bool switches = error < infinity && !std::ranges::equal(run(formulas_.switches), switches_, is_same);
    const bool is_accurate = error <= 1 || (is_shortest && (switches || error <= 1e3));
    const double proposed = step * std::clamp(0.9 * pow(error + 1e-30, -0.2), 0.2, 5.0);
    if (!is_accurate || (switches && !is_shortest)) {
      if (is_shortest) return false;
      point_ = before_step_;
      (is_accurate ? switched_by : step_) = is_accurate ? end : proposed;
      continue;
    }
    step_ = min(step < step_ / 2 ? max(step_, proposed) : proposed, longest_step_);
    if (switches || end >= switched_by) switched_by = infinity;
    stages_.front().swap(stages_.back());
    if (!(switches ? note_switches() && restart() : watch())) return false;
  }
  return true;
}

/// The error in tolerances, or infinity if the step has no result.
double Simulator::try_step(double end) {
  before_step_ = point_;
  const double step = end - time();
  const std::span<const double> before = formulas_.moving.of(before_step_);
  const std::span<double> moving = formulas_.moving.of(point_);
  const std::span<const double> peaks = formulas_.peaks.of(point_);
  const std::size_t state_count = formulas_.states.size;
  work_ += 100 + 20 * std::ssize(moving);
  for (std::size_t stage = 1; stage < stage_count; ++stage) {
    point_[0] = stage_times[stage] == 1 ? end : before_step_[0] + stage_times[stage] * step;
    for (std::size_t i = 0; i < state_count; ++i) {
      double rate = 0;
      for (std::size_t k = 0; k < stage; ++k) rate += stage_weights[stage][k] * stages_[k][i];
      moving[i] = before[i] + step * rate;
    }
    if (!find_rates(stages_[stage])) return infinity;
  }
  double error = 0;
  for (std::size_t i = 0; i < state_count; ++i) {
    double rate = 0;
    for (std::size_t k = 0; k < stage_count; ++k) rate += error_weights[k] * stages_[k][i];
    const double size = max(abs(before[i]), abs(moving[i])) + 1e-4 * peaks[i] + 1e-6 * formulas_.nominals[i];
    error = max(error, abs(step * rate) / (tolerance * size));
  }
  // An implicit unknown that leaps may have left its branch.
  for (std::size_t i = state_count; i < moving.size(); ++i) {
    if (abs(moving[i] - before[i]) > 0.2 * peaks[i] + 1e-2 * formulas_.nominals[i]) error = max(error, 1e4);
  }
  return std::isfinite(error) ? error : infinity;
}

/// False if one chatters.
bool Simulator::note_switches() {
  const std::span<const double> now = run(formulas_.switches);
  for (std::size_t k = 0; k < now.size(); ++k) {
    if (is_same(now[k], switches_[k])) continue;
    double& last = last_switchings_[k][now[k] > switches_[k] ? 1 : 0];
    if (time() - last < shortest_spell * resolution_) return false;
    last = time();
  }
  return true;
}

bool Simulator::finish_event() {
  const std::span<double> carried = formulas_.carried.of(point_);
  for (int pass = 0; pass < most_event_passes; ++pass) {
    if (!solve(formulas_.loop, factors_)) return false;
    const std::span<const double> next = run(formulas_.next_values);
    if (std::ranges::equal(next.first(carried.size()), carried)) return true;
    if (!all_finite(next)) return false;
    note_margins(run(formulas_.event_margins), true);
    std::ranges::copy(next, carried.data());
    // An event often leaves a switch on the brink, and a long step could miss that it goes back and forth.
    step_ = resolution_;
  }
  return false;
}

/// After anything has jumped.
bool Simulator::restart() {
  if (!finish_event() || !find_rates(stages_.front())) return false;
  const std::span<const double> switches = run(formulas_.switches);
  switches_.assign(switches.begin(), switches.end());
  return watch();
}

/// False if the behaviour has stopped counting.
bool Simulator::watch() {
  const std::span<double> peaks = formulas_.peaks.of(point_);
  for (std::size_t i = 0; i < peaks.size(); ++i) peaks[i] = max(peaks[i], abs(formulas_.moving.of(point_)[i]));
  if (!bands_stay_monotone(formulas_.band_uses, 0)) return false;
  const std::span<const double> margins = run(formulas_.margins);
  for (std::size_t k = 0; k < margins.size(); ++k) {
    if (uncertain_.claims[k].assertion < 0 && margins[k] < 0) return false;
  }
  note_margins(margins, false);
  if (slopes_ != nullptr) add_slopes();
  return true;
}

void Simulator::note_margins(std::span<const double> margins, bool in_event) {
  for (std::size_t k = 0; k < margins.size(); ++k) {
    Outcome::ClaimRecord& record = outcome_.claims[k];
    if (margins[k] < record.least_margin) {
      record.least_margin = margins[k];
      record.time_of_least = time();
    }
    const bool fails = margins[k] < 0;
    if (!in_event) failing_since_[k] = fails ? min(failing_since_[k], time()) : infinity;
    const bool is_clear = fails && (in_event || time() - failing_since_[k] >= shortest_spell * resolution_);
    if (is_clear && !record.time_of_failure) record.time_of_failure = time();
  }
}

bool Simulator::bands_stay_monotone(Program& uses, std::size_t first_use) {
  const std::span<const double> results = run(uses);
  for (std::size_t use = 0; use < results.size() / 2; ++use) {
    if (!all_finite(results.subspan(2 * use, 2))) continue;  // in a branch that is not taken
    const double argument = results[2 * use];
    const double value = results[2 * use + 1];
    const std::size_t band = formulas_.band_of_use[first_use + use];
    Outcome::BandRecord& record = outcome_.bands[band];
    record = {hull(record.arguments, argument), hull(record.values, value)};
    work_ += 50;
    if (!add_rising(band_samples_[band], argument, bands()[band].direction * value)) return false;
  }
  return true;
}

std::vector<double> Simulator::linearized_outputs() {
  std::vector<double> outputs;
  for (Program* program : {&formulas_.rates, &formulas_.values, &formulas_.margins}) {
    const std::span<const double> results = run(*program);
    outputs.insert(outputs.end(), results.begin(), results.end());
  }
  return outputs;
}

/// By differences, which serve for loops and bands as well, and are good enough to steer by.
void Simulator::add_slopes() {
  const std::vector<double> base = linearized_outputs();
  before_step_ = point_;
  Slopes& slopes = slopes_->emplace_back(Slopes{time(), {}});
  const auto add_column = [&](double& atom, double nudge) {
    atom += nudge;
    const std::vector<double> nudged = nudge != 0 && solve(formulas_.loop, factors_) ? linearized_outputs() : base;
    for (std::size_t k = 0; k < base.size(); ++k) {
      const double slope = (nudged[k] - base[k]) / nudge;
      slopes.by_columns.push_back(std::isfinite(slope) ? slope : 0);
    }
    point_ = before_step_;
  };
  for (std::size_t i = 0; i < formulas_.states.size; ++i) {
    add_column(formulas_.states.of(point_)[i], 1e-6 * (formulas_.peaks.of(point_)[i] + 1e-3 * formulas_.nominals[i]));
  }
  for (std::size_t i = 0; i < formulas_.inputs.size; ++i) {
    double& value = formulas_.inputs.of(point_)[i];
    const Uncertainty& input = uncertain_.inputs[i];
    const double nudge = input.is_discrete ? min(1, input.declared.width()) : 1e-6 * input.declared.width();
    add_column(value, value < input.declared.middle() ? nudge : -nudge);
  }
}

}  // namespace settle::witnessing
