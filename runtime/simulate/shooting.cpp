#include "runtime/simulate/shooting.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/program/givens.h"
#include "runtime/simulate/shooting_problem.h"
#include "runtime/steady/scatter.h"
#include "runtime/steady/search.h"
#include "runtime/steady/valid_start.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// In the parameter's own sizes. Runs further out are mostly slow, and Newton's method can still go there.
constexpr double scan_reach = 1e6;
constexpr int most_restarts = 8;
/// For each stage of the search, so that one which crawls leaves time for the others. Newton's method mostly needs some
/// ten runs for each parameter.
constexpr std::size_t most_runs_at_least = 300;
constexpr std::size_t most_runs_per_parameter = 50;
/// A search that stalls within so many tolerances has met the error of integration, and goes on with tighter runs.
constexpr double stall_in_tolerances = 1000;
constexpr double tightening = 100;
constexpr double tightest_tolerance = 1e-13;

std::vector<Domain> domains_of_parameters(const Simulator& simulator, const Settings& settings,
                                          std::span<const Expr> parameters) {
  const Frame nominal = frame_with(simulator.dynamics().program, settings);
  check_givens(simulator.model, settings, nominal);
  std::vector<Domain> domains;
  for (const Expr parameter : parameters) {
    const auto [slot, min, max] =
        *std::ranges::find(nominal.program().given_limits, parameter.index(), &SlotLimits::slot);
    domains.push_back(domain_of({.slot = slot, .start = slot, .min = min, .max = max, .nominal = slot}, nominal));
  }
  return domains;
}

class Shooting {
 public:
  Shooting(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
           std::span<const Expr> parameters, std::span<const Setting> targets)
      : model_(simulator.model),
        parameters_(parameters),
        domains_(domains_of_parameters(simulator, settings, parameters)),
        runs_(simulator, settings, options, parameters, targets),
        problem_(runs_, domains_),
        x_(parameters.size()) {}

  ShootingResult run() {
    const double tolerance = runs_.tolerance();
    set_to_start(domains_, x_);
    begin_stage();
    if (!(problem_.meets_targets(x_) || scan_outward() || iterate_from_start() || restart()))
      return {{}, tolerance, failure()};
    Settings found;
    for (std::size_t k = 0; k < x_.size(); ++k) found.push_back({parameters_[k], x_[k], x_[k]});
    return {std::move(found), runs_.tolerance(), std::nullopt};
  }

 private:
  void begin_stage() { runs_.allow(most_runs_at_least + most_runs_per_parameter * x_.size()); }

  bool search_by(LoopMethod method) {
    begin_stage();
    return search(problem_, method, x_, [&](std::span<double> x, bool) {
      begin_stage();
      return problem_.meets_targets(x);
    });
  }

  /// For one parameter. It needs no slopes, and of several solutions it finds the nearest.
  bool scan_outward() {
    if (x_.size() > 1) return false;
    Domain& domain = domains_[0];
    const Domain whole = domain;
    domain.low = whole.clamp(whole.start - scan_reach * whole.typical);
    domain.high = whole.clamp(whole.start + scan_reach * whole.typical);
    const bool has_arrived = search_by(LoopMethod::bracketing);
    domain = whole;
    return has_arrived;
  }

  bool iterate_from_start() {
    set_to_start(domains_, x_);
    begin_stage();
    if (!find_valid_start(problem_, x_)) return false;
    sense_scales();
    const std::vector<double> start = x_;
    if (search_by(LoopMethod::newton) || polish()) return true;
    x_ = start;
    if (problem_.leave_plateaus(x_) && (search_by(LoopMethod::newton) || polish())) return true;
    x_ = start;
    return search_by(LoopMethod::trust_region) || polish();
  }

  /// A start of 0 says nothing of a parameter's size, so its effect on the targets must.
  void sense_scales() {
    if (std::ranges::find(x_, 0.0) == x_.end() || !problem_.linearize()) return;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      if (x_[k] == 0 && problem_.sensed_scale(k) > 0) domains_[k].typical = problem_.sensed_scale(k);
    }
  }

  /// From points ever further about the start.
  bool restart() {
    Scatter scatter;
    for (int attempt = 0; attempt < most_restarts && runs_.closest(); ++attempt) {
      for (std::size_t k = 0; k < x_.size(); ++k) {
        const Domain& domain = domains_[k];
        x_[k] = domain.move_inside(domain.start, std::ldexp(scatter.jolt() * domain.typical, attempt / 2));
      }
      const LoopMethod method = attempt % 2 == 0 ? LoopMethod::newton : LoopMethod::trust_region;
      if (problem_.evaluate(x_) && (search_by(method) || polish())) return true;
    }
    return false;
  }

  /// Once, from the closest run so far.
  bool polish() {
    const double tolerance = runs_.tolerance();
    const std::optional<Shot>& closest = runs_.closest();
    if (has_polished_ || !closest || runs_.distance(*closest) > stall_in_tolerances * tolerance) return false;
    has_polished_ = true;
    x_ = closest->parameters;
    runs_.set_tolerance(std::min(tolerance, std::max(tolerance / tightening, tightest_tolerance)));
    if (search_by(LoopMethod::newton)) return true;
    runs_.set_tolerance(tolerance);
    return false;
  }

  [[nodiscard]] Diagnostic failure() const {
    Diagnostic failure{model_.declaration_of(parameters_[0]).place, x_.size() == 1
                                                                        ? "no value was found that meets the target"
                                                                        : "no values were found that meet the targets"};
    failure.notes = missing_effects();
    if (!failure.notes.empty()) {
      failure.help = "each target needs a parameter of its own that moves it by the stop time";
    } else if (const std::optional<Shot>& closest = runs_.closest()) {
      failure.notes = notes_on(*closest);
      failure.help = "--set gives the search another start";
    }
    if (std::optional<Note> note = runs_.early_ends()) failure.notes.push_back(std::move(*note));
    return failure;
  }

  /// The targets that nothing moved, and the parameters that moved nothing.
  [[nodiscard]] std::vector<Note> missing_effects() const {
    std::vector<Note> notes;
    std::vector<Expr> variables;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      variables.push_back(runs_.targets()[k].symbol);
      if (const std::optional<double> value = runs_.unmoved_value(k)) {
        notes.push_back({model_.declaration_of(variables[k]).place,
                         concat("'", name_of(model_, variables[k]), "' ends at ", rounded_digits(*value),
                                " for every value tried of ", listed(parameters_))});
      }
    }
    for (std::size_t k = 0; k < x_.size() && x_.size() > 1 && runs_.closest(); ++k) {
      if (problem_.sensed_scale(k) > 0) continue;
      notes.push_back({model_.declaration_of(parameters_[k]).place,
                       concat(listed(variables), " did not move with '", name_of(model_, parameters_[k]), "'")});
    }
    return notes;
  }

  [[nodiscard]] std::vector<Note> notes_on(const Shot& closest) const {
    std::vector<std::string> values;
    std::vector<std::string> ends;
    std::vector<Note> notes(1);
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const Setting& target = runs_.targets()[k];
      const double value = closest.parameters[k];
      values.push_back(concat(name_of(model_, parameters_[k]), " = ", rounded_digits(value)));
      ends.push_back(
          concat(name_of(model_, target.symbol), " = ", rounded_digits(target.nominal() + closest.misses[k])));
      if (value != domains_[k].low && value != domains_[k].high) continue;
      notes.push_back({model_.declaration_of(parameters_[k]).place,
                       concat("there '", name_of(model_, parameters_[k]), "' is at its ",
                              value == domains_[k].low ? "min" : "max")});
    }
    notes[0] = {model_.declaration_of(runs_.targets()[0].symbol).place,
                concat("the closest run, with ", join(values, ", "), ", ends at ", join(ends, ", "))};
    return notes;
  }

  [[nodiscard]] std::string listed(std::span<const Expr> symbols) const {
    std::vector<std::string> names = names_of(model_, symbols);
    for (std::string& name : names) name = concat("'", name, "'");
    return list_in_words(names);
  }

  const FlatModel& model_;
  std::span<const Expr> parameters_;
  std::vector<Domain> domains_;
  TrialRuns runs_;
  ShootingProblem problem_;
  std::vector<double> x_;
  bool has_polished_ = false;
};

}  // namespace

ShootingResult find_parameters(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
                               std::span<const Expr> parameters, std::span<const Setting> targets) {
  return Shooting(simulator, settings, options, parameters, targets).run();
}

std::optional<double> find_parameter(const Simulator& simulator, const Settings& settings,
                                     const SimulationOptions& options, const FinalValue& target) {
  const Setting goal{target.variable, target.value, target.value};
  const Settings found = find_parameters(simulator, settings, options, {&target.parameter, 1}, {&goal, 1}).found;
  return found.empty() ? std::nullopt : std::optional(found[0].low);
}

}  // namespace settle
