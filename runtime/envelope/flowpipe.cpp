#include "runtime/envelope/flowpipe.h"

#include <algorithm>
#include <array>

#include "runtime/envelope/crossing.h"

namespace settle {
namespace {

using namespace flowpipe;

constexpr int newton_passes_for_first_values = 40;
/// A switch that flips so often while the clock stands still is sliding.
constexpr int most_events_in_an_instant = 8;

/// The more numbers, the lower the degree, so that a product takes about the same time.
int degree_for(std::size_t number_count, Flowpipe::Effort effort) {
  constexpr std::array<int, 8> degrees{0, TaylorShape::most_degree, 7, 6, 5, 4, 4, 4};
  const int degree = number_count < degrees.size() ? degrees[number_count]
                     : number_count <= 12          ? 3
                     : number_count <= 40          ? 2
                                                   : 1;
  return effort == Flowpipe::Effort::quick ? (degree + 2) / 2 - (degree == 0 ? 1 : 0) : degree;
}

StepAccuracy accuracy_for(Flowpipe::Effort effort, bool has_signals, double span) {
  const bool is_quick = effort == Flowpipe::Effort::quick;
  // Signals need short steps, since their direction turns within one. Stepping over a fast mode loosens what they do.
  const double most_growth = !has_signals ? 0.35 : is_quick ? 0.1 : 0.04;
  const double affordable_steps = has_signals ? 4000 : 600;
  return {.tolerance = is_quick ? 2e-5 : 2e-6,
          .most_growth = most_growth,
          .stiff_rate = affordable_steps * most_growth / span,
          .most_leak = (has_signals ? 1 : 8) / span};
}

}  // namespace

class Flowpipe::Run {
 public:
  Run(const Flowpipe& pipe, const EnclosureTask& task)
      : pipe_(pipe),
        model_(pipe.switched_),
        task_(task),
        arithmetic_(pipe.shape_),
        motion_(pipe.motion_, arithmetic_, task.numbers),
        pass_(pipe.pass_, arithmetic_, task.numbers),
        stepper_(model_, motion_, arithmetic_,
                 accuracy_for(pipe.effort_, has_signals(), task.times.back() - task.times.front())),
        log_(pipe.model_, model_, task),
        pacer_(pipe.model_, model_, task, stepper_, log_),
        events_(model_, pass_, stepper_, log_),
        crossing_(model_, stepper_, pacer_, events_) {}

  Result run() && {
    const bool has_begun = begin();
    bool goes_on = has_begun;
    while (goes_on && !is_finished()) goes_on = advance();

    // Where there are switches, an event may be due at the very time that was reached.
    const double reached = has_begun ? stepper_.times().low() : task_.times.front();
    const bool has_last = goes_on || (model_.switches.empty() && surveyed_at_ == reached);
    const auto end =
        has_last ? std::ranges::upper_bound(task_.times, reached) : std::ranges::lower_bound(task_.times, reached);
    Result result{.enclosure = {}, .curvatures = log_.curvatures(), .work = arithmetic_.work};
    result.enclosure = std::move(log_).enclosure(end - task_.times.begin());
    result.enclosure.reached = std::clamp(reached, task_.times.front(), task_.times.back());
    if (!goes_on) result.enclosure.obstacle = pacer_.obstacle();
    return result;
  }

 private:
  [[nodiscard]] bool has_signals() const { return !pipe_.motion_.signals.empty(); }

  [[nodiscard]] bool is_finished() const {
    const double reached = stepper_.times().low();
    return model_.switches.empty() ? reached >= task_.times.back() : reached > task_.times.back();
  }

  bool begin() {
    TaylorSystem start(pipe_.start_, arithmetic_, task_.numbers);
    arithmetic_.last_slice = 0;
    start.improve_implicit(newton_passes_for_first_values);
    if (!start.enclose({}, {})) return pacer_.stop_because("the initial equations cannot be enclosed");

    Present& present = stepper_.present;
    const int count = static_cast<int>(model_.states.size());
    present.clock = task_.times.front();
    present.states.assign(count, arithmetic_.constant(0.0));
    present.errors = ErrorSet(count, model_.moving_count, has_signals());
    Radii radii(count);
    for (int k = 0; k < model_.pass.carried; ++k) {
      present.states[k] = start.on_states(k).polynomial;
      radii[k] = std::exchange(present.states[k].error, 0);
    }
    present.errors.add_box(radii);
    for (int k = 0; k < pipe_.motion_.implicit_count; ++k) present.implicit.push_back(motion_.implicit(k));
    for (int k = 0; k < model_.carried_count; ++k) present.discretes.push_back(start.range_of(model_.pass.carried + k));
    for (std::size_t k = 0; k < model_.switches.size(); ++k)
      present.discretes.insert(present.discretes.end(), {0.0, 1.0});
    present.discretes.insert(present.discretes.end(), {1.0, Interval::whole()});
    const char* const hindrance = events_.run_at_the_start();
    return hindrance == nullptr ? survey() : pacer_.stop_because(hindrance);
  }

  bool survey() {
    if (!pacer_.survey()) return false;
    if (!stepper_.range_of(model_.motion.is_idle).is(1)) return pacer_.stop_because(undecided_event);
    surveyed_at_ = stepper_.present.clock;
    return true;
  }

  /// A free switch blurs the motion, so a step goes no further than it takes to clear its border.
  [[nodiscard]] double time_to_clear_borders() const {
    double time = Interval::infinity;
    for (int k = 0; k < std::ssize(model_.switches); ++k) {
      if (!pacer_.is_free(k) || !model_.switches[k].steers) continue;
      const Interval arguments = stepper_.range_of(model_.motion.arguments + k);
      const double speed = abs(stepper_.range_of(model_.motion.switch_rates + k)).low();
      if (speed > 0 && !model_.switches[k].values_for(arguments).is_point())
        time = std::min(time, 1.2 * arguments.width() / speed + pacer_.instant());
    }
    return time;
  }

  /// Crosses the next border, if one is near. The present must have been surveyed.
  bool meets_border(double latest) {
    const double clock = stepper_.present.clock;
    for (const BorderCrossing::Target& target : crossing_.targets_within(1.1 * pacer_.natural_step(), latest)) {
      const bool is_silent = crossing_.is_silent(target);
      events_in_an_instant_ = target.soonest > 0 ? 0 : events_in_an_instant_;
      if (is_silent || ++events_in_an_instant_ > most_events_in_an_instant + 2 * std::ssize(model_.switches)) {
        pacer_.set_free(target.number, clock);
        continue;
      }
      if (!model_.switches[target.number].steers && !stepper_.survey(0)) return false;
      log_.begin_trial();
      log_.end_trial(crossing_.cross(target));
      return true;
    }
    return false;
  }

  bool advance() {
    const double beyond = model_.switches.empty() ? Interval::infinity
                                                  : task_.times.back() - stepper_.times().low() + 4 * pacer_.instant();
    const double wanted = std::min(beyond, time_to_clear_borders());
    if (meets_border(wanted)) return !pacer_.is_spent() && survey();
    if (!pacer_.step({[&](double longest) { return pacer_.even_stride(std::min(longest, wanted)); }})) return false;
    events_in_an_instant_ = 0;
    return (model_.switches.empty() && !log_.is_due(stepper_)) || survey();
  }

  const Flowpipe& pipe_;
  const SwitchedModel& model_;
  const EnclosureTask& task_;
  TaylorArithmetic arithmetic_;
  TaylorSystem motion_;
  TaylorSystem pass_;
  Stepper stepper_;
  RangeLog log_;
  Pacer pacer_;
  EventPasses events_;
  BorderCrossing crossing_;
  std::optional<double> surveyed_at_;
  int events_in_an_instant_ = 0;
};

Flowpipe::Flowpipe(const UncertainModel& model, Effort effort)
    : model_(model),
      effort_(effort),
      shape_(static_cast<int>(model.numbers.size()), degree_for(model.numbers.size(), effort)),
      switched_(make_switched_model(model)),
      start_(model, {}, {}, model.first_implicit, switched_.first),
      motion_(model, switched_.states, switched_.discretes, switched_.implicit, switched_.motion.formulas),
      pass_(model, switched_.states, switched_.discretes, switched_.implicit_in_a_pass, switched_.pass.formulas) {}

Flowpipe::Result Flowpipe::enclose(const EnclosureTask& task) const { return Run(*this, task).run(); }

}  // namespace settle
