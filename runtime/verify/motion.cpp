#include "runtime/verify/motion.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/verify/claims.h"

namespace settle::verifying {
namespace {

using inequalities::holds_column;

constexpr std::size_t most_starts = 20'000;
constexpr int first_spare_symbol = 1 << 28;

Interval closed_sign(int direction) {
  if (direction == 0) return 0.0;
  return direction > 0 ? Interval::at_least(0) : Interval::at_most(0);
}

bool rates_are_continuous(const UncertainModel& model) {
  std::vector<Expr> moving = model.states;
  moving.push_back(model_time());
  const auto moves = [&](Expr node) { return std::ranges::count(moving, node) > 0; };
  return model.implicit.unknowns.empty() && !has_node(model.rates, [&](Expr node) {
           const auto input = std::ranges::find(model.inputs, node, &Uncertainty::atom);
           return node.op() == Op::increasing || node.op() == Op::decreasing ||
                  (is_jump(node.op()) && has_node({&node, 1}, moves)) ||
                  (input != model.inputs.end() && !input->is_discrete);
         });
}

bool loop_can_jump(const UncertainModel& model) {
  ExprSet jumping;
  for (const Carried& each : model.carried) jumping.insert(each.atom);
  for (const Uncertainty& input : model.inputs) {
    if (input.is_discrete) jumping.insert(input.atom);
  }
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    if (model.next_states[k] != model.states[k]) jumping.insert(model.states[k]);
  }
  return has_node(model.residuals_in_a_pass(), [&](Expr node) { return is_jump(node.op()) || jumping.contains(node); });
}

/// The rates are followed by the quantities that never rise, and by the sums. Each of these gets a slack, so that a
/// range for it can be passed backwards. The outputs are followed by the rates of the sums and the slopes of the rates.
UncertainModel extended(const UncertainModel& original, std::span<const Quantity> sums) {
  UncertainModel model = with_provable_claims(original);
  for (const Uncertainty& input : original.inputs) {
    if (input.is_discrete) model.carried.push_back({input.atom, input.atom, input.atom});
  }
  std::erase_if(model.inputs, [](const Uncertainty& input) { return input.is_discrete; });
  std::ranges::copy(never_rising(original), std::back_inserter(model.rates));
  const std::size_t first_sum = model.rates.size();
  for (const Quantity& sum : sums) {
    model.rates.push_back(sum.value);
    model.claims.push_back({sum.rate});
  }
  for (std::size_t k = 0; k < model.rates.size(); ++k) {
    const Expr slack = symbol(first_spare_symbol + static_cast<int>(k));
    model.numbers.push_back({.atom = slack, .range = k < first_sum ? 0.0 : Interval::whole()});
    model.rates[k] = model.rates[k] - slack;
  }
  // The unknowns of algebraic loops are free, as inputs are, and their equations narrow them.
  for (const Expr unknown : original.implicit.unknowns)
    model.inputs.push_back({.atom = unknown, .range = inequalities::room_for(unknown, original)});
  std::ranges::copy(original.residuals_in_a_pass(), std::back_inserter(model.rates));
  model.implicit = model.first_implicit = {};
  model.event_residuals.clear();
  if (!rates_are_continuous(original)) return model;
  const std::size_t count = original.states.size();
  const std::size_t first_slope = model.claims.size();
  model.claims.resize(first_slope + count * count, {0.0});
  for (const Partial& partial : jacobian(original.rates, original.states)) {
    model.claims[first_slope + partial.row * count + partial.column] = {partial.slope};
  }
  return model;
}

}  // namespace

Box closed_signs(const Directions& directions) {
  Box signs(directions.size());
  std::ranges::transform(directions, signs.begin(), closed_sign);
  return signs;
}

double longest_stay_in(Interval range, Interval rate) {
  if (!range.is_bounded() || !(abs(rate).low() > 0)) return Interval::infinity;
  return ((Interval(range.high()) - range.low()) / abs(rate)).high();
}

Motion::Motion(const UncertainModel& model, Care care, Allowance& allowance)
    : model_(model),
      allowance_(allowance),
      care_(care),
      sums_(sums_with_lags(model)),
      automaton_(inequalities::make_automaton(extended(model, sums_))),
      transitions_(automaton_),
      rates_(automaton_.rates),
      outputs_(automaton_.outputs),
      propagator_(automaton_.rates),
      first_slack_(automaton_.columns.carried_count + static_cast<int>(model.numbers.size())),
      has_jumping_loop_(loop_can_jump(model)),
      has_continuous_rates_(rates_are_continuous(model)),
      is_autonomous_(!holds_column(automaton_.rates, automaton_.columns.time)),
      uses_time_(automaton_.uses_time()) {
  Box first = automaton_.columns.domain;
  int column = automaton_.columns.carried_count -
               static_cast<int>(std::ranges::count(model_.inputs, true, &Uncertainty::is_discrete));
  for (const Uncertainty& input : model_.inputs) {
    if (!input.is_discrete) continue;
    switches_.push_back({column, input.range, input.nominal});
    first[column++] = input.range;
  }
  std::ranges::copy(inequalities::BoxFormulas(automaton_.first).ranges(first), first.begin());
  ceilings_ = rates_.ranges(first);
  ceilings_.erase(ceilings_.begin(), ceilings_.begin() + automaton_.columns.state_count);
  ceilings_.resize(ceilings_.size() - sums_.size() - model.implicit.residuals.size());
  first_sum_ = first_slack_ + model.states.size() + ceilings_.size();
  for (Interval& ceiling : ceilings_) ceiling += Interval::at_most(0);
}

Box Motion::solved(Box box) {
  if (model_.implicit.unknowns.empty()) return box;
  Box narrowed = box;
  const bool is_possible =
      transitions_.keep_to_mode(narrowed) && propagate(narrowed, Box(model_.states.size(), Interval::whole()));
  for (const int column : automaton_.columns.free) box[column] = is_possible ? narrowed[column] : box[column];
  return box;
}

Box Motion::rates(const Box& box) {
  return model_.implicit.unknowns.empty() ? rates_.ranges(box) : rates_.ranges(solved(box));
}

Box Motion::outputs(const Box& box) {
  allowance_.spend(static_cast<double>(automaton_.outputs.steps().size()));
  Box ranges = outputs_.ranges(solved(box));
  ranges.resize(model_.values.size() + model_.claims.size());
  for (std::size_t k = 0; k < model_.claims.size() && has_jumping_loop_; ++k) {
    if (can_jump_out(model_.claims[k].variable, box)) ranges[model_.values.size() + k] = truth(true, true);
  }
  return ranges;
}

/// An unknown that moves continuously shows itself beyond its limits before it leaves its room. One that jumps does
/// not.
bool Motion::can_jump_out(Expr unknown, const Box& box) {
  const std::vector<Expr>& unknowns = model_.implicit.unknowns;
  const auto found = std::ranges::find(unknowns, unknown);
  if (found == unknowns.end()) return false;
  const std::span<const int> columns =
      std::span(automaton_.columns.free).subspan(model_.inputs.size() - switches_.size(), unknowns.size());
  const int column = columns[found - unknowns.begin()];
  const Interval room = automaton_.columns.domain[column];
  return std::ranges::any_of(std::array{-1, 1}, [&](int side) {
    const double end = side < 0 ? room.low() : room.high();
    Box outside = just_around(box);
    for (const int each : columns) outside[each] = Interval::whole();
    if (std::isinf(end)) return false;
    outside[column] = end + closed_sign(side);
    return transitions_.keep_to_mode(outside) && propagate(outside, Box(model_.states.size(), Interval::whole()));
  });
}

std::vector<inequalities::Passage> Motion::settle(inequalities::Passage start, Box& conditions) {
  if (model_.implicit.unknowns.empty()) return transitions_.settle(std::move(start), conditions);
  if (!model_.event_residuals.empty()) {
    return transitions_.settle(std::move(start), conditions, [this](Box box) {
      // The event would read a value beyond the room, which no state between events need show.
      if (std::ranges::any_of(model_.implicit.unknowns, [&](Expr unknown) { return can_jump_out(unknown, box); }))
        throw inequalities::Obstacle{inequalities::lost_loop};
      return solved(std::move(box));
    });
  }
  // A pass has the discrete values from before it, so a loop that uses them would be solved for the wrong ones.
  const bool is_unsure = has_node(model_.implicit.residuals, [&](Expr node) {
    return std::ranges::count(model_.carried, node, &Carried::atom) > 0;
  });
  if (is_unsure) return transitions_.settle(std::move(start), conditions);
  return transitions_.settle(std::move(start), conditions, [this](Box box) { return solved(std::move(box)); });
}

bool Motion::is_at_rest(const Directions& directions) const {
  const auto moves_alone = [&](const inequalities::Trigger& trigger) {
    return trigger.may_jump || holds_column(trigger.gap, automaton_.columns.time);
  };
  return has_continuous_rates_ && is_autonomous_ && std::ranges::none_of(automaton_.triggers, moves_alone) &&
         std::ranges::all_of(directions, [](int direction) { return direction == 0; });
}

bool Motion::propagate(Box& box, const Box& rates) {
  // A few passes forwards and backwards.
  allowance_.spend(static_cast<double>(5 * automaton_.rates.steps().size()));
  std::ranges::copy(ceilings_, std::ranges::copy(rates, box.begin() + first_slack_).out);
  const bool is_possible = propagator_.contract(box);
  std::fill_n(box.begin() + first_slack_, rates.size() + ceilings_.size(), Interval(0.0));
  return is_possible;
}

bool Motion::contract(Box& box, const Box& rates) {
  if (rates.empty()) return true;
  // What the mode says of a loop's unknowns reaches the states only while those have their ranges.
  const bool is_possible =
      (model_.implicit.unknowns.empty() || transitions_.keep_to_mode(box)) && propagate(box, rates);
  for (const int column : automaton_.columns.free) box[column] = automaton_.columns.domain[column];
  return is_possible;
}

bool Motion::confine(Box& box, const Directions& directions) {
  return transitions_.keep_to_mode(box) && contract(box, closed_signs(directions));
}

bool Motion::has_rates_in(const Box& box, const Box& rates) {
  constexpr int most_cuts = 200;
  std::vector<Box> parts{box};
  for (int cuts = 0; !parts.empty(); ++cuts) {
    Box part = std::move(parts.back());
    parts.pop_back();
    if (!transitions_.keep_to_mode(part) || !shave(part, rates, {}, Care::quick)) continue;
    // The state that has been cut least.
    std::size_t widest = 0;
    const auto share = [&](std::size_t k) { return std::fmax(0, part[k].width() / box[k].width()); };
    for (std::size_t k = 1; k < rates.size(); ++k) widest = share(k) > share(widest) ? k : widest;
    if (cuts >= most_cuts || share(widest) < 1e-3) return true;
    const double middle = part[widest].middle();
    for (const Interval half : {Interval::at_most(middle), Interval::at_least(middle)}) {
      parts.push_back(part);
      narrow(parts.back()[widest], half);
    }
  }
  return false;
}

double Motion::longest_stay(const Box& box) {
  const Box rates = this->rates(box);
  double stay = longest_stay_in(box[automaton_.columns.time], 1.0);
  for (std::size_t k = 0; k < model_.states.size(); ++k) stay = std::min(stay, longest_stay_in(box[k], rates[k]));
  return stay;
}

Box Motion::just_around(Box box) const {
  for (std::size_t state = 0; state < model_.states.size(); ++state) box[state] = inequalities::widened(box[state]);
  box[automaton_.columns.time] = inequalities::widened(box[automaton_.columns.time]);
  for (Interval& sum : sums_in(box)) sum = inequalities::widened(sum);
  return box;
}

bool Motion::goes_on_from(const Box& box) {
  const Box rates = rates_.ranges(just_around(box));
  std::ignore = outputs_.ranges(just_around(box));
  return model_.implicit.unknowns.empty() && rates_.was_defined() && outputs_.was_defined() &&
         std::all_of(rates.begin(), rates.begin() + automaton_.columns.state_count,
                     [](Interval rate) { return rate.is_bounded(); });
}

bool Motion::can_move(const Box& box, const Directions& directions) {
  if (directions.empty()) return true;
  const Box rates = this->rates(box);
  for (std::size_t state = 0; state < directions.size(); ++state) {
    const int direction = directions[state];
    if ((direction > 0 && rates[state].high() <= 0) || (direction < 0 && rates[state].low() >= 0)) return false;
  }
  return true;
}

/// Cuts slices off the ends of the states' ranges. Propagation alone is weak where a state occurs twice in the rates.
/// It also drops slices where the `strict` directions are impossible, which behaviours that have them can only touch.
bool Motion::shave(Box& box, const Box& signs, const Directions& strict, Care care) {
  const int halvings = care == Care::thorough ? 16 : 2;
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
    if (shave(box, signs, {}, care_)) found.push_back({chosen, std::move(box), signs});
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

bool Motion::may_turn(const Box& box, const Directions& directions) {
  const Box rates = this->rates(just_around(box));
  for (std::size_t k = 0; k < directions.size(); ++k) {
    if (directions[k] == 0 ? !rates[k].is(0) : !((directions[k] * rates[k]).low() > 0)) return true;
  }
  return false;
}

std::vector<Motion::Start> Motion::turns(const Box& box, const Directions& before) {
  std::vector<Start> found;
  if (!may_turn(box, before)) return found;
  if (has_continuous_rates_) {
    Box signs(before.size(), Interval::whole());
    Directions chosen;
    add_starts(box, &before, signs, chosen, found);
  } else {
    // A rate may jump just beyond the box.
    Box near = just_around(box);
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

Box Motion::ahead_of(const Start& start) const {
  Box box = start.box;
  for (std::size_t state = 0; state < start.directions.size(); ++state) {
    box[state] += closed_sign(start.directions[state]);
  }
  box[automaton_.columns.time] += Interval::at_least(0);
  std::ranges::fill(sums_in(box), Interval::whole());
  for (const int column : automaton_.columns.free) box[column] = automaton_.columns.domain[column];
  return box;
}

/// A sum whose rate keeps its sign stays on one side of where it began. False if that narrows nothing.
bool Motion::limit_sums(const Start& start, Box& box) {
  if (sums_.empty()) return false;
  const Box outputs = outputs_.ranges(box);
  bool has_narrowed = false;
  for (std::size_t k = 0; k < sums_.size(); ++k) {
    const Interval rate = outputs[model_.values.size() + model_.claims.size() + k];
    if (rate.is_empty()) continue;
    const Interval way =
        Interval::enclosing(rate.low() < 0 ? -Interval::infinity : 0, rate.high() > 0 ? Interval::infinity : 0);
    const Interval limit = start.box[first_sum_ + k] + way;
    has_narrowed = has_narrowed || !limit.contains(box[first_sum_ + k]);
    box[first_sum_ + k] = intersection(box[first_sum_ + k], limit);
  }
  return has_narrowed;
}

Box Motion::sweep(const Start& start, Care care) {
  Box box = ahead_of(start);
  const auto narrow_down = [&] {
    const bool is_possible =
        shave(box, closed_signs(start.directions), start.directions, care) && transitions_.keep_to_mode(box);
    for (const int column : automaton_.columns.free) box[column] = automaton_.columns.domain[column];
    return is_possible;
  };
  if (!transitions_.keep_to_mode(box) || !narrow_down()) return {};
  if (limit_sums(start, box) && (std::ranges::any_of(sums_in(box), &Interval::is_empty) || !narrow_down())) return {};
  return can_move(box, start.directions) ? box : Box();
}

}  // namespace settle::verifying
