#include "runtime/verify/motion.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/verify/monotone.h"

namespace settle::verifying {
namespace {

constexpr std::size_t most_starts = 20'000;
constexpr int first_spare_symbol = 1 << 28;

Interval closed_sign(int direction) {
  if (direction == 0) return 0.0;
  return direction > 0 ? Interval::at_least(0) : Interval::at_most(0);
}

bool depends_on(Expr formula, std::span<const Expr> atoms) {
  return std::ranges::any_of(post_order(std::span<const Expr>(&formula, 1)),
                             [&](Expr node) { return std::ranges::count(atoms, node) > 0; });
}

bool has_continuous_rates(const UncertainModel& model) {
  std::vector<Expr> moving = model.states;
  moving.push_back(model_time());
  return std::ranges::none_of(post_order(model.rates), [&](Expr node) {
    switch (node.op()) {
      case Op::increasing:
      case Op::decreasing: return true;
      case Op::less:
      case Op::less_equal:
      case Op::equal:
      case Op::floor:
      case Op::ceil:
      case Op::sign:
      case Op::atan2: return depends_on(node, moving);
      default:
        return std::ranges::any_of(model.inputs,
                                   [&](const Uncertainty& input) { return input.atom == node && !input.is_discrete; });
    }
  });
}

/// Each rate gets a slack, so that a range for it can be passed backwards. The same goes for the quantities
/// that never rise, which follow the rates. The slopes of the rates follow the outputs.
UncertainModel extended(const UncertainModel& original) {
  UncertainModel model = original;
  for (const Uncertainty& input : original.inputs) {
    if (input.is_discrete) model.carried.push_back({input.atom, input.atom, input.atom});
  }
  std::erase_if(model.inputs, [](const Uncertainty& input) { return input.is_discrete; });
  const std::size_t count = model.states.size();
  const std::vector<Expr> quantities = never_rising(original);
  model.rates.insert(model.rates.end(), quantities.begin(), quantities.end());
  model.numbers.resize(original.numbers.size() + model.rates.size());
  for (std::size_t k = 0; k < model.rates.size(); ++k) {
    const Expr slack = symbol(first_spare_symbol + static_cast<int>(k));
    model.numbers[original.numbers.size() + k].atom = slack;
    model.rates[k] = model.rates[k] - slack;
  }
  if (!has_continuous_rates(original)) return model;
  model.claims.reserve(model.claims.size() + count * count);
  for (const Expr rate : original.rates) {
    for (const Expr state : original.states) {
      model.claims.push_back({directional_derivative(
          rate, [&](Expr node) { return is_atom(node) ? Expr(node == state ? 1.0 : 0.0) : Expr(); })});
    }
  }
  return model;
}

}  // namespace

Motion::Motion(const UncertainModel& model)
    : model_(model),
      automaton_(inequalities::make_automaton(extended(model))),
      transitions_(automaton_),
      rates_(automaton_.rates),
      outputs_(automaton_.outputs),
      propagator_(automaton_.rates),
      first_slack_(automaton_.columns.carried_count + static_cast<int>(model.numbers.size())),
      has_continuous_rates_(has_continuous_rates(model)) {
  const auto uses_time = [&](const Circuit::Row& row) {
    return std::ranges::count(row.columns, automaton_.columns.time) > 0;
  };
  is_autonomous_ = std::ranges::none_of(automaton_.rates.rows(), uses_time);

  Box first = automaton_.columns.domain;
  for (const auto& [column, range] : switches()) first[column] = range;
  std::ranges::copy(inequalities::BoxFormulas(automaton_.first).ranges(first), first.begin());
  ceilings_ = rates_.ranges(first);
  ceilings_.erase(ceilings_.begin(), ceilings_.begin() + automaton_.columns.state_count);
  for (Interval& ceiling : ceilings_) ceiling += Interval::at_most(0);
}

std::vector<std::pair<int, Interval>> Motion::switches() const {
  std::vector<std::pair<int, Interval>> found;
  int column = automaton_.columns.carried_count -
               static_cast<int>(std::ranges::count(model_.inputs, true, &Uncertainty::is_discrete));
  for (const Uncertainty& input : model_.inputs) {
    if (input.is_discrete) found.emplace_back(column++, input.range);
  }
  return found;
}

Box Motion::outputs(const Box& box) {
  Box ranges = outputs_.ranges(box);
  ranges.resize(model_.values.size() + model_.claims.size());
  return ranges;
}

bool Motion::is_at_rest(const Directions& directions) const {
  const auto moves_alone = [&](const inequalities::Trigger& trigger) {
    return trigger.may_jump || std::ranges::count(trigger.gap.rows()[0].columns, automaton_.columns.time) > 0;
  };
  return has_continuous_rates_ && is_autonomous_ && std::ranges::none_of(automaton_.triggers, moves_alone) &&
         std::ranges::all_of(directions, [](int direction) { return direction == 0; });
}

bool Motion::contract(Box& box, const Box& signs) {
  std::ranges::copy(ceilings_, std::ranges::copy(signs, box.begin() + first_slack_).out);
  const bool is_possible = signs.empty() || propagator_.contract(box);
  std::fill_n(box.begin() + first_slack_, signs.size() + ceilings_.size(), Interval(0.0));
  for (const int column : automaton_.columns.free) box[column] = automaton_.columns.domain[column];
  return is_possible;
}

/// Has each rate its sign somewhere in the box, and not just the value zero?
bool Motion::can_move(const Box& box, const Directions& directions) {
  if (directions.empty()) return true;
  const Box rates = rates_.ranges(box);
  for (std::size_t state = 0; state < directions.size(); ++state) {
    const int direction = directions[state];
    if ((direction > 0 && rates[state].high() <= 0) || (direction < 0 && rates[state].low() >= 0)) return false;
  }
  return true;
}

/// Cuts slices off the ends of the states' ranges. Propagation alone is weak where a state occurs twice in the rates.
/// It also drops slices where the `strict` directions are impossible, which behaviours that have them can only touch.
bool Motion::shave(Box& box, const Box& signs, const Directions& strict) {
  constexpr int halvings = 16;
  constexpr int doublings = 60;
  for (std::size_t end = 0; end < 2 * signs.size(); ++end) {
    if (!contract(box, signs)) return false;
    const std::size_t state = end / 2;
    const double outward = end % 2 == 0 ? -1 : 1;
    const auto edge = [&] { return outward > 0 ? box[state].high() : box[state].low(); };
    const auto cut_at = [&](double place) {
      const Interval cut = box[state].nearest_to(place);
      Box slice = box;
      slice[state] = intersection(box[state], cut + closed_sign(static_cast<int>(outward)));
      if (contract(slice, signs) && can_move(slice, strict)) return;
      box[state] = intersection(box[state], cut - closed_sign(static_cast<int>(outward)));
    };
    for (int k = 0; k < doublings && std::isinf(edge()); k += 2) cut_at(box[state].middle() + std::ldexp(outward, k));
    double step = box[state].is_bounded() ? box[state].width() : 2 * (1 + std::abs(edge()));
    for (int k = 0; k < halvings && step > 0 && std::isfinite(step); ++k) {
      step /= 2;
      cut_at(edge() - outward * step);
    }
  }
  return contract(box, signs);
}

void Motion::add_starts(Box box, const Directions* before, Box& signs, Directions& chosen, std::vector<Start>& found) {
  const std::size_t state = chosen.size();
  if (state == signs.size()) {
    if (shave(box, signs, {})) found.push_back({chosen, std::move(box)});
    if (found.size() > most_starts) throw inequalities::Obstacle{"the directions have too many combinations"};
    return;
  }
  if (!contract(box, signs)) return;
  for (const int direction : {-1, 0, 1}) {
    // A continuous rate is zero where its sign changes.
    signs[state] = before != nullptr && (*before)[state] != direction ? Interval(0.0) : closed_sign(direction);
    chosen.push_back(direction);
    add_starts(box, before, signs, chosen, found);
    chosen.pop_back();
  }
  signs[state] = Interval::whole();
}

std::vector<Motion::Start> Motion::starts(const Box& box) {
  std::vector<Start> found;
  Box signs(model_.states.size(), Interval::whole());
  Directions chosen;
  add_starts(box, nullptr, signs, chosen, found);
  return found;
}

std::vector<Motion::Start> Motion::turns(const Box& box, const Directions& before) {
  std::vector<Start> found;
  if (has_continuous_rates_) {
    Box signs(before.size(), Interval::whole());
    Directions chosen;
    add_starts(box, &before, signs, chosen, found);
  } else {
    // A rate may jump just beyond the box.
    Box near = box;
    for (std::size_t state = 0; state < before.size(); ++state) near[state] = inequalities::widened(near[state]);
    near[automaton_.columns.time] = inequalities::widened(near[automaton_.columns.time]);
    if (transitions_.keep_to_mode(near)) found = starts(near);
  }
  std::erase_if(found, [&](const Start& each) { return each.directions == before || !has_causes(before, each); });
  return found;
}

/// The second derivatives are the slopes times the rates. With bounded slopes, rates that are zero cannot push each
/// other away from zero (Gronwall's inequality): the push must go back to a state that was already moving.
bool Motion::has_causes(const Directions& before, const Start& after) {
  if (!has_continuous_rates_ || !is_autonomous_) return true;
  const Box swept = sweep(after);
  if (swept.empty()) return false;
  const Box ranges = outputs_.ranges(swept);
  const std::size_t count = before.size();
  const std::span<const Interval> slopes = std::span(ranges).last(count * count);
  if (!std::ranges::all_of(slopes, &Interval::is_bounded)) return true;
  const Directions& now = after.directions;
  std::vector<bool> is_caused(count);
  for (std::size_t k = 0; k < count; ++k) is_caused[k] = now[k] == 0 || now[k] == before[k];
  for (std::size_t round = 0; round < count; ++round) {
    for (std::size_t pair = 0; pair < slopes.size(); ++pair) {
      const std::size_t effect = pair / count;
      const std::size_t cause = pair % count;
      const int sense = now[effect] * now[cause];
      const bool pushes = (sense > 0 && slopes[pair].high() > 0) || (sense < 0 && slopes[pair].low() < 0);
      if (is_caused[cause] && pushes) is_caused[effect] = true;
    }
  }
  return std::ranges::count(is_caused, false) == 0;
}

Box Motion::sweep(const Start& start) {
  Box box = start.box;
  Box signs(start.directions.size());
  for (std::size_t state = 0; state < signs.size(); ++state) {
    signs[state] = closed_sign(start.directions[state]);
    box[state] += signs[state];
  }
  box[automaton_.columns.time] += Interval::at_least(0);
  if (!transitions_.keep_to_mode(box) || !shave(box, signs, start.directions) || !transitions_.keep_to_mode(box))
    return {};
  for (const int column : automaton_.columns.free) box[column] = automaton_.columns.domain[column];
  return can_move(box, start.directions) ? box : Box();
}

}  // namespace settle::verifying
