#include "runtime/verify/trials.h"

#include <cmath>
#include <numeric>
#include <random>

#include "runtime/envelope/witness_simulator.h"
#include "runtime/expression/tape.h"

namespace settle::verifying {
namespace {

constexpr std::size_t drawn_scenarios = 8;
constexpr int rows_of_a_trial = 128;
/// A trial is so many times as long as the plant takes to break a limit or to end a step.
constexpr double time_scales_in_a_trial = 16;
/// A new step may bring a failure or two of its own, and must still count as progress.
constexpr double worth_of_a_step = 2;

/// A witness must break a comparison by a margin. But a level that rests does not meet `der(h) > 0`.
Expr with_exact_ties(Expr condition) {
  return rewrite_comparisons(condition, [](Expr relation) {
    return relation.op() == Op::less ? sign(relation[1] - relation[0]) > Expr(0.0) : relation;
  });
}

/// A model with the requirements for its assertions, ready to follow scenarios.
class TestBench {
 public:
  TestBench(FlatModel model, const ControlProblem& problem, std::vector<double> times)
      : times_(std::move(times)),
        model_(with_requirements(std::move(model), problem)),
        uncertain_(make_uncertain_model(model_, problem.settings, listed_symbols(), problem.start_time)),
        simulator_(model_, uncertain_, times_, false) {}

  witnessing::Outcome follow(const Scenario& scenario) {
    const auto value_of = [&](const Uncertainty& each) {
      const auto found = scenario.values.find(each.source);
      return found == scenario.values.end() ? each.declared.nearest_to(each.nominal) : found->second;
    };
    witnessing::Behaviour behaviour{{}, {}, {}, std::vector<witnessing::BandLaw>(simulator_.bands().size())};
    std::ranges::transform(uncertain_.numbers, std::back_inserter(behaviour.numbers), value_of);
    std::ranges::transform(uncertain_.inputs, std::back_inserter(behaviour.inputs), value_of);
    for (const auto& [time, input, value] : scenario.changes) {
      const auto number = std::ranges::find(uncertain_.inputs, input, &Uncertainty::atom) - uncertain_.inputs.begin();
      if (time <= times_.back()) behaviour.changes.push_back({time, static_cast<int>(number), value});
    }
    return simulator_.simulate(behaviour);
  }

  [[nodiscard]] double time_of(std::size_t row) const { return times_[row]; }
  [[nodiscard]] std::size_t rows_in(const witnessing::Outcome& outcome) const {
    return outcome.values.size() / uncertain_.variables.size();
  }
  [[nodiscard]] Point point_at(const witnessing::Outcome& outcome, std::size_t row, Point point) const {
    const std::size_t count = uncertain_.variables.size();
    for (std::size_t k = 0; k < count; ++k) point.set(uncertain_.variables[k], outcome.values[row * count + k]);
    return point;
  }
  /// The rows in which the variable has a value that it has not had before.
  [[nodiscard]] std::vector<std::size_t> first_visits(const witnessing::Outcome& outcome, Expr variable) const {
    const std::vector<Expr>& all = uncertain_.variables;
    const std::size_t column = std::ranges::find(all, variable) - all.begin();
    std::vector<std::size_t> rows;
    std::set<double> seen;
    for (std::size_t row = 0; row < rows_in(outcome); ++row) {
      if (seen.insert(outcome.values[row * all.size() + column]).second && row > 0) rows.push_back(row);
    }
    return rows;
  }

 private:
  [[nodiscard]] std::vector<Expr> listed_symbols() const {
    return symbols_where(model_, [](Role role) { return is_unknown(role) || role == Role::input; });
  }

  /// A goal that must recur has to be met in the second half of the time.
  [[nodiscard]] FlatModel with_requirements(FlatModel model, const ControlProblem& problem) const {
    model.assertions.clear();
    for (const Requirement& each : problem.requirements) {
      Expr condition = with_exact_ties(each.condition);
      if (each.kind == Requirement::Kind::recurring)
        condition = condition || model_time() <= Expr(std::midpoint(times_.front(), times_.back()));
      model.assertions.push_back({condition, each.text, static_cast<int>(model.origins.size())});
      model.origins.push_back({model.place, each.text});
    }
    return model;
  }

  std::vector<double> times_;
  FlatModel model_;
  UncertainModel uncertain_;
  witnessing::BehaviourSimulator simulator_;
};

/// All at their low ends in the first scenario, and at their high ends in the second. Then at random ends.
void draw_ends(std::span<const Uncertainty> uncertainties, std::size_t number, std::mt19937& random,
               Scenario& scenario) {
  for (const Uncertainty& each : uncertainties) {
    const bool is_high = (number < 2 ? number : random() % 2) == 1;
    const double end = is_high ? each.declared.high() : each.declared.low();
    if (std::isfinite(end)) scenario.values[each.source] = end;
  }
}

/// The first four hold the inputs at one end, and the others switch them ever faster.
Scenario draw_scenario(const ControlProblem& problem, std::size_t number, double duration) {
  constexpr std::size_t steady_scenarios = 4;
  std::mt19937 random(number);
  const auto share = [&] { return std::ldexp(static_cast<double>(random()), -32); };
  Scenario scenario;
  draw_ends(problem.open.numbers, number < steady_scenarios ? number % 2 : number, random, scenario);
  draw_ends(problem.open.inputs, number < steady_scenarios ? number / 2 : number, random, scenario);
  if (number < steady_scenarios) return scenario;
  const double longest_hold = std::ldexp(duration, -2 - static_cast<int>(number - steady_scenarios));
  for (const Uncertainty& input : problem.open.inputs) {
    if (problem.controls(input.atom) || !input.declared.is_bounded()) continue;
    double value = scenario.values.at(input.source);
    for (double time = 0; (time += longest_hold * (0.1 + 0.9 * share())) < duration;) {
      const bool has_middle_values = input.is_discrete && input.declared.width() > 1;
      value = has_middle_values ? input.declared.low() + std::floor(share() * (input.declared.width() + 1))
              : value == input.declared.low() ? input.declared.high()
                                              : input.declared.low();
      scenario.changes.push_back({problem.start_time + time, input.atom, value});
    }
  }
  std::ranges::stable_sort(scenario.changes, {}, &Scenario::Change::time);
  return scenario;
}

/// Constant inputs: at random ends, and with one of the controller's at a time away from its start value.
std::vector<Scenario> step_tests(const ControlProblem& problem) {
  constexpr std::size_t most_tests = 24;
  std::vector<Scenario> tests;
  tests.reserve(most_tests);
  for (std::size_t number = 0; number < drawn_scenarios; ++number) tests.push_back(draw_scenario(problem, number, 0));
  for (const Expr input : problem.inputs) {
    const Interval range = problem.open.range_of(input);
    for (int step = 0; step <= range.width() && tests.size() < most_tests; ++step) {
      const double value = std::round(range.low()) + step;
      if (value != problem.nominal[input]) tests.push_back({{{input, value}}});
    }
  }
  return tests;
}

/// Of one scenario.
Trial judge_outcome(const ControlProblem& problem, const TestBench& bench, const witnessing::Outcome& outcome) {
  // A counter takes new values for ever.
  constexpr std::ptrdiff_t most_steps = 32;
  const double start = bench.time_of(0);
  const double stop = bench.time_of(rows_of_a_trial);
  const double end = bench.time_of(std::max<std::size_t>(bench.rows_in(outcome), 1) - 1);
  const auto share_after = [&](double time) { return (stop - time) / (stop - start); };
  Trial trial;
  for (std::size_t k = 0; k < problem.requirements.size(); ++k) {
    const bool is_goal = problem.requirements[k].kind != Requirement::Kind::invariant;
    const witnessing::Outcome::ClaimRecord& record = outcome.claims[k];
    if (is_goal ? record.least_margin < 0 : !record.time_of_failure) {
      // A simulation that breaks down hides failures.
      if (!is_goal) trial.cost += share_after(end);
      continue;
    }
    const double time = is_goal ? stop : record.time_of_failure.value_or(stop);
    // A vessel that falls below its limit will also pass its min. The assertions come first.
    if (!is_goal && k >= problem.plant.assertions.size() && trial.failure && trial.failure->time <= time) continue;
    trial.unmet.insert(k);
    trial.cost += 1 + share_after(time) / 2;
    if (!trial.failure || time < trial.failure->time) trial.failure = {k, 0, time};
  }
  for (const Expr step : problem.steps) {
    const auto is_in_time = [&](std::size_t row) {
      return !trial.failure || bench.time_of(row - 1) <= trial.failure->time;
    };
    const auto count = std::ranges::count_if(bench.first_visits(outcome, step), is_in_time);
    trial.cost -= worth_of_a_step * static_cast<double>(std::min(count, most_steps));
  }
  return trial;
}

}  // namespace

Trials::Trials(const ControlProblem& problem) : problem_(problem), scenarios_(drawn_scenarios) {
  const double experiment = problem.plant.experiment.stop_time.value_or(problem.start_time) - problem.start_time;
  duration_ = std::max(experiment, time_scales_in_a_trial * time_scale_of_plant());
  lengthen(1);
}

/// The longest time to a failure or a new step, but for those that are far longer than most.
double Trials::time_scale_of_plant() {
  constexpr double shortest = 1e-3;
  constexpr int doublings = 28;
  constexpr double outlier_ratio = 20;
  std::vector<double> times{problem_.start_time};
  for (int k = 0; k <= doublings; ++k) times.push_back(problem_.start_time + std::ldexp(shortest, k));
  TestBench bench(problem_.plant, problem_, times);
  std::vector<double> seen;
  for (const Scenario& scenario : step_tests(problem_)) {
    const witnessing::Outcome outcome = bench.follow(scenario);
    if (bench.rows_in(outcome) > 0) first_values_.push_back(bench.point_at(outcome, 0, problem_.nominal));
    for (std::size_t k = 0; k < problem_.requirements.size(); ++k) {
      if (problem_.requirements[k].kind != Requirement::Kind::recurring)
        seen.push_back(outcome.claims[k].time_of_failure.value_or(times[0]));
    }
    for (const Expr step : problem_.steps) {
      for (const std::size_t row : bench.first_visits(outcome, step)) seen.push_back(times[row]);
    }
  }
  std::erase_if(seen, [&](double time) { return time <= times[1]; });
  if (seen.empty()) return 1;
  std::ranges::sort(seen);
  return std::min(seen.back() - times[0], outlier_ratio * (seen[seen.size() / 2] - times[0]));
}

void Trials::lengthen(double factor) {
  duration_ *= factor;
  for (std::size_t k = 0; k < drawn_scenarios; ++k) scenarios_[k] = draw_scenario(problem_, k, duration_);
}

void Trials::add_scenario(const UncertainModel& model, const Counterexample& witness) {
  Scenario scenario;
  for (std::size_t k = 0; k < model.numbers.size(); ++k) scenario.values[model.numbers[k].source] = witness.numbers[k];
  for (const auto& [time, input, value] : witness.input_changes) {
    if (time <= problem_.start_time) {
      scenario.values[model.inputs[input].source] = value;
    } else {
      scenario.changes.push_back({time, model.inputs[input].atom, value});
    }
  }
  scenarios_.push_back(std::move(scenario));
  lengthen(std::max(1.0, 2 * (witness.time - problem_.start_time) / duration_));
}

Trial Trials::run(const Controller& controller) const {
  std::vector<double> times(rows_of_a_trial + 1);
  for (int k = 0; k <= rows_of_a_trial; ++k) times[k] = problem_.start_time + duration_ * k / rows_of_a_trial;
  TestBench bench(closed_loop(problem_.plant, controller), problem_, times);
  Trial all;
  for (std::size_t k = 0; k < scenarios_.size(); ++k) {
    const Trial one = judge_outcome(problem_, bench, bench.follow(scenarios_[k]));
    all.cost += one.cost / static_cast<double>(scenarios_.size());
    all.unmet.insert(one.unmet.begin(), one.unmet.end());
    if (one.failure && (!all.failure || one.failure->time < all.failure->time))
      all.failure = {one.failure->requirement, k, one.failure->time};
  }
  return all;
}

Point Trials::values_at(const Controller& controller, const Failure& failure) const {
  // Less than the shortest spell that counts as a failure, and more than the error in the time of an event.
  constexpr double delay_share = 5e-7;
  TestBench bench(closed_loop(problem_.plant, controller), problem_,
                  {problem_.start_time, failure.time + delay_share * duration_});
  const witnessing::Outcome outcome = bench.follow(scenarios_[failure.scenario]);
  const std::size_t rows = bench.rows_in(outcome);
  return rows == 0 ? problem_.nominal : bench.point_at(outcome, rows - 1, problem_.nominal);
}

Interval Trials::first_values_of(Expr formula) const {
  Interval values = Interval::empty();
  for (const Point& point : first_values_) {
    const double value = evaluate(formula, point);
    if (std::isfinite(value)) values = hull(values, value);
  }
  return values;
}

}  // namespace settle::verifying
