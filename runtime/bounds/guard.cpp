#include "runtime/bounds/guard.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/decisions.h"
#include "runtime/expression/tape.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Even at a multiple root, a solve is not further off.
double error_of_a_solve(const FlatModel& model, Expr symbol, const Point& solution) {
  const Expr nominal = model.variable_of(symbol).nominal;
  return 1e-4 * (std::abs(solution[symbol]) + (nominal.exists() ? std::abs(evaluate(nominal, solution)) : 1));
}

Settings at_a_corner(const FlatModel& model, Settings settings, bool is_high) {
  for (Setting& each : settings) each.low = each.high = is_high ? each.high : each.low;
  for (const Expr symbol : symbols_where(model, is_settable)) {
    const Variable& variable = model.variable_of(symbol);
    const bool is_between = variable.value.exists() && variable.value.op() == Op::between;
    const Expr limit = model.role_of(symbol) != Role::input ? Expr() : is_high ? variable.max : variable.min;
    const Expr end = is_between ? variable.value[is_high ? 2 : 1] : limit;
    if (end.exists() && end.is_constant() && setting_of(settings, symbol) == nullptr)
      settings.push_back({symbol, end.value(), end.value()});
  }
  return settings;
}

/// A tie between parameters then shows.
EquationSystem with_numbers(EquationSystem system, const ExprMap<Expr>& givens) {
  Rewriter put_givens = substitution(givens);
  Rewriter at_nominal = mark_remover();
  rewrite_sides(system.equations, [&](Expr side) { return at_nominal(put_givens(side)); });
  return system;
}

/// A solve may stop on a limit just short of a solution beyond it, so those solutions are left out.
std::vector<Point> solutions_for(const FlatModel& model, std::span<const Settings> cases, const TimeLimit& time_limit,
                                 std::span<const SymbolValue> starts = {}) {
  std::vector<Point> solutions;
  try {
    EquationSystem system = at_rest(model).system;
    Point start;
    for (const auto& [symbol, value] : starts) start.set(symbol, value);
    for (Unknown& unknown : system.unknowns) {
      if (!std::isnan(start[unknown.atom])) unknown.start = start[unknown.atom];
    }
    if (system.equations.size() != system.unknowns.size()) return solutions;
    for (const Settings& settings : cases) {
      if (&settings != cases.data() && time_limit.is_up()) break;
      Point point = given_values(model, settings);
      const auto is_on_a_limit = [&](const Unknown& each) {
        return std::ranges::any_of(std::array{each.min, each.max}, [&](Expr limit) {
          return limit.exists() && evaluate(limit, point) == point[each.atom];
        });
      };
      const EquationSystem own = with_numbers(system, given_in_terms_of(model, settings, {}));
      if (has_doubtful_decision(sides_of(own.equations))) continue;
      ExpressionLadder ladder(model, own, ExpressionLadder::Purpose::steady_state);
      if (ladder.solve(point).converged && std::ranges::none_of(system.unknowns, is_on_a_limit))
        solutions.push_back(std::move(point));
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): proofs also take questions that `steady` refuses
  } catch (const UsageError&) {  // NOLINT(bugprone-empty-catch)
  }
  return solutions;
}

bool clearly_meets(const FlatModel& model, const GivenLimit& limit, const Point& solution) {
  return limit.atom.op() == Op::symbol &&
         limit.side * (solution[limit.atom] - limit.value) > error_of_a_solve(model, limit.atom, solution);
}

bool is_in_mode(const FlatModel& model, const Mode& mode, const Point& solution) {
  return std::ranges::all_of(mode.discrete,
                             [&](const SymbolValue& each) { return solution[each.symbol] == each.value; }) &&
         std::ranges::all_of(mode.ranges, [&](const SymbolRange& range) {
           if (range.symbol.op() != Op::symbol) return true;
           return (range.outer + Interval::around_zero(error_of_a_solve(model, range.symbol, solution)))
               .contains(solution[range.symbol]);
         });
}

[[noreturn]] void report_omission(const FlatModel& model, const Point& solution) {
  std::vector<std::string> values;
  for (const Expr symbol : symbols_where(model, is_unknown))
    values.push_back(concat(name_of(model, symbol), " = ", rounded_digits(solution[symbol])));
  throw OwnFault(concat("the proof leaves out a steady state that a solve finds, with ", list_in_words(values)));
}
}  // namespace

std::vector<Point> ordinary_solutions(const FlatModel& model, const Settings& settings, const TimeLimit& time_limit) {
  const std::array cases{settings, at_a_corner(model, settings, false), at_a_corner(model, settings, true)};
  return solutions_for(model, cases, time_limit);
}

void guard_bounds(const FlatModel& model, const BoundsQuestion& question, const SteadyBounds& bounds,
                  std::span<const Point> solutions) {
  for (const Point& solution : solutions) {
    if (!std::ranges::all_of(question.given,
                             [&](const GivenLimit& limit) { return clearly_meets(model, limit, solution); }))
      continue;
    if (std::ranges::none_of(bounds.modes, [&](const Mode& mode) { return is_in_mode(model, mode, solution); }))
      report_omission(model, solution);
  }
}

void guard_branch(const FlatModel& model, const Settings& settings, const SteadyBounds& bounds,
                  const TimeLimit& time_limit) {
  for (const Mode& mode : bounds.modes) {
    if (mode.samples.empty()) continue;
    std::vector<Point> solutions{given_values(model, settings)};
    for (const auto& [symbol, value] : mode.samples.front()) solutions.front().set(symbol, value);
    for (const std::vector<SymbolValue>& sample : std::span(mode.samples).subspan(1)) {
      if (time_limit.is_up()) break;
      Settings own = settings;
      for (const auto& [symbol, value] : sample) {
        if (is_given(model.role_of(symbol))) own.push_back({symbol, value, value});
      }
      for (Point& solution : solutions_for(model, {&own, 1}, time_limit, sample))
        solutions.push_back(std::move(solution));
    }
    for (const Point& solution : solutions) {
      if (!is_in_mode(model, mode, solution)) report_omission(model, solution);
    }
  }
}

void guard_listing(const FlatModel& model, const Settings& settings, const AllSteadyStates& listing) {
  if (!listing.is_complete()) return;
  const std::vector<Expr> unknowns = symbols_where(model, is_unknown);
  for (const Point& solution : solutions_for(model, {&settings, 1}, TimeLimit(0))) {
    const auto is_same_state = [&](const ListedState& state) {
      return std::ranges::all_of(unknowns, [&](Expr x) {
        return std::abs(state.values[x] - solution[x]) <= error_of_a_solve(model, x, solution);
      });
    };
    if (std::ranges::none_of(listing.states, is_same_state)) report_omission(model, solution);
  }
}

}  // namespace settle
