#include "runtime/bounds/steady_bounds.h"

#include <algorithm>

#include "runtime/bounds/guard.h"
#include "runtime/bounds/mode_search.h"
#include "runtime/bounds/modes.h"
#include "runtime/bounds/moving_system.h"
#include "runtime/expression/tape.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/blocks.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

/// Keeps the memory and the answer in bounds.
constexpr std::size_t most_modes = 20'000;
/// Of the time limit. After the first share, the branch has its turn, with at most the second of what is left.
constexpr double share_before_branch = 0.1;
constexpr double share_for_branch = 0.6;
/// A search begins anew only with so many times the time that it had.
constexpr double least_gain_in_time = 1.5;
/// Of the time limit, for the guard.
constexpr double share_for_guard = 0.05;

enum class Scope { all_solutions, branch };

std::vector<Expr> inputs_of(const FlatModel& model) {
  return symbols_where(model, [](Role role) { return role == Role::input; });
}

SteadySystem system_for(const FlatModel& model, const BoundsQuestion& question) {
  if (question.derivatives == Derivatives::zero) return at_rest(model);
  std::vector<Expr> rates;
  for (const GivenLimit& limit : question.given) {
    if (limit.atom.op() == Op::der) rates.push_back(limit.atom);
  }
  return in_motion(model, rates);
}

void check_structure(const FlatModel& model, const SteadySystem& steady, Derivatives derivatives) {
  const EquationSystem system = derivatives == Derivatives::free ? with_states_known(steady) : steady.system;
  if (has_room_for_equations(system)) return;
  if (!steady.states.empty() && system.equations.size() <= system.unknowns.size()) {
    throw InputError(model.place,
                     derivatives == Derivatives::free
                         ? "--transient on states that are tied to each other needs as many equations as unknowns"
                         : "bounds on a model whose steady state depends on its start values are not supported");
  }
  // This names the equations at fault.
  static_cast<void>(sort_into_blocks(model, system));
}

/// The discrete inputs that are not set, each with all its values. An Integer needs a min and a max.
Settings switches_of(const FlatModel& model, const Settings& settings, const Point& givens) {
  Settings switches;
  for (const Expr input : inputs_of(model)) {
    const Declaration& declaration = model.declaration_of(input);
    if (declaration.type == Type::real || setting_of(settings, input) != nullptr) continue;
    Setting values{input, 0, 1};
    if (declaration.type == Type::enumeration) values = {input, 1, static_cast<double>(declaration.literals.size())};
    const Variable& variable = model.variable_of(input);
    if (variable.min.exists()) values.low = evaluate(variable.min, givens);
    if (variable.max.exists()) values.high = evaluate(variable.max, givens);
    const bool is_limited = variable.min.exists() && variable.max.exists() && values.high - values.low < 1e15;
    if (declaration.type == Type::integer && !is_limited) {
      throw InputError(declaration.place,
                       concat("bounds over all values of the input '", variable.name, "' are not supported"),
                       concat("give it a min and a max, or choose a value with --set ", variable.name, "=VALUE"));
    }
    if (values.low < values.high) switches.push_back(values);
  }
  return switches;
}

/// About what might be expected to vary, and does not.
std::vector<Diagnostic> warnings_about(const FlatModel& model, const Settings& settings) {
  std::vector<Diagnostic> warnings = warnings_about_held_inputs(model, settings);
  if (std::optional<Diagnostic> warning = warning_about_memory(model)) warnings.push_back(std::move(*warning));
  return warnings;
}

class ModeSurvey {
 public:
  ModeSurvey(const FlatModel& model, const Settings& settings, const RangeOptions& options,
             const BoundsQuestion& question)
      : model_(model),
        settings_(settings),
        options_(options),
        question_(question),
        givens_(given_values(model, settings)),
        steady_(system_for(model, question)),
        switches_(switches_of(model, settings, givens_)) {
    require_exact_shape(model);
    check_structure(model, steady_, question.derivatives);
  }

  [[nodiscard]] const TimeLimit& time_limit() const { return whole_time_; }
  [[nodiscard]] bool is_square() const { return steady_.system.equations.size() == steady_.system.unknowns.size(); }

  /// Over all solutions, for this share of the time that is left.
  SteadyBounds bound_all(double share) {
    if (!ordinary_solutions_) {
      make_guess();
      ordinary_solutions_.emplace();
      if (!whole_time_.is_up())
        ordinary_solutions_ = ordinary_solutions(model_, settings_, TimeLimit(share_for_guard * options_.time_limit));
    }
    SteadyBounds bounds = run(Scope::all_solutions, share);
    guard_bounds(model_, question_, bounds, *ordinary_solutions_);
    return bounds;
  }

  SteadyBounds bound_branch(double share) {
    SteadyBounds bounds = run(Scope::branch, share * (1 - share_for_guard));
    guard_branch(model_, settings_, bounds, whole_time_);
    return bounds;
  }

 private:
  SteadyBounds run(Scope scope, double share_of_time) {
    scope_ = scope;
    boxes_ = 0;
    time_limit_ = TimeLimit(share_of_time * whole_time_.seconds_left());
    std::vector<Mode> modes = switches_.empty() ? std::vector{Mode{discrete_inputs({})}} : possible_modes();
    // What quick modes leave of their time goes to the others in a second round.
    std::vector<double> time_given(modes.size(), 0);
    for (int round = 0; round < 2; ++round) {
      auto waiting =
          static_cast<double>(std::ranges::count_if(modes, [&](const Mode& mode) { return is_waiting(mode); }));
      for (std::size_t k = 0; k < modes.size(); ++k) {
        if (!is_waiting(modes[k])) continue;
        const double share = time_limit_.seconds_left() / waiting--;
        if (share <= least_gain_in_time * time_given[k] && !modes[k].ranges.empty()) continue;
        refine(modes[k], time_given[k] = max(share, 0.0));
      }
    }
    std::erase_if(modes, [](const Mode& mode) { return mode.outcome == RangeOutcome::no_solution; });
    RangeOutcome outcome = RangeOutcome::no_solution;
    for (const RangeOutcome worse : {RangeOutcome::within_gap, RangeOutcome::stuck, RangeOutcome::limit_reached}) {
      if (std::ranges::count(modes, worse, &Mode::outcome) > 0) outcome = worse;
    }
    std::vector<AssertionResult> verdicts = verdicts_over(modes);
    return {outcome, std::move(modes), boxes_, warnings_about(model_, settings_), std::move(verdicts)};
  }

  /// The model at rest lacks the assertions that are sure to hold there.
  [[nodiscard]] std::vector<AssertionResult> verdicts_over(std::span<const Mode> modes) const {
    std::vector<AssertionResult> verdicts;
    std::size_t next = 0;
    for (const Assertion& assertion : model_.assertions) {
      AssertionResult& verdict = verdicts.emplace_back(AssertionResult{.holds = true});
      if (next == steady_.assertions.size()) continue;
      if (steady_.assertions[next].origin != assertion.origin || steady_.assertions[next].message != assertion.message)
        continue;
      for (const Mode& mode : modes) {
        const AssertionResult in_mode = mode.verdicts.empty() ? AssertionResult() : mode.verdicts[next];
        if (!verdict.witness && !in_mode.holds) verdict = in_mode;
      }
      ++next;
    }
    return verdicts;
  }

  [[nodiscard]] bool is_waiting(const Mode& mode) const {
    return mode.outcome == RangeOutcome::limit_reached && mode.discrete.size() == discrete_count_;
  }

  /// The nominal steady state, or the nearest thing to one.
  void make_guess() {
    const EquationSystem system = at_rest(model_).system;
    for (const Unknown& unknown : system.unknowns) {
      guess_.set(unknown.atom, evaluate(default_start(model_, unknown.atom), givens_));
    }
    for (const Expr state : steady_.states) guess_.set(der(state), 0);
    for (const Unknown& unknown : steady_.system.unknowns) {
      if (unknown.atom.op() == Op::der) guess_.set(unknown.atom, 0);
    }
    // Balances that are still redundant hide a conserved quantity, so the start values choose among the solutions.
    redundancy_is_harmless_ = steady_.states.empty() || question_.derivatives == Derivatives::free;
    if (system.equations.size() != system.unknowns.size() || !has_room_for_equations(system)) return;
    ExpressionLadder ladder(model_, system, ExpressionLadder::Purpose::steady_state);
    const bool is_isolated = ladder.solve(guess_).converged;
    if (switches_.empty() || redundancy_is_harmless_) return;
    // What some mode does not conserve may have any value when another mode begins.
    Point all_on = givens_;
    for (const Setting& values : switches_) all_on.set(values.symbol, values.high);
    redundancy_is_harmless_ = is_isolated || ladder.solve(all_on).converged;
  }

  /// Those that have one value, where `choices` go before the settings.
  [[nodiscard]] std::vector<SymbolValue> discrete_inputs(const Settings& choices) const {
    std::vector<SymbolValue> values;
    for (const Expr input : inputs_of(model_)) {
      if (model_.declaration_of(input).type == Type::real) continue;
      const Setting* choice = setting_of(choices, input);
      if (choice != nullptr && choice->low != choice->high) continue;
      values.push_back({input, choice != nullptr ? choice->low : givens_[input]});
    }
    return values;
  }

  std::vector<Mode> possible_modes() {
    Settings settings = settings_;
    settings.insert(settings.end(), switches_.begin(), switches_.end());
    const Formulation formulation = formulate(model_, steady_.system, settings, question_.given);
    std::vector<int> columns;
    for (const Setting& values : switches_) {
      const auto found = std::ranges::find(formulation.meanings, values.symbol);
      columns.push_back(static_cast<int>(found - formulation.meanings.begin()));
    }
    const ModeBoxes found =
        find_modes(formulation, columns, most_modes, [&] { return time_limit_.share_used() >= 0.75; });
    boxes_ += found.boxes;
    std::vector<Mode> modes;
    for (const std::vector<Box>* boxes : {&found.decided, &found.undecided}) {
      for (const Box& box : *boxes) modes.push_back(mode_for(formulation, columns, box));
    }
    return modes;
  }

  [[nodiscard]] Mode mode_for(const Formulation& formulation, std::span<const int> columns, const Box& box) const {
    std::vector<Range> ranges;
    for (const Interval outer : box) ranges.push_back({.outer = outer});
    Mode mode{{}, ranges_by_symbol(model_, formulation, ranges, options_.gap)};
    Settings choices;
    for (const int column : columns) {
      choices.push_back({formulation.meanings[column], box[column].low(), box[column].high()});
    }
    mode.discrete = discrete_inputs(choices);
    for (const SymbolValue& input : mode.discrete) {
      std::erase_if(mode.ranges, [&](const SymbolRange& range) { return range.symbol == input.symbol; });
    }
    return mode;
  }

  void refine(Mode& mode, double seconds) {
    Settings settings = settings_;
    for (const auto& [input, value] : mode.discrete) settings.push_back({input, value, value});
    const TimeLimit own_time(seconds);
    Formulation formulation = formulate(model_, steady_.system, settings, question_.given, steady_.assertions);
    formulation.problem.redundancy_is_harmless = redundancy_is_harmless_;
    for (const Quantity& quantity : formulation.quantities) {
      if (question_.derivatives == Derivatives::free && std::ranges::count(steady_.states, quantity.symbol) > 0) {
        formulation.problem.columns[quantity.column].is_free = true;
      }
    }
    const std::optional<Point> point = scope_ == Scope::branch ? operating_point(settings) : std::nullopt;
    RangeOptions options = options_;
    options.time_limit = own_time.seconds_left();
    const bool has_all_the_time = switches_.empty() && scope_ == Scope::all_solutions;
    if (options_.progress) {
      options.progress = [&](double done) {
        options_.progress(max(whole_time_.share_used(), has_all_the_time ? done : 0));
      };
    }
    boxes_ += scope_ == Scope::branch
                  ? search_branch_of_mode(model_, formulation, point ? &*point : nullptr, options, mode)
                  : search_whole_mode(model_, formulation, guess_, options, mode);
  }

  std::optional<Point> operating_point(const Settings& settings) {
    Point point = given_values(model_, settings);
    const std::vector<double> values =
        question_.operating_point ? question_.operating_point(settings) : std::vector<double>();
    for (int k = 0; k < std::ssize(values); ++k) point.set(symbol(k), values[k]);
    if (!values.empty()) return point;
    if (!ladder_) ladder_.emplace(model_, steady_.system, ExpressionLadder::Purpose::steady_state);
    return ladder_->solve(point).converged ? std::optional(std::move(point)) : std::nullopt;
  }

  const FlatModel& model_;
  const Settings& settings_;
  const RangeOptions& options_;
  TimeLimit whole_time_{options_.time_limit};
  TimeLimit time_limit_ = whole_time_;  ///< of the present run
  Scope scope_ = Scope::all_solutions;
  const BoundsQuestion& question_;
  Point givens_;
  Point guess_ = givens_;
  SteadySystem steady_;
  Settings switches_;
  std::size_t discrete_count_ = discrete_inputs({}).size();
  bool redundancy_is_harmless_ = true;
  std::optional<ExpressionLadder> ladder_;
  std::optional<std::vector<Point>> ordinary_solutions_;
  long boxes_ = 0;
};

bool is_about_branches(const BoundsQuestion& question) {
  return question.given.empty() && question.derivatives == Derivatives::zero;
}

}  // namespace

SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings, const RangeOptions& options,
                                 const BoundsQuestion& question) {
  return ModeSurvey(model, settings, options, question).bound_all(1);
}

SteadyBounds bound_branch(const FlatModel& model, const Settings& settings, const RangeOptions& options,
                          const BoundsQuestion& question) {
  if (!is_about_branches(question)) throw UsageError("--branch does not go with --given or --transient");
  ModeSurvey survey(model, settings, options, question);
  if (!survey.is_square()) {
    throw InputError(model.place, "a branch needs as many equations as unknowns",
                     "make the spare unknowns inputs with a min and a max, or leave out --branch");
  }
  return survey.bound_branch(1);
}

BoundsAndBranch bound_steady_states_and_branch(const FlatModel& model, const Settings& settings,
                                               const RangeOptions& options, const BoundsQuestion& question) {
  ModeSurvey survey(model, settings, options, question);
  if (!is_about_branches(question) || !survey.is_square()) return {survey.bound_all(1)};
  // Most searches end soon or never, so a short one goes first.
  BoundsAndBranch result{survey.bound_all(share_before_branch)};
  const double time_taken = survey.time_limit().share_used();
  const auto is_unknown_verdict = [](const AssertionResult& each) { return !each.holds && !each.witness; };
  const bool may_gain = result.bounds.outcome == RangeOutcome::limit_reached ||
                        std::ranges::any_of(result.bounds.verdicts, is_unknown_verdict);
  if (!result.bounds.is_complete() && !survey.time_limit().is_up()) {
    result.branch = survey.bound_branch(may_gain ? share_for_branch : 1);
  }
  if (may_gain && 1 - survey.time_limit().share_used() > least_gain_in_time * time_taken) {
    // If it is interrupted, it may not get as far as the first.
    SteadyBounds longer = survey.bound_all(1);
    if (longer.outcome != RangeOutcome::limit_reached || longer.boxes >= result.bounds.boxes)
      result.bounds = std::move(longer);
  }
  for (std::size_t k = 0; result.branch && k < result.bounds.verdicts.size(); ++k) {
    AssertionResult& verdict = result.bounds.verdicts[k];
    if (!verdict.witness && result.branch->verdicts[k].witness) verdict = result.branch->verdicts[k];
  }
  if (result.bounds.is_complete()) result.branch.reset();
  return result;
}

}  // namespace settle
