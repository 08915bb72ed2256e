#include "runtime/verify/recurrence.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/first_box.h"
#include "runtime/envelope/flowpipe.h"
#include "runtime/envelope/loop_slopes.h"
#include "runtime/verify/periodic_model.h"
#include "runtime/verify/pieces.h"
#include "runtime/verify/rest_point.h"

namespace settle::verifying {
namespace {

/// Each lap is reported in so many parts.
constexpr int parts_of_a_lap = 8;

/// Its values end with the states, the carried atoms and the unknowns of the loops.
UncertainModel with_all_of_its_state(UncertainModel model) {
  std::ranges::copy(model.states, std::back_inserter(model.values));
  std::ranges::transform(model.carried, std::back_inserter(model.values), &Carried::atom);
  std::ranges::copy(model.implicit.unknowns, std::back_inserter(model.values));
  model.variables = model.values;
  return model;
}

class Recurrence {
 public:
  Recurrence(const UncertainModel& model, double start_time, Allowance& allowance)
      : model_(with_all_of_its_state(model)),
        first_state_(model.values.size()),
        start_time_(start_time),
        allowance_(allowance),
        automaton_(inequalities::make_automaton(model)),
        clock_(clock_of(model)),
        transient_(model_, Flowpipe::Effort::thorough),
        // Inputs keep the box wide, and its corners swing further than any behaviour. A lap forgets them.
        waits_a_lap_(!periodic_from(model, start_time + 1 / epsilon).inputs.empty()),
        lap_(first_lap()) {}

  /// The lap grows until one is long enough for the middle of the numbers.
  std::optional<AllTimeBounds> prove(const Box& numbers) {
    constexpr double lengthening = 2.5;
    constexpr int most_lengthenings = 6;
    const bool may_lengthen =
        !has_lap_ && std::ranges::equal(numbers, model_.numbers, [](Interval range, const Uncertainty& each) {
          return range.is_point() || each.is_discrete;
        });
    for (int tries = may_lengthen ? 0 : most_lengthenings;; ++tries, lap_ *= lengthening) {
      may_need_longer_ = false;
      std::optional<AllTimeBounds> bounds = prove_with_lap(numbers);
      if (bounds || !may_need_longer_ || tries == most_lengthenings) {
        has_lap_ = has_lap_ || may_lengthen;
        return bounds;
      }
    }
  }

  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  /// Times this near, relative to a lap, are on both sides of any rounding.
  static constexpr double epsilon = 1e-6;

  [[nodiscard]] double first_lap() const {
    constexpr double time_constants = 6;
    constexpr double periods = 16;
    if (clock_) return periods * clock_->period.middle();
    const Box first = inequalities::first_box(automaton_, automaton_.columns.domain, start_time_);
    const std::optional<RestPoint> rest =
        model_.carried.empty() ? find_rest_point(automaton_, first, allowance_) : std::nullopt;
    if (rest && !(rest->decay > 0)) throw inequalities::Obstacle{"no stable steady state was found"};
    return rest ? time_constants / rest->decay : 1;
  }

  std::optional<Enclosure> follow(const Flowpipe& pipe, const Box& numbers, std::span<const double> times) {
    constexpr double multiplications_for_an_operation = 4;
    const double work_of_a_step = 2 * std::pow(model_.states.size() + 8, 3);
    const auto pay_for_a_step = [&] {
      allowance_.spend(work_of_a_step);
      return allowance_.is_out_of_time();
    };
    Flowpipe::Result result = pipe.enclose({numbers, times, pay_for_a_step});
    allowance_.spend(result.work / multiplications_for_an_operation);
    if (result.enclosure.at_times.size() == times.size()) return std::move(result.enclosure);
    failure_ = result.enclosure.obstacle;
    return std::nullopt;
  }

  [[nodiscard]] Box state_in(const Box& outputs) const {
    return {outputs.begin() + static_cast<int>(first_state_), outputs.begin() + std::ssize(model_.values)};
  }

  /// Null for a state or an unknown.
  [[nodiscard]] const Carried* carried_at(std::size_t k) const {
    return k >= model_.states.size() && k < model_.states.size() + model_.carried.size()
               ? &model_.carried[k - model_.states.size()]
               : nullptr;
  }

  /// It must have room for what is left of its own corners after a lap, in every direction.
  [[nodiscard]] Box box_around(const Enclosure& transient) const {
    constexpr double share_of_width = 0.2;
    constexpr double share_of_swing = 0.01;
    constexpr double least_share = 1e-6;
    Box box = state_in(transient.at_times[parts_of_a_lap]);
    Box swing;
    for (const Box& outputs : transient.between_times) take_in(swing, state_in(outputs));
    const Box late = state_in(transient.between_times[parts_of_a_lap - 1]);
    for (std::size_t k = 0; k < model_.states.size() + model_.carried.size(); ++k) {
      if (carried_at(k) != nullptr && !carried_at(k)->is_real) continue;
      box[k] = hull(box[k], late[k]);
      box[k] += Interval::around_zero(share_of_width * box[k].width() + share_of_swing * swing[k].width() +
                                      least_share * (box[k].magnitude() + least_share));
    }
    return box;
  }

  [[nodiscard]] UncertainModel restarted(const Box& box, double time) const {
    UncertainModel model = periodic_from(model_, time);
    const auto anywhere_in = [](Interval range) { return enclosed(range.middle(), range.low(), range.high()); };
    auto range = box.begin();
    for (Expr& first : model.first_states) first = anywhere_in(*range++);
    for (Carried& each : model.carried) {
      each.first = each.is_real ? anywhere_in(*range) : Expr(range->low());
      ++range;
    }
    for (double& guess : model.implicit.guesses) guess = (range++)->middle();
    model.first_implicit = {};
    return model;
  }

  [[nodiscard]] bool is_back_inside(const Box& box, const Box& end) const {
    for (std::size_t k = 0; k < model_.states.size() + model_.carried.size(); ++k) {
      const bool stays = k < model_.states.size() && model_.rates[k].is(0) && model_.next_states[k] == model_.states[k];
      const bool is_count = carried_at(k) != nullptr && counts_samples(*carried_at(k));
      if (!stays && !is_count && (end[k].is_empty() || !box[k].contains(end[k]))) return false;
    }
    return true;
  }

  /// A lap finds its own solution of the loops, which must be the one that the behaviours arrive with.
  [[nodiscard]] bool keeps_the_branch(const Box& numbers, double time, Box box, const Box& begin,
                                      const Box& end) const {
    const inequalities::Loop& loop = automaton_.loop;
    take_in(box, begin);
    take_in(box, end);
    Box columns = automaton_.columns.domain;
    std::copy_n(box.begin(), model_.states.size(), columns.begin());
    std::ranges::copy(numbers, columns.begin() + automaton_.columns.carried_count);
    columns[automaton_.columns.time] = Interval::at_least(time);
    auto range = box.end() - std::ssize(loop.unknowns);
    for (const int unknown : loop.unknowns) columns[unknown] = *range++;
    return LoopSlopes(loop).linearize(columns);
  }

  void take_in_outputs(std::span<const Box> stretches, AllTimeBounds& bounds) const {
    for (const Box& outputs : stretches) {
      AllTimeBounds part{.values = Box(outputs.begin(), outputs.begin() + static_cast<int>(first_state_))};
      std::ranges::replace_if(part.values, &Interval::is_empty, Interval::whole());
      for (std::size_t k = 0; k < model_.claims.size(); ++k) {
        part.is_shown.push_back(model_.claims[k].can_be_shown && outputs[model_.values.size() + k].is(1));
      }
      bounds.unite_with(part);
    }
  }

  std::optional<AllTimeBounds> prove_with_lap(const Box& numbers) {
    // With samples, a lap takes whole periods and begins between two instants.
    const Interval lap = clock_ ? std::ceil(lap_ / clock_->period.middle()) * clock_->period : Interval(lap_);
    const double length = lap.middle();
    double begin = start_time_ + length;
    if (clock_) {
      const double period = clock_->period.middle();
      constexpr double phase = 0.47;
      begin = clock_->first + period * (std::ceil(std::max(0.0, begin - clock_->first) / period) + phase);
    }
    const double wait = waits_a_lap_ ? length : 0;
    std::vector<double> times(parts_of_a_lap);
    for (int k = 0; k < parts_of_a_lap; ++k) times[k] = std::lerp(start_time_, begin, 1.0 * k / parts_of_a_lap);
    times.push_back(begin);
    if (waits_a_lap_) times.push_back(begin + (1 + epsilon) * wait);
    const std::optional<Enclosure> transient = follow(transient_, numbers, times);
    if (!transient) return std::nullopt;

    const Box box = box_around(*transient);
    failure_ = "a discrete value is not the same in all behaviours";
    for (std::size_t k = 0; k < box.size(); ++k) {
      if (!box[k].is_bounded() || (carried_at(k) != nullptr && !carried_at(k)->is_real && !box[k].is_point()))
        return std::nullopt;
    }
    // The lap ends within the second stretch. After a wait, the next lap ends within the third.
    const double near = epsilon * (clock_ ? clock_->period.low() : length);
    const Interval end = begin + lap;
    times = {begin, end.low() - near, end.high() + near};
    if (waits_a_lap_) times.push_back((end + lap).high() + near);
    const UncertainModel model = restarted(box, begin);
    const std::optional<Enclosure> laps = follow(Flowpipe(model, Flowpipe::Effort::quick), numbers, times);
    if (!laps) return std::nullopt;
    const Box back = state_in(laps->between_times[1]);
    failure_ = "it does not come back inside itself";
    may_need_longer_ = true;
    if (!is_back_inside(box, back) || !keeps_the_branch(numbers, begin, box, state_in(laps->at_times[0]), back))
      return std::nullopt;

    AllTimeBounds bounds{.is_shown = std::vector<bool>(model_.claims.size(), true)};
    take_in_outputs(transient->between_times, bounds);
    take_in_outputs(std::span(laps->between_times).subspan(waits_a_lap_ ? 1 : 0), bounds);
    failure_ = "it is too wide";
    return bounds;
  }

  UncertainModel model_;
  std::size_t first_state_;  ///< among the model's values
  double start_time_;
  Allowance& allowance_;
  inequalities::Automaton automaton_;
  std::optional<Clock> clock_;
  Flowpipe transient_;
  bool waits_a_lap_;
  double lap_;
  bool has_lap_ = false;
  bool may_need_longer_ = false;
  std::string failure_;
};

}  // namespace

AllTimeBounds bound_by_recurrence(const UncertainModel& model, double start_time, const std::vector<bool>& wanted,
                                  Allowance& allowance) {
  if (!model.recalled.empty()) throw inequalities::Obstacle{"an event reads pre of a continuous variable"};
  Recurrence recurrence(model, start_time, allowance);
  std::optional<AllTimeBounds> bounds = prove_in_pieces(
      model, wanted, [&](const Box& numbers, const std::vector<bool>&) { return recurrence.prove(numbers); });
  if (!bounds) throw inequalities::Obstacle{recurrence.failure()};
  return std::move(*bounds);
}

}  // namespace settle::verifying
