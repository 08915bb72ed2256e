#include "runtime/envelope/inequalities.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "runtime/envelope/first_box.h"
#include "runtime/envelope/transitions.h"

namespace settle {
namespace inequalities {
namespace {

constexpr std::size_t most_modes = 256;
constexpr int steps_between_looks = 256;
constexpr int most_steps = 100'000;
/// The part of each width that the steps' lengths may add.
constexpr double accuracy = 0.003;
// Parts of the whole time.
constexpr double shortest_for_accuracy = 0x1p-14;
constexpr double shortest_step = 0x1p-40;
constexpr double instant = 0x1p-32;

using Mode = std::vector<double>;

struct Step {
  Interval times;
  std::map<Mode, Tube> tubes;
  Box conditions;  ///< of the claims, during events
  bool has_events = false;
  double first_timed_event = Interval::infinity;
};

class Run {
 public:
  Run(const UncertainModel& model, const Automaton& automaton, std::span<const Circuit> each_rate,
      const EnclosureTask& task)
      : model_(model),
        automaton_(automaton),
        columns_(automaton.columns),
        task_(task),
        prover_(automaton, each_rate),
        transitions_(automaton),
        loop_(automaton.loop),
        outputs_(automaton.outputs),
        time_(task.times.front()),
        span_(task.times.back() - task.times.front()),
        length_(span_ * shortest_for_accuracy) {}

  Enclosure enclose() && {
    Enclosure result;
    try {
      start();
      result.at_times.push_back(finished(passed_));
      for (const double time : task_.times.subspan(1)) {
        for (int steps = 1; time_ < time; ++steps) {
          advance_towards(time);
          if (steps % steps_between_looks == 0) end_if_in_vain(std::nullopt, finished(outputs_now()));
        }
        const Box now = outputs_now();
        take_in(passed_, now);
        result.between_times.push_back(finished(with_conditions(std::exchange(passed_, now))));
        result.at_times.push_back(finished(now));
        end_if_in_vain(result.at_times.size() - 1, result.at_times.back());
      }
    } catch (const Obstacle& obstacle) {
      result.obstacle = obstacle.reason;
    }
    result.reached = time_;
    result.work = prover_.take_work() + loop_.take_work();
    return result;
  }

 private:
  /// What has no value anywhere is not known.
  [[nodiscard]] Box finished(Box ranges) const {
    ranges.resize(model_.values.size() + model_.claims.size(), Interval::empty());
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      if (ranges[k].is_empty()) ranges[k] = k < model_.values.size() ? Interval::whole() : truth(true, true);
    }
    return ranges;
  }

  Box outputs_now() {
    Box now;
    for (const Box& box : boxes_) take_in(now, outputs_over(box));
    return now;
  }

  void end_if_in_vain(std::optional<std::size_t> time, const Box& ranges) const {
    if (task_.is_in_vain && task_.is_in_vain(time, ranges))
      throw Obstacle{"the bounds have grown too wide to be of use"};
  }

  Box with_conditions(Box ranges) {
    ranges = finished(std::move(ranges));
    for (std::size_t k = 0; k < conditions_.size(); ++k) {
      Interval& range = ranges[model_.values.size() + k];
      range = hull(range, conditions_[k]);
    }
    conditions_.clear();
    return ranges;
  }

  Box outputs_over(Box box) {
    return transitions_.keep_to_mode(box) && loop_.contract(box) ? outputs_.ranges(box) : Box();
  }

  [[nodiscard]] Box states_of(const Box& box) const { return {box.begin(), box.begin() + columns_.state_count}; }

  void start() {
    Box domain = columns_.domain;
    std::ranges::copy(task_.numbers, domain.begin() + columns_.carried_count);
    const Box first = first_box(automaton_, std::move(domain), time_);
    for (const Box& box : transitions_.first_modes(first)) {
      take_in(passed_, outputs_over(box));
      for (Passage& passage : transitions_.settle(transitions_.passage_from(box), conditions_)) {
        boxes_.push_back(freed(std::move(passage.box)));
      }
    }
    Step step{.times = time_};
    if (!prove(step)) throw Obstacle{failure_};
    accept(step);
  }

  /// Inputs and bands may be anywhere in the next moment.
  [[nodiscard]] Box freed(Box box) const {
    for (const int column : columns_.free) {
      if (std::ranges::count(automaton_.loop.unknowns, column) == 0) box[column] = columns_.domain[column];
    }
    return box;
  }

  /// A state that an event leaves alone keeps the faces that it had, unless the guard is tighter. Behaviours can then
  /// go back and forth between modes without gaining time.
  [[nodiscard]] Arrival arrival_from(const Tube& source, Passage passage) const {
    Arrival arrival{.begin = states_of(passage.box), .end = states_of(passage.box)};
    for (int state = 0; state < columns_.state_count; ++state) {
      const Interval guard = passage.box[state];
      const Interval swept = hull(source.arrivals.begin[state], source.end[state]);
      const auto cut = [&](Interval faces) {
        return Interval::enclosing(guard.low() > swept.low() ? guard.low() : faces.low(),
                                   guard.high() < swept.high() ? guard.high() : faces.high());
      };
      const Interval begin = cut(source.arrivals.begin[state]);
      const Interval end = cut(source.end[state]);
      if (passage.reset[state] != 0 || begin.is_empty() || end.is_empty()) continue;
      arrival.begin[state] = begin;
      arrival.end[state] = end;
    }
    arrival.box = freed(std::move(passage.box));
    return arrival;
  }

  void add(const Arrival& arrival, Step& step, std::set<Mode>& pending) const {
    Mode mode;
    mode.reserve(columns_.discrete.size());
    for (const int column : columns_.discrete) mode.push_back(arrival.box[column].low());
    Tube& tube = step.tubes[mode];
    if (!tube.holds(arrival)) pending.insert(std::move(mode));
    take_in(tube.arrivals.box, arrival.box);
    take_in(tube.arrivals.begin, arrival.begin);
    take_in(tube.arrivals.end, arrival.end);
  }

  bool fail(const char* reason) {
    failure_ = reason;
    return false;
  }

  /// Grows the tubes until each holds all that can come into its mode.
  bool prove(Step& step) {
    std::set<Mode> pending;
    for (const Box& box : boxes_) add({box, states_of(box), {}}, step, pending);
    for (std::size_t proofs = 0; !pending.empty(); ++proofs) {
      if (step.tubes.size() > most_modes) return fail("the discrete variables can have too many different values");
      if (proofs > 20 * step.tubes.size()) return fail("events may follow each other without end");
      Tube& tube = step.tubes.at(pending.extract(pending.begin()).value());
      if (!prover_.prove(tube, step.times)) return fail(prover_.lost_branch() ? lost_loop : "a rate has no bound");
      std::vector<Arrival> arrivals;
      for (Passage& departure : transitions_.departures(tube.swept)) {
        step.has_events = true;
        const Interval when = departure.box[columns_.time];
        if (when.width() < span_ * instant) step.first_timed_event = std::min(step.first_timed_event, when.low());
        for (Passage& passage : transitions_.settle(std::move(departure), step.conditions)) {
          arrivals.push_back(arrival_from(tube, std::move(passage)));
        }
      }
      for (const Arrival& arrival : arrivals) add(arrival, step, pending);
    }
    return true;
  }

  [[nodiscard]] Box all_states() const {
    Box states;
    for (const Box& box : boxes_) take_in(states, states_of(box));
    return states;
  }

  /// Empty if no behaviour is left in the tube's mode.
  Box box_at_end(const Tube& tube, double time) {
    Box box = tube.swept;
    box[columns_.time] = time;
    for (int state = 0; state < columns_.state_count; ++state) {
      if (!narrow(box[state], tube.end[state])) return {};
    }
    return transitions_.keep_to_mode(box) && loop_.contract(box) ? freed(std::move(box)) : Box();
  }

  /// How many times too long the step is.
  double excess_of(const Step& step) {
    const Box states = all_states();
    double excess = 0;
    for (const auto& [mode, tube] : step.tubes) {
      const Box end = step.has_events ? box_at_end(tube, step.times.high()) : tube.arrivals.box;
      for (std::size_t k = 0; k < states.size(); ++k) {
        const Interval rate = tube.rates[k];
        const double allowed = accuracy * (states[k].width() / span_ + rate.width() + 0.05 * rate.magnitude());
        excess = std::fmax(excess, tube.loss[k] / allowed);
        // An event is placed only to within a step, which costs nothing where the box stands still.
        const Interval begin = tube.arrivals.box[k];
        const double blur = end.empty() ? step.times.width() * rate.magnitude()
                                        : max(abs(end[k].low() - begin.low()), abs(end[k].high() - begin.high()));
        excess = std::fmax(excess, blur / (3 * accuracy * states[k].width()));
      }
    }
    return excess;
  }

  void accept(const Step& step) {
    boxes_.clear();
    for (const auto& [mode, tube] : step.tubes) {
      take_in(passed_, outputs_over(tube.swept));
      if (Box box = box_at_end(tube, step.times.high()); !box.empty()) boxes_.push_back(std::move(box));
    }
    if (boxes_.empty()) throw Obstacle{"no behaviour goes on from here"};
    take_in(conditions_, step.conditions);
    time_ = step.times.high();
  }

  /// Boxes around a rotation grow evenly on all sides, far beyond anything that their middles have been.
  void check_growth() {
    const bool is_early = time_ - task_.times.front() < span_ / 64;
    const Box states = all_states();
    for (const Interval range : states) scale_ = std::max(scale_, is_early ? range.magnitude() : abs(range.middle()));
    if (std::ranges::any_of(states, [&](Interval range) { return range.width() > 1e5 * scale_; })) {
      throw Obstacle{"the bounds have grown too wide to be of use"};
    }
  }

  /// An event at a known time gets a step of its own, of almost no length.
  [[nodiscard]] double end_for_timed_event(const Step& step) const {
    const double brief = span_ * instant;
    if (step.first_timed_event == Interval::infinity || step.times.width() < 5 * brief) return step.times.high();
    const double end = step.first_timed_event > time_ + 2 * brief ? step.first_timed_event - brief : time_ + 4 * brief;
    return end > time_ ? end : step.times.high();
  }

  void advance_towards(double stop) {
    const double shortest = span_ * shortest_for_accuracy;
    for (double end = std::min(stop, time_ + length_);;) {
      if (++steps_ > most_steps) throw Obstacle{"the proof needs too many steps"};
      if (task_.is_out_of_time && task_.is_out_of_time()) throw Obstacle{"the time limit was reached"};
      if (!(end > time_)) throw Obstacle{failure_};
      Step step{.times = Interval::enclosing(time_, end)};
      const double length = step.times.width();
      if (!prove(step)) {
        length_ = length / 4;
        if (length_ < span_ * shortest_step) throw Obstacle{failure_};
      } else if (const double sooner = end_for_timed_event(step); sooner < end) {
        end = sooner;
        continue;
      } else {
        const double excess = excess_of(step);
        const double fitting = std::max(shortest, length / std::max(excess, 0.1));
        if (excess < 2 || length < 2 * shortest) {
          if (length > length_ / 2) length_ = std::min(fitting, 2 * length_);
          accept(step);
          return check_growth();
        }
        length_ = std::max(fitting, length / 4);
      }
      end = std::min(stop, time_ + length_);
    }
  }

  const UncertainModel& model_;
  const Automaton& automaton_;
  const Columns& columns_;
  const EnclosureTask& task_;
  TubeProver prover_;
  Transitions transitions_;
  LoopEncloser loop_;
  BoxFormulas outputs_;
  double time_;
  double span_;
  double length_;  ///< of the next step
  double scale_ = 1;
  int steps_ = 0;
  const char* failure_ = "the steps are too short for the precision of time";
  std::vector<Box> boxes_;  ///< together they hold all behaviours at `time_`
  // Since the last of the task's times.
  Box passed_;
  Box conditions_;
};

}  // namespace
}  // namespace inequalities

struct DifferentialInequalities::Prepared {
  const UncertainModel& model;
  inequalities::Automaton automaton = inequalities::make_automaton(model);
  std::vector<Circuit> each_rate = {};
};

DifferentialInequalities::DifferentialInequalities(const UncertainModel& model) {
  Prepared prepared{model};
  for (const Expr rate : prepared.automaton.rate_formulas)
    prepared.each_rate.push_back(TightFormula::circuit_of(rate, prepared.automaton.columns.domain.size()));
  prepared_ = std::make_unique<const Prepared>(std::move(prepared));
}

DifferentialInequalities::~DifferentialInequalities() = default;

Enclosure DifferentialInequalities::enclose(const EnclosureTask& task) const {
  return inequalities::Run(prepared_->model, prepared_->automaton, prepared_->each_rate, task).enclose();
}

}  // namespace settle
