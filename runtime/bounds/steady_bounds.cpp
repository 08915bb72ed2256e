#include "runtime/bounds/steady_bounds.h"

#include <algorithm>

#include "runtime/bounds/guard.h"
#include "runtime/bounds/modes.h"
#include "runtime/expression/decisions.h"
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

std::vector<Expr> inputs_of(const FlatModel& model) {
  return symbols_where(model, [](Role role) { return role == Role::input; });
}

/// Can each equation have an unknown of its own?
bool has_room_for_equations(const EquationSystem& system) {
  const int unknowns = static_cast<int>(system.unknowns.size());
  Incidence incidence = incidence_of(system);
  if (incidence.size() > system.unknowns.size()) return false;
  // Equations that hold every unknown take up the spare ones.
  std::vector<int> all(unknowns);
  for (int k = 0; k < unknowns; ++k) all[k] = k;
  incidence.resize(unknowns, all);
  return maximum_matching(incidence, unknowns).is_perfect();
}

void check_structure(const FlatModel& model, const SteadySystem& steady, Derivatives derivatives) {
  EquationSystem system = steady.system;
  if (derivatives == Derivatives::free) {
    const ExprSet states(steady.states.begin(), steady.states.end());
    std::erase_if(system.unknowns, [&](const Unknown& unknown) { return states.contains(unknown.atom); });
  }
  if (has_room_for_equations(system)) return;
  if (!steady.states.empty() && system.equations.size() <= system.unknowns.size()) {
    throw InputError(model.place,
                     derivatives == Derivatives::free
                         ? "--transient on a model whose states are tied to each other is not supported"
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

std::vector<int> wanted_columns(const Formulation& formulation) {
  std::vector<int> columns;
  columns.reserve(formulation.quantities.size());
  for (const Quantity& quantity : formulation.quantities) columns.push_back(quantity.column);
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

/// Makes the inner ranges anew from the solutions that the model itself has.
void drop_false_witnesses(const Formulation& formulation, std::vector<Range>& ranges) {
  std::vector<std::shared_ptr<const std::vector<double>>> witnesses;
  for (const Range& range : ranges) {
    for (const auto& witness : range.witnesses) {
      if (witness && std::ranges::count(witnesses, witness) == 0) witnesses.push_back(witness);
    }
  }
  const bool is_left_to_rounding = has_doubtful_decision(formulation.problem.residuals);
  if (std::erase_if(witnesses,
                    [&](const auto& witness) { return is_left_to_rounding || !formulation.is_witness(*witness); }) == 0)
    return;
  for (std::size_t column = 0; column < ranges.size(); ++column) {
    Range& range = ranges[column] = {.outer = ranges[column].outer};
    if (witnesses.empty()) continue;
    const auto [low, high] =
        std::ranges::minmax(witnesses, {}, [&](const auto& witness) { return (*witness)[column]; });
    range.inner = Interval::enclosing((*low)[column], (*high)[column]);
    range.witnesses = {low, high};
  }
}

std::vector<SymbolRange> ranges_by_symbol(const FlatModel& model, const Formulation& formulation,
                                          std::span<const Range> ranges, double gap) {
  const auto is_cause = [&](Expr atom) { return is_given(model.role_of(symbol_under(atom))); };
  std::vector<Quantity> uncertain = formulation.quantities;
  std::erase_if(uncertain, [&](const Quantity& quantity) { return !is_cause(quantity.symbol); });
  std::vector<SymbolRange> result;
  for (const auto& [symbol, column, sign] : formulation.quantities) {
    const Range& range = ranges[column];
    const End low_end{column, sign};
    SymbolRange& entry = result.emplace_back(
        SymbolRange{symbol, low_end.values_for(range.outer), low_end.values_for(range.inner), range.is_within(gap)});
    if (range.inner.is_empty() || is_cause(symbol)) continue;
    for (int side = 0; side < 2; ++side) {
      const std::vector<double>& witness = *range.witnesses[sign > 0 ? side : 1 - side];
      for (const Quantity& cause : uncertain) {
        entry.reached_at[side].push_back({cause.symbol, cause.sign * witness[cause.column]});
      }
      for (const BandUse& band : formulation.bands) entry.band_positions[side].push_back(witness[band.position]);
    }
  }
  return result;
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
        steady_(at_rest(model, question.derivatives)),
        switches_(switches_of(model, settings, givens_)) {
    check_structure(model, steady_, question.derivatives);
    make_guess();
  }

  SteadyBounds run() {
    std::vector<Mode> modes = switches_.empty() ? std::vector{Mode{discrete_inputs({})}} : possible_modes();
    // What quick modes leave of their time goes to the others in a second round.
    std::vector<double> time_given(modes.size(), 0);
    for (int round = 0; round < 2; ++round) {
      auto waiting =
          static_cast<double>(std::ranges::count_if(modes, [&](const Mode& mode) { return is_waiting(mode); }));
      for (std::size_t k = 0; k < modes.size(); ++k) {
        if (!is_waiting(modes[k])) continue;
        const double share = time_limit_.seconds_left() / waiting--;
        if (share <= 1.5 * time_given[k] && !modes[k].ranges.empty()) continue;
        refine(modes[k], time_given[k] = max(share, 0.0));
      }
    }
    std::erase_if(modes, [](const Mode& mode) { return mode.outcome == RangeOutcome::no_solution; });
    RangeOutcome outcome = RangeOutcome::no_solution;
    for (const RangeOutcome worse : {RangeOutcome::within_gap, RangeOutcome::stuck, RangeOutcome::limit_reached}) {
      if (std::ranges::count(modes, worse, &Mode::outcome) > 0) outcome = worse;
    }
    return {outcome, std::move(modes), boxes_, warnings_about(model_, settings_)};
  }

 private:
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
    const ModeBoxes found = find_modes(formulation, columns, most_modes,
                                       [&] { return time_limit_.seconds_left() <= options_.time_limit / 4; });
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
    Formulation formulation = formulate(model_, steady_.system, settings, question_.given);
    formulation.problem.redundancy_is_harmless = redundancy_is_harmless_;
    for (const Quantity& quantity : formulation.quantities) {
      if (question_.derivatives == Derivatives::free && std::ranges::count(steady_.states, quantity.symbol) > 0) {
        formulation.problem.columns[quantity.column].is_free = true;
      }
    }
    RangeOptions options = options_;
    options.time_limit = seconds;
    if (options_.progress && !switches_.empty()) {
      options.progress = [this](double) { options_.progress(time_limit_.share_used()); };
    }
    Ranges ranges =
        find_ranges(formulation.problem, wanted_columns(formulation), evaluate(formulation.meanings, guess_), options);
    boxes_ += ranges.boxes;
    Box outer;
    for (const Range& range : ranges.columns) outer.push_back(range.outer);
    const bool is_impossible = ranges.outcome == RangeOutcome::no_solution || formulation.rules_out(outer);
    mode.outcome = is_impossible ? RangeOutcome::no_solution : ranges.outcome;
    if (is_impossible) return;

    drop_false_witnesses(formulation, ranges.columns);
    mode.ranges = ranges_by_symbol(model_, formulation, ranges.columns, options.gap);
    if (mode.outcome == RangeOutcome::within_gap && !std::ranges::all_of(mode.ranges, &SymbolRange::is_within_gap)) {
      mode.outcome = RangeOutcome::stuck;
    }
    mode.bands.clear();
    for (const BandUse& band : formulation.bands) mode.bands.push_back(band.place);
  }

  const FlatModel& model_;
  const Settings& settings_;
  const RangeOptions& options_;
  TimeLimit time_limit_{options_.time_limit};
  const BoundsQuestion& question_;
  Point givens_;
  Point guess_ = givens_;
  SteadySystem steady_;
  Settings switches_;
  std::size_t discrete_count_ = discrete_inputs({}).size();
  bool redundancy_is_harmless_ = true;
  long boxes_ = 0;
};

}  // namespace

SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings, const RangeOptions& options,
                                 const BoundsQuestion& question) {
  require_exact_shape(model);
  SteadyBounds bounds = ModeSurvey(model, settings, options, question).run();
  guard_bounds(model, settings, question, bounds);
  return bounds;
}

}  // namespace settle
