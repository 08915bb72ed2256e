#include "runtime/verify/controller_search.h"

#include <cmath>
#include <map>
#include <set>

#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"
#include "runtime/verify/controller_text.h"
#include "runtime/verify/repairs.h"

namespace settle::verifying {
namespace {

// In the units of `Trial::cost`. A repair that gains more than was hoped is followed before its siblings are tried.
constexpr double hoped_gain = 0.45;
constexpr double cost_of_a_rank = 0.1;
constexpr double cost_of_a_reading = 0.04;
/// To keep one vessel of a cascade full empties the one before it. That is progress, although as much fails as before.
constexpr double worth_of_a_repair = 0.7;
/// A round ends after so many trials without a better controller.
constexpr int most_idle_trials = 500;
/// While a goal is all that is missed, a further round follows the behaviours for longer.
constexpr int most_rounds = 4;
constexpr double lengthening_of_a_round = 8;

Controller as_controller(const ControlProblem& problem, const SwitchingRule& rule) {
  const bool starts_on = (problem.nominal[rule.input] != 0) == rule.value_at_low;
  const Reading is_low{rule.state, 1, Relay{-1, rule.low, rule.high, starts_on}};
  const double at_low = rule.value_at_low ? 1 : 0;
  return {{rule.input, 1 - at_low, {{{is_low}, at_low}}}};
}

class ControllerSearch {
 public:
  ControllerSearch(const ControlProblem& problem, double time_limit) : problem_(problem), limit_(time_limit) {}

  Synthesis run() && {
    try_switching_rules();
    if (!result_.found && problem_.plant.assertions.empty() && !has_goals())
      return {std::nullopt, "nothing is asked of it: there is no assertion and no goal"};
    if (!is_over()) {
      Trials trials(problem_);
      for (int round = 0; round < most_rounds && !is_over(); ++round) {
        search(trials);
        if (unmet_ == nullptr || unmet_->kind == Requirement::Kind::invariant) break;
        trials.lengthen(lengthening_of_a_round);
      }
    }
    if (!result_.found) result_.obstacle = obstacle();
    return std::move(result_);
  }

 private:
  struct Candidate {
    Controller controller;
    std::optional<Trial> trial = std::nullopt;
    double cost_before = Interval::infinity;  ///< of the controller that it repairs
    std::set<std::size_t> targets = {};       ///< the requirements at which the repairs that led to it were aimed
  };

  [[nodiscard]] bool is_over() const { return result_.found || limit_.is_up(); }
  [[nodiscard]] bool has_goals() const { return !problem_.goals.reached.empty() || !problem_.goals.recurring.empty(); }

  /// They switch at the very limits, which only the signs of the rates can prove.
  void try_switching_rules() {
    const Expr input = problem_.inputs.front();
    if (problem_.inputs.size() > 1 || has_goals() || problem_.plant.declaration_of(input).type != Type::boolean) return;
    const std::optional<SwitchingRule> rule = synthesize(problem_.plant, problem_.settings, input, problem_.start_time,
                                                         limit_.seconds_left() / 2, problem_.landmarks);
    if (!rule) return;
    const Controller controller = as_controller(problem_, *rule);
    if (keeps_assertions(verdicts_on(closed_loop(problem_.plant, controller)))) result_.found = {controller, rule};
  }

  void offer(double priority, Candidate candidate) {
    if (offered_.insert(write_controller(problem_.plant, candidate.controller).equations).second)
      queue_.emplace(priority, std::move(candidate));
  }

  void start_from(Controller controller) {
    queue_.clear();
    offered_.clear();
    least_cost_ = Interval::infinity;
    offer(-Interval::infinity, {std::move(controller)});
  }

  void search(Trials& trials) {
    Controller idle;
    for (const Expr input : problem_.inputs) idle.push_back({input, problem_.nominal[input]});
    start_from(idle);
    for (idle_trials_ = 0; !queue_.empty() && idle_trials_ < most_idle_trials && !is_over();) {
      Candidate candidate = std::move(queue_.extract(queue_.begin()).mapped());
      if (!candidate.trial) {
        try_out(trials, std::move(candidate));
      } else if (candidate.trial->failure) {
        const double hope = priority_of(candidate, *candidate.trial) - hoped_gain;
        candidate.targets.insert(candidate.trial->failure->requirement);
        for (Repair& repair : repairs_for(problem_, trials, candidate.controller, *candidate.trial->failure))
          offer(hope + cost_of_a_rank * repair.rank,
                {std::move(repair.controller), {}, candidate.trial->cost, candidate.targets});
      } else {
        prove(trials, simplified(trials, std::move(candidate.controller), candidate.trial->cost));
      }
    }
  }

  static double priority_of(const Candidate& candidate, const Trial& trial) {
    if (!trial.failure) return -Interval::infinity;
    const auto repaired =
        std::ranges::count_if(candidate.targets, [&](auto each) { return !trial.unmet.contains(each); });
    return trial.cost + cost_of_a_reading * static_cast<double>(count_readings(candidate.controller)) -
           worth_of_a_repair * static_cast<double>(repaired);
  }

  void try_out(const Trials& trials, Candidate candidate) {
    const Trial trial = trials.run(candidate.controller);
    ++idle_trials_;
    if (trial.failure && trial.cost == candidate.cost_before) return;
    if (trial.failure && trial.cost < least_cost_) {
      if (trial.cost < least_cost_ - cost_of_a_reading) idle_trials_ = 0;
      least_cost_ = trial.cost;
      unmet_ = &problem_.requirements[trial.failure->requirement];
    }
    const double priority = priority_of(candidate, trial);
    candidate.trial = trial;
    queue_.emplace(priority, std::move(candidate));
  }

  /// Without the rules that later ones have made needless. Those by which a sequence gets further stay.
  [[nodiscard]] Controller simplified(const Trials& trials, Controller controller, double cost) const {
    std::vector<Controller> simpler = simplifications_of(problem_, trials, controller);
    for (std::size_t k = 0; k < simpler.size() && !limit_.is_up();) {
      const Trial trial = trials.run(simpler[k]);
      if (trial.failure || trial.cost > cost + cost_of_a_reading) {
        ++k;
        continue;
      }
      controller = simpler[k];
      simpler = simplifications_of(problem_, trials, controller);
    }
    return controller;
  }

  [[nodiscard]] Verification verdicts_on(const FlatModel& closed) const {
    return verify(closed, problem_.settings, symbols_where(closed, is_unknown), problem_.start_time,
                  limit_.seconds_left() / 2, {}, {.needs_verdicts_alone = true});
  }

  static bool keeps_assertions(const Verification& verdicts) {
    return std::ranges::all_of(verdicts.findings,
                               [](const Finding& each) { return each.verdict == AssertionVerdict::holds; });
  }

  /// Fills in the times. The variables' min and max are part of these proofs.
  bool meets_goals(const FlatModel& closed, ProvedController& proved) const {
    const TimeLimit for_goals(limit_.seconds_left() / 2);
    const SearchLimits limits{problem_.start_time, [&] { return for_goals.is_up(); }};
    if (!problem_.goals.reached.empty()) {
      if (!closed.terminations.empty()) return false;
      const FlatModel model = avoiding(closed, problem_.goals.reached);
      proved.latest_arrival =
          latest_arrival(make_uncertain_model(model, problem_.settings, {}, limits.start_time), limits);
      if (!proved.latest_arrival) return false;
    }
    for (const Goal& goal : problem_.goals.recurring) {
      const std::optional<double> absence = prove_recurrence(closed, problem_.settings, goal, limits);
      if (!absence) return false;
      proved.longest_absences.push_back(*absence);
    }
    return true;
  }

  void prove(Trials& trials, const Controller& controller) {
    if (limit_.is_up() || std::ranges::count(doubted_, controller) > 0) return;
    doubted_.push_back(controller);
    const FlatModel closed = closed_loop(problem_.plant, controller);
    const Verification verdicts = closed.assertions.empty() ? Verification() : verdicts_on(closed);
    for (const Finding& finding : verdicts.findings) {
      if (!finding.witness) continue;
      trials.add_scenario(verdicts.model, *finding.witness);
      if (trials.run(controller).failure) return start_from(controller);
      break;
    }
    ProvedController proved{controller};
    if (keeps_assertions(verdicts) && meets_goals(closed, proved)) {
      result_.found = std::move(proved);
      return;
    }
    const auto open = std::ranges::find(verdicts.findings, AssertionVerdict::unknown, &Finding::verdict);
    if (open != verdicts.findings.end()) unproved_ = problem_.requirements[open - verdicts.findings.begin()].text;
    if (keeps_assertions(verdicts)) unproved_ = "a goal";
    for (Controller& other : with_wider_margins(problem_, trials, controller))
      offer(-Interval::infinity, {std::move(other)});
  }

  [[nodiscard]] std::string obstacle() const {
    const std::string reason = !unproved_.empty()  ? "one passed all simulations, but this was not proved: " + unproved_
                               : unmet_ != nullptr ? "the best one fails in a simulation, at " + unmet_->text
                                                   : "none that was tried could be proved";
    return limit_.is_up() ? concat(time_ran_out, "; ", reason) : reason;
  }

  const ControlProblem& problem_;
  TimeLimit limit_;
  Synthesis result_;
  std::multimap<double, Candidate> queue_;  ///< equal priorities keep their order
  std::set<std::string> offered_;
  std::vector<Controller> doubted_;  ///< those that went to the proofs
  double least_cost_ = Interval::infinity;
  int idle_trials_ = 0;
  const Requirement* unmet_ = nullptr;  ///< the one that the best controller fails
  std::string unproved_;                ///< one that was neither proved nor refuted
};

}  // namespace

Synthesis find_controller(const ControlProblem& problem, double time_limit) {
  return ControllerSearch(problem, time_limit).run();
}

}  // namespace settle::verifying
