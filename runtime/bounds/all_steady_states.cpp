#include "runtime/bounds/all_steady_states.h"

#include <algorithm>
#include <cmath>

#include "runtime/bounds/guard.h"
#include "runtime/bounds/propagation.h"
#include "runtime/bounds/root_prover.h"
#include "runtime/bounds/root_search.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/decisions.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/tape.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/aliases.h"
#include "runtime/model/blocks.h"
#include "runtime/model/given_values.h"

namespace settle {
namespace {

constexpr double most_integer_values = 1e6;
constexpr std::size_t most_spare_late_steps = 1000;
/// Keeps the memory in bounds.
constexpr std::size_t most_listed_values = 10'000'000;

void check_structure(const FlatModel& model, const SteadySystem& steady) {
  const EquationSystem& system = steady.system;
  const Incidence incidence = incidence_of(system);
  if (maximum_matching(incidence, static_cast<int>(system.unknowns.size())).is_perfect()) return;
  if (!steady.states.empty() && system.equations.size() == system.unknowns.size()) {
    throw InputError(model.place, "the steady states cannot be listed, as the equations at rest do not determine them",
                     "without --all, the start values choose one");
  }
  match_equations(model, system, incidence);
}

class StateLister {
 public:
  StateLister(const FlatModel& model, const Settings& settings, const std::function<bool()>& may_go_on,
              const TimeLimit& time_limit)
      : model_(model),
        may_go_on_(may_go_on),
        time_limit_(time_limit),
        given_values_(given_values(model, settings)),
        givens_(given_in_terms_of(model, settings, {})) {}

  AllSteadyStates run(const EquationSystem& system) {
    ReducedSystem reduced = eliminate_aliases(model_, system);
    aliases_ = std::move(reduced.aliases);
    for (const Equation& equation : system.equations) {
      const Expr residual = at_nominal(equation.residual());
      if (tied_.exists() || !has_doubtful_decision({&residual, 1})) continue;
      tied_ = atoms_in(residual).empty() ? system.unknowns.front().atom : atoms_in(residual).front();
    }
    formulate_blocks(sort_into_blocks(model_, reduced.system));
    Box box;
    for (const Column& column : problem_.columns) box.push_back(column.domain);
    // Limits on later variables may bound earlier ones.
    const Circuit circuit(problem_);
    if (std::ranges::none_of(box, &Interval::is_empty) && Propagator(circuit).contract(box)) {
      pending_.push_back({std::move(box), 0, true});
    }
    if (!pending_.empty())
      ExpressionLadder(model_, system, ExpressionLadder::Purpose::steady_state).solve(operating_point_);
    // Once the time is up, what was found is still followed to the last stage, but not every fork on the way.
    std::size_t late_steps = 2 * stages_.size() + most_spare_late_steps;
    while (!pending_.empty() && !is_full() && (!time_limit_.is_up() || late_steps-- > 0)) {
      Partial partial = std::move(pending_.back());
      pending_.pop_back();
      advance(std::move(partial));
    }
    result_.ran_out = result_.ran_out || !pending_.empty();
    sort_result();
    return std::move(result_);
  }

 private:
  /// Its columns and rows have the same numbers. Real ones come first.
  struct Stage {
    int begin;
    int first_integer;
    int end;
  };

  /// A solution of the stages before `next`.
  struct Partial {
    Box box;
    std::size_t next;
    bool is_proved;
  };

  [[nodiscard]] bool is_full() const { return result_.states.size() * model_.variables.size() > most_listed_values; }

  Expr at_nominal(Expr expression) { return remove_marks_(resolve_givens_(expression)); }

  Interval domain_of(const Unknown& unknown) {
    const Declaration& declaration = model_.declaration_of(unknown.atom);
    Interval domain = Interval::whole();
    if (declaration.type == Type::boolean) domain = Interval::enclosing(0, 1);
    if (declaration.type == Type::enumeration) {
      domain = Interval::enclosing(1, static_cast<double>(declaration.literals.size()));
    }
    for (const auto& [limit, side] : {std::pair(unknown.min, 1.0), std::pair(unknown.max, -1.0)}) {
      if (!limit.exists()) continue;
      const Expr value = at_nominal(limit);
      if (!atoms_in(value).empty()) {
        throw InputError(declaration.place, "--all with a min or max that depends on an unknown is not supported");
      }
      const End end{0, side};
      const Interval exact = enclose(value);
      if (!exact.is_empty()) narrow(domain, end.values_for(Interval::at_least(end.least_in(exact))));
    }
    return domain;
  }

  void add_columns(const EquationSystem& block, bool are_real) {
    for (std::size_t k = 0; k < block.unknowns.size(); ++k) {
      const Unknown& unknown = block.unknowns[k];
      if ((model_.declaration_of(unknown.atom).type == Type::real) != are_real) continue;
      const Expr residual = at_nominal(block.equations[k].residual());
      const std::vector<Expr> opaque = find_all(std::span(&residual, 1), Op::loop_result);
      if (!opaque.empty()) throw cannot_prove(opaque[0][0], model_.origins[block.equations[k].origin].place);
      atoms_.push_back(unknown.atom);
      problem_.columns.push_back({.domain = domain_of(unknown)});
      problem_.residuals.push_back(residual);
    }
  }

  void formulate_blocks(std::span<const EquationSystem> blocks) {
    for (const EquationSystem& block : blocks) {
      const int begin = problem_.column_count();
      add_columns(block, true);
      const int first_integer = problem_.column_count();
      add_columns(block, false);
      stages_.push_back({begin, first_integer, problem_.column_count()});
    }
    ExprMap<Expr> columns;
    for (int k = 0; k < problem_.column_count(); ++k) columns[atoms_[k]] = symbol(k);
    Rewriter to_columns = substitution(columns);
    for (Expr& residual : problem_.residuals) residual = to_columns(residual);
  }

  void advance(Partial partial) {
    if (partial.next == stages_.size()) return list(partial);
    const Stage stage = stages_[partial.next];
    for (int column = stage.first_integer; column < stage.end; ++column) {
      Interval& range = partial.box[column];
      range = Interval::enclosing(std::ceil(range.low()), std::floor(range.high()));
      if (range.is_empty()) return;
      if (!range.is_point()) return halve_integer(std::move(partial), column);
    }
    solve_stage(std::move(partial), stage);
  }

  void halve_integer(Partial partial, int column) {
    const Interval range = partial.box[column];
    if (range.width() > most_integer_values || range.magnitude() > 0x1p52) {
      return result_.unbounded.push_back(atoms_[column]);
    }
    if (!may_go_on_()) {
      result_.ran_out = true;
      return;
    }
    const double middle = std::floor(range.middle());
    partial.box[column] = Interval::enclosing(middle + 1, range.high());
    pending_.push_back(partial);
    partial.box[column] = Interval::enclosing(range.low(), middle);
    pending_.push_back(std::move(partial));
  }

  /// The stage's equations in its Real columns, and then in the earlier ones that are not known exactly.
  BoundsProblem problem_for(Stage stage, const Box& box) const {
    BoundsProblem problem;
    ExprMap<Expr> replacements;
    const auto add_column = [&](int column) {
      replacements[symbol(column)] = symbol(problem.column_count());
      problem.columns.push_back({box[column], box[column], column < stage.begin});
    };
    for (int column = stage.begin; column < stage.first_integer; ++column) add_column(column);
    const auto residuals = std::span(problem_.residuals).subspan(stage.begin, stage.end - stage.begin);
    for (const Expr atom : atoms_in(residuals)) {
      if (replacements.contains(atom)) continue;
      const Interval value = box[atom.index()];
      if (value.is_point() && floor(value) == value && value.magnitude() < 1e15) {
        replacements[atom] = value.low();
      } else {
        add_column(atom.index());
      }
    }
    Rewriter renumber = substitution(replacements);
    for (const Expr residual : residuals) problem.residuals.push_back(renumber(residual));
    return problem;
  }

  void solve_stage(Partial partial, Stage stage) {
    const BoundsProblem problem = problem_for(stage, partial.box);
    const int size = stage.first_integer - stage.begin;
    Box box;
    for (const Column& column : problem.columns) box.push_back(column.domain);
    Box guess = box;
    for (int k = 0; k < size; ++k) guess[k] = operating_point_[atoms_[stage.begin + k]];
    // Roots that were found in time are still followed through the stages that are solved at the first attempt.
    int attempts = 0;
    const RootList found =
        search_for_roots(problem, size, box, guess, [&] { return ++attempts == 1 || may_go_on_(); }, time_limit_);
    if (found.doubts.is_too_large) result_.too_large.push_back(atoms_[stage.begin]);
    result_.ran_out = result_.ran_out || found.doubts.ran_out;
    for (const int column : found.doubts.unbounded) result_.unbounded.push_back(atoms_[stage.begin + column]);
    for (const int column : found.doubts.singular) result_.singular.push_back(atoms_[stage.begin + column]);
    ++partial.next;
    // The first is the operating point's, and is followed first.
    for (const auto& [root, is_proved] : std::vector(found.roots.rbegin(), found.roots.rend())) {
      if (!is_proved) result_.singular.push_back(atoms_[stage.begin]);
      Partial& longer = pending_.emplace_back(partial);
      longer.is_proved = partial.is_proved && is_proved;
      for (int k = 0; k < size; ++k) longer.box[stage.begin + k] = is_proved ? root[k] : plainest_in(root[k]);
    }
  }

  void list(const Partial& solution) {
    Point values = given_values_;
    for (std::size_t k = 0; k < atoms_.size(); ++k) {
      values.set(atoms_[k], problem_.columns[k].domain.nearest_to(plainest_in(solution.box[k])));
    }
    std::vector<Expr> formulas;
    formulas.reserve(aliases_.size());
    for (const Alias& alias : aliases_) formulas.push_back(alias.value);
    const std::vector<double> alias_values = evaluate(formulas, values);
    for (std::size_t k = 0; k < aliases_.size(); ++k) {
      const Unknown& unknown = aliases_[k].unknown;
      // The limits of the other aliases have passed to the unknowns that remain.
      if (unknown.discrete && !domain_of(unknown).contains(alias_values[k])) return;
      values.set(unknown.atom, alias_values[k] + 0.0);
    }
    if (tied_.exists()) result_.singular.push_back(tied_);
    result_.states.push_back({std::move(values), solution.is_proved && !tied_.exists()});
  }

  void sort_result() {
    const std::vector<Expr> unknowns = symbols_where(model_, is_unknown);
    // Single precision keeps rounding errors from deciding the order.
    std::ranges::stable_sort(result_.states, [&](const ListedState& a, const ListedState& b) {
      for (const Expr unknown : unknowns) {
        const auto first = static_cast<float>(a.values[unknown]);
        const auto second = static_cast<float>(b.values[unknown]);
        if (first != second) return first < second;
      }
      return false;
    });
    for (std::vector<Expr>* atoms : {&result_.unbounded, &result_.singular, &result_.too_large}) {
      std::ranges::sort(*atoms, {}, &Expr::index);
      atoms->erase(std::unique(atoms->begin(), atoms->end()), atoms->end());
    }
  }

  const FlatModel& model_;
  const std::function<bool()>& may_go_on_;
  const TimeLimit& time_limit_;
  Point given_values_;
  Point operating_point_ = given_values_;  ///< tried first, so that a search that is cut short still lists it
  ExprMap<Expr> givens_;
  Rewriter resolve_givens_ = substitution(givens_);
  Rewriter remove_marks_ = mark_remover();
  std::vector<Alias> aliases_;
  Expr tied_;  ///< an unknown of an equation in which rounding decides a tie between constants
  BoundsProblem problem_;
  std::vector<Expr> atoms_;  ///< what each column stands for
  std::vector<Stage> stages_;
  std::vector<Partial> pending_;
  AllSteadyStates result_;
};

}  // namespace

AllSteadyStates find_all_steady_states(const FlatModel& model, const Settings& settings,
                                       const std::function<bool()>& may_go_on, const TimeLimit& time_limit) {
  const SteadySystem steady = at_rest(model);
  check_structure(model, steady);
  require_exact_shape(model);
  AllSteadyStates listing = StateLister(model, settings, may_go_on, time_limit).run(steady.system);
  guard_listing(model, settings, listing);
  return listing;
}

}  // namespace settle
