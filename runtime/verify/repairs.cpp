#include "runtime/verify/repairs.h"

#include <array>
#include <cmath>
#include <numeric>

#include "runtime/expression/tape.h"
#include "runtime/support/text.h"

namespace settle::verifying {
namespace {

/// Where a relay turns on and off, as shares of the way from the limit that it guards to the opposite one. Wide bands
/// switch least often, narrow ones leave room for an overshoot, and those on one side for another relay.
constexpr std::array<std::pair<double, double>, 6> band_shares{
    {{0.1, 0.9}, {0.3, 0.7}, {0.45, 0.55}, {0.1, 0.4}, {0.6, 0.9}, {0.02, 0.98}}};
constexpr std::size_t centred_bands = 3;
constexpr std::size_t band_beside_the_limit = 3;
// Those that are nearest to a failure.
constexpr std::size_t most_inputs_to_change = 6;
constexpr std::size_t most_discretes_to_read = 4;
constexpr std::size_t most_changes_at_once = 3;
constexpr std::size_t most_joint_changes = 48;

Reading relay_between(const Trials& trials, Expr subject, int side, double on, double off) {
  const Interval first = trials.first_values_of(subject);
  // A when-clause does not fire for a condition that holds from the start.
  const bool starts_on = side < 0 ? first.low() <= on : first.high() >= on;
  return {subject, 1, Relay{side, on, off, starts_on}};
}

/// The nearest one on the other side that is required; else one as far beyond the first value.
double opposite_of(const ControlProblem& problem, const Trials& trials, const RequiredLimit& limit) {
  double distance = Interval::infinity;
  for (std::size_t k = 0; k < problem.plant.assertions.size(); ++k) {
    for (const RequiredLimit& other : problem.requirements[k].limits) {
      const double way = limit.side * (limit.threshold - other.threshold);
      if (other.subject == limit.subject && other.side != limit.side && way > 0) distance = std::min(distance, way);
    }
  }
  if (std::isinf(distance)) distance = 2 * std::abs(limit.threshold - trials.first_values_of(limit.subject).middle());
  if (!(distance > 0 && std::isfinite(distance))) distance = limit.threshold == 0 ? 1 : std::abs(limit.threshold) / 4;
  return limit.threshold - limit.side * distance;
}

/// One for each of `band_shares`.
std::vector<Reading> relays_against(const ControlProblem& problem, const Trials& trials, const RequiredLimit& limit) {
  const double opposite = opposite_of(problem, trials, limit);
  const auto threshold_at = [&](double share) {
    const double exact = std::lerp(limit.threshold, opposite, share);
    return parse_number(rounded_digits(exact, digits_to_tell_apart(limit.threshold, opposite))).value_or(exact);
  };
  std::vector<Reading> relays;
  relays.reserve(band_shares.size());
  for (const auto& [on, off] : band_shares)
    relays.push_back(relay_between(trials, limit.subject, limit.side, threshold_at(on), threshold_at(off)));
  return relays;
}

/// The relays of the limit that gave `reading`, if one did.
std::vector<Reading> variants_of(const ControlProblem& problem, const Trials& trials, const Reading& reading) {
  for (const Requirement& requirement : problem.requirements) {
    for (const RequiredLimit& limit : requirement.limits) {
      if (limit.subject != reading.subject) continue;
      std::vector<Reading> relays = relays_against(problem, trials, limit);
      if (std::ranges::count(relays, reading) > 0) return relays;
    }
  }
  return {};
}

Controller with_reading_replaced(Controller controller, const Reading& old, const Reading& replacement) {
  for (ControlLaw& law : controller) {
    for (ControlRule& rule : law.rules) std::ranges::replace(rule.guard, old, replacement);
  }
  return controller;
}

void add_simpler_relays(const ControlProblem& problem, const Trials& trials, const Controller& controller,
                        std::vector<Controller>& simpler) {
  const std::vector<Reading> relays = relays_of(controller);
  for (const Reading& one : relays) {
    for (const Reading& other : relays) {
      if (one == other || one.subject != other.subject || !one.relay || !other.relay) continue;
      if (one.relay->side == other.relay->side) simpler.push_back(with_reading_replaced(controller, one, other));
      // Both can be on at once, as when a room is heated and cooled.
      const bool overlap = one.relay->side < other.relay->side && one.relay->off.value() > other.relay->off.value();
      if (!overlap) continue;
      Controller parted = controller;
      for (const Reading* each : {&one, &other}) {
        const std::vector<Reading> variants = variants_of(problem, trials, *each);
        if (!variants.empty()) parted = with_reading_replaced(parted, *each, variants[band_beside_the_limit]);
      }
      if (parted != controller) simpler.push_back(std::move(parted));
    }
  }
}

/// The rule goes before all others. Without a guard it sets the value that holds otherwise.
void give_priority(ControlLaw& law, const Guard& guard, double value) {
  std::erase_if(law.rules, [&](const ControlRule& rule) { return rule.guard == guard; });
  if (guard.empty()) {
    law.otherwise = value;
  } else {
    law.rules.insert(law.rules.begin(), {guard, value});
  }
  while (!law.rules.empty() && law.rules.back().value == law.otherwise) law.rules.pop_back();
}

class RepairFinder {
 public:
  RepairFinder(const ControlProblem& problem, const Trials& trials, const Controller& controller,
               const Failure& failure)
      : problem_(problem),
        trials_(trials),
        controller_(controller),
        requirement_(problem.requirements[failure.requirement]),
        now_(trials.values_at(controller, failure)),
        relays_(relays_of(controller)) {
    const std::vector<std::vector<Expr>> layers = problem.causes_of(requirement_.condition);
    for (std::size_t distance = 0; distance < layers.size(); ++distance) {
      for (const Expr atom : layers[distance]) note_cause(symbol_under(atom), distance == 0);
      if (nearest_inputs_ == 0) nearest_inputs_ = inputs_.size();
    }
    // A sequence may decide what is wanted without acting on the plant.
    for (const Expr step : problem.steps) note_cause(step, false);
    inputs_.resize(std::min(inputs_.size(), most_inputs_to_change));
  }

  std::vector<Repair> find() && {
    add_guards();
    for (std::size_t count = 1; count <= most_changes_at_once; ++count) {
      std::vector<Action> actions;
      add_actions({}, count, actions);
      for (const RankedGuard& each : guards_) {
        for (const Action& action : actions) add_rules(each, action);
      }
    }
    add_other_thresholds();
    return std::move(repairs_);
  }

 private:
  /// Numbers of `inputs_`, rising, with their new values.
  using Action = std::vector<std::pair<std::size_t, double>>;

  struct RankedGuard {
    Guard guard;
    int rank;
  };

  struct Discrete {
    Reading reading;  ///< of its present value
    bool is_named;    ///< by the requirement
    bool is_step;
  };

  void note_cause(Expr variable, bool is_named) {
    if (problem_.controls(variable)) {
      if (std::ranges::count(inputs_, variable) == 0) inputs_.push_back(variable);
      return;
    }
    const bool is_step = std::ranges::count(problem_.steps, variable) > 0;
    const auto input = std::ranges::find(problem_.open.inputs, variable, &Uncertainty::atom);
    const bool is_discrete = is_step || (input != problem_.open.inputs.end() && input->is_discrete);
    const auto is_same = [&](const Discrete& each) { return symbol_under(each.reading.subject) == variable; };
    if (!is_discrete || std::isnan(now_[variable]) || discretes_.size() == most_discretes_to_read ||
        std::ranges::any_of(discretes_, is_same))
      return;
    const Expr subject = is_step && problem_.follows_at_once(variable) ? pre(variable) : variable;
    discretes_.push_back({{subject, now_[variable]}, is_named, is_step});
  }

  [[nodiscard]] bool holds(const Reading& reading) const {
    if (!reading.relay) return now_[symbol_under(reading.subject)] == reading.value;
    const auto number = std::ranges::find(relays_, reading) - relays_.begin();
    return now_[symbol(static_cast<int>(std::ssize(problem_.plant.variables) + number))] == 1;
  }

  void add_guard(const Guard& guard, int rank) {
    if (std::ranges::count(guards_, guard, &RankedGuard::guard) == 0) guards_.push_back({guard, rank});
  }

  /// Alone, and only in the present step. If the requirement names the step, the latter is likelier.
  void add_guard_on_relay(const Reading& relay, int rank) {
    for (const Discrete& each : discretes_) {
      if (each.is_named) add_guard({each.reading, relay}, rank);
    }
    add_guard({relay}, rank);
    for (const Discrete& each : discretes_) {
      if (each.is_step) add_guard({each.reading, relay}, rank + 1);
    }
  }

  void add_guards() {
    const bool is_goal = requirement_.kind != Requirement::Kind::invariant;
    for (const Discrete& each : discretes_) {
      if (each.is_named || (is_goal && each.is_step)) add_guard({each.reading}, 0);
    }
    add_guards_on_landmarks();
    for (const RequiredLimit& limit : requirement_.limits) {
      const std::vector<Reading> relays = relays_against(problem_, trials_, limit);
      const double middle = std::midpoint(limit.threshold, opposite_of(problem_, trials_, limit));
      if (limit.side * (evaluate(limit.subject, now_) - middle) < 0) continue;
      for (std::size_t k = 0; k < relays.size(); ++k) add_guard_on_relay(relays[k], k < centred_bands ? 0 : 1);
    }
    add_guards_that_act();
    for (const Discrete& each : discretes_) add_guard({each.reading}, each.is_step ? 0 : 1);
    add_guard({}, 0);
    for (const Discrete& step : discretes_) {
      for (const Discrete& other : discretes_) {
        if (&step < &other && (step.is_step || step.is_named)) add_guard({step.reading, other.reading}, 1);
      }
    }
  }

  /// One of them may need an interlock, or a higher priority.
  void add_guards_that_act() {
    for (const ControlLaw& law : controller_) {
      for (const ControlRule& rule : law.rules) {
        const bool acts = std::ranges::all_of(rule.guard, [&](const Reading& reading) { return holds(reading); });
        if (acts && std::ranges::count(inputs_, law.input) > 0) add_guard(rule.guard, 0);
      }
    }
  }

  void add_guards_on_landmarks() {
    for (const Landmark& on : problem_.landmarks) {
      for (const Landmark& off : problem_.landmarks) {
        if (on.variable != off.variable || on.value == off.value || !problem_.is_measurable(on.variable)) continue;
        add_guard_on_relay(relay_between(trials_, on.variable, on.value < off.value ? -1 : 1, on.value, off.value), 0);
      }
    }
  }

  /// Adds those that change `count` more inputs than `action` does.
  void add_actions(const Action& action, std::size_t count, std::vector<Action>& actions) const {
    if (count == 0) return actions.push_back(action);
    for (std::size_t k = action.empty() ? 0 : action.back().first + 1; k < inputs_.size(); ++k) {
      const Interval range = problem_.open.range_of(inputs_[k]);
      for (int step = 0; step <= range.width() && (action.empty() || actions.size() < most_joint_changes); ++step) {
        Action longer = action;
        longer.emplace_back(k, std::round(range.low()) + step);
        if (longer.back().second != now_[inputs_[k]]) add_actions(longer, count - 1, actions);
      }
    }
  }

  void add_rules(const RankedGuard& guard, const Action& action) {
    const bool is_far = action.back().first >= nearest_inputs_;
    Repair repair{controller_, guard.rank + static_cast<int>(action.size()) - 1 + (is_far ? 1 : 0)};
    for (const auto& [number, value] : action)
      give_priority(*std::ranges::find(repair.controller, inputs_[number], &ControlLaw::input), guard.guard, value);
    repairs_.push_back(std::move(repair));
  }

  void add_other_thresholds() {
    for (const Reading& relay : relays_) {
      const auto reads_it = [&](const ControlRule& rule) { return std::ranges::count(rule.guard, relay) > 0; };
      const bool is_near = std::ranges::any_of(controller_, [&](const ControlLaw& law) {
        return std::ranges::count(inputs_, law.input) > 0 && std::ranges::any_of(law.rules, reads_it);
      });
      if (!is_near) continue;
      // To move the relay that guards the failing limit is better than to add another.
      const bool is_own = std::ranges::count(requirement_.limits, relay.subject, &RequiredLimit::subject) > 0;
      for (const Reading& other : variants_of(problem_, trials_, relay)) {
        repairs_.insert(is_own ? repairs_.begin() + own_thresholds_++ : repairs_.end(),
                        {with_reading_replaced(controller_, relay, other), is_own ? 0 : 1});
      }
    }
  }

  const ControlProblem& problem_;
  const Trials& trials_;
  const Controller& controller_;
  const Requirement& requirement_;
  Point now_;
  std::vector<Reading> relays_;
  std::vector<Expr> inputs_;        ///< those that act on the requirement, the nearest first
  std::size_t nearest_inputs_ = 0;  ///< how many of them are as near as the first
  std::vector<Discrete> discretes_;
  std::vector<RankedGuard> guards_;
  std::vector<Repair> repairs_;
  int own_thresholds_ = 0;  ///< how many of the first repairs move a relay on the failing variable
};

}  // namespace

std::vector<Repair> repairs_for(const ControlProblem& problem, const Trials& trials, const Controller& controller,
                                const Failure& failure) {
  return RepairFinder(problem, trials, controller, failure).find();
}

std::vector<Controller> with_wider_margins(const ControlProblem& problem, const Trials& trials,
                                           const Controller& controller) {
  std::vector<Controller> all(centred_bands - 1, controller);
  for (const Reading& relay : relays_of(controller)) {
    const std::vector<Reading> variants = variants_of(problem, trials, relay);
    const auto present = static_cast<std::size_t>(std::ranges::find(variants, relay) - variants.begin());
    for (std::size_t band = present + 1; band < std::min(centred_bands, variants.size()); ++band)
      all[band - 1] = with_reading_replaced(all[band - 1], relay, variants[band]);
  }
  return all;
}

std::vector<Controller> simplifications_of(const ControlProblem& problem, const Trials& trials,
                                           const Controller& controller) {
  std::vector<Controller> all;
  for (std::size_t law = 0; law < controller.size(); ++law) {
    for (std::ptrdiff_t rule = 0; rule < std::ssize(controller[law].rules); ++rule) {
      std::vector<ControlRule>& fewer = all.emplace_back(controller)[law].rules;
      fewer.erase(fewer.begin() + rule);
      const std::ptrdiff_t readings = std::ssize(controller[law].rules[rule].guard);
      for (std::ptrdiff_t reading = 0; reading < readings && readings > 1; ++reading) {
        Guard& shorter = all.emplace_back(controller)[law].rules[rule].guard;
        shorter.erase(shorter.begin() + reading);
      }
    }
  }
  add_simpler_relays(problem, trials, controller, all);
  return all;
}

}  // namespace settle::verifying
