#include "runtime/verify/periodic_model.h"

#include <algorithm>

#include "runtime/envelope/automaton.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"

namespace settle::verifying {
namespace {

constexpr int first_signal_symbol = 1 << 26;
constexpr int first_timer_symbol = 1 << 25;

/// How many periods have passed since the first instant of a sample. The last floor is the outermost.
Expr periods_passed(const Carried& count) {
  const std::vector<Expr> floors = find_all({&count.next, 1}, Op::floor);
  if (floors.empty() || !is_linear_in(floors.back()[0], model_time()))
    throw inequalities::Obstacle{"a sample has no period"};
  return floors.back()[0];
}

}  // namespace

std::optional<Clock> clock_of(const UncertainModel& model) {
  Expr frequency;
  std::optional<Clock> clock;
  for (const Carried& each : model.carried) {
    if (!counts_samples(each)) continue;
    const Expr periods = periods_passed(each);
    const Expr slope = derivative(periods, model_time());
    const bool is_certain = atoms_in(periods) == std::vector{model_time()} && slope.is_constant();
    if (!is_certain || (frequency.exists() && slope != frequency) || !(enclose(slope).low() > 0)) {
      throw inequalities::Obstacle{"the samples do not have one known period"};
    }
    frequency = slope;
    const Interval period = 1 / enclose(slope);
    const double first = (-enclose(periods, [](Expr) { return Interval(0.0); }) * period).middle();
    clock = {clock ? std::max(clock->first, first) : first, period};
  }
  return clock;
}

UncertainModel periodic_from(UncertainModel model, double time) {
  const auto is_count = [&](Expr node) {
    return std::ranges::any_of(model.carried,
                               [&](const Carried& each) { return counts_samples(each) && each.next == node; });
  };
  const auto is_more_than_a_signal = [&](Expr node) {
    if (node.op() == Op::increasing || node.op() == Op::decreasing) return true;
    return is_atom(node) && node != model_time() && std::ranges::count(model.numbers, node, &Uncertainty::atom) == 0;
  };
  Rewriter without_time([&](Expr node) -> Expr {
    if (is_count(node) || !has_node({&node, 1}, [](Expr part) { return part == model_time(); })) return node;
    if (has_node({&node, 1}, is_more_than_a_signal)) return is_atom(node) ? node : Expr();
    const Interval range = enclose(
        node, [&](Expr atom) { return atom == model_time() ? Interval::at_least(time) : model.range_of(atom); });
    if (range.is(0) || range.is(1)) return range.low();
    if (range.is_point()) return enclosed(range.low(), range.low(), range.high());
    if (node == model_time()) throw inequalities::Obstacle{"a function of time has no bound"};
    if (!range.is_bounded()) return {};
    const Expr signal = symbol(first_signal_symbol + static_cast<int>(model.inputs.size()));
    model.inputs.push_back({.atom = signal, .range = range, .declared = range, .nominal = range.middle()});
    return signal;
  });
  rewrite_motion_and_events(model, without_time);
  return model;
}

UncertainModel with_timers_for_samples(UncertainModel model, double start_time) {
  const ExprMap<Expr> at_start{{model_time(), start_time}};
  ExprMap<Expr> ticks;
  for (Carried& each : model.carried) {
    if (!counts_samples(each)) continue;
    const Expr periods = periods_passed(each);
    const Expr timer = symbol(first_timer_symbol + 2 * static_cast<int>(ticks.size()));
    const Expr tick = timer >= Expr(0.0);
    model.states.push_back(timer);
    model.first_states.push_back(substitution(at_start)(periods) - each.first);
    model.rates.push_back(derivative(periods, model_time()));
    model.next_states.push_back(select(tick, -1.0, timer));
    ticks.emplace(each.atom < each.next, tick);
    // As the count did, it changes in the pass of the tick, so that the event is not over before that.
    each = {symbol(timer.index() + 1), 0.0, tick};
  }
  Rewriter with_ticks = substitution(ticks);
  rewrite_motion_and_events(model, with_ticks);
  return model;
}

}  // namespace settle::verifying
