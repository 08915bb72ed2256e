#include "compiler/flatten/algorithm.h"

#include <algorithm>

#include "compiler/flatten/call.h"
#include "compiler/flatten/gaps.h"
#include "compiler/flatten/loop_builder.h"
#include "runtime/expression/slice.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Statements = std::span<const ast::Clause>;

/// Like `most_unrolled_passes`, for a `while` that may already have been left by `break` or `return`.
constexpr int most_doubtful_passes = 64;
/// A shorter `for` is unrolled even in a function that is kept.
constexpr int fewest_kept_passes = 5;

/// The variables at one point of the algorithm, and when that point is reached.
struct State {
  Store store;
  Expr reached;

  [[nodiscard]] bool is_dead() const { return reached.is(0); }
};

/// `a` where `condition` holds, and `b` elsewhere.
State joined(Expr condition, State a, State b, ast::Span span) {
  if (a.is_dead() || b.is_dead()) return a.is_dead() ? std::move(b) : std::move(a);
  for (std::size_t k = 0; k < a.store.size(); ++k)
    a.store[k].value = choose(condition, a.store[k].value, b.store[k].value, span);
  a.reached = a.reached || b.reached;
  return a;
}

/// Follows all paths at once. A path that ends in `break` or `return` is put aside, and joined in again where it leads.
class Execution {
 public:
  Execution(Store store, Expr guard) : state_{std::move(store), 1}, guard_(guard) {}

  void run(Statements statements, const Context& context) {
    for (const ast::Clause& statement : statements) {
      if (state_.is_dead()) return;
      run_statement(statement, here(context));
    }
  }

  Store finish(ast::Span span) {
    rejoin(returns_, span);
    return std::move(state_.store);
  }

 private:
  /// What a loop does in one pass, given the execution that it runs in.
  using Condition = std::function<Expr(const Context&)>;
  using Pass = std::function<void(Execution&, const Context&)>;

  [[nodiscard]] Context here(Context context) const {
    context.store = &state_.store;
    context.guard = guard_ && state_.reached;
    return context;
  }

  [[nodiscard]] std::size_t exit_count() const { return breaks_.size() + returns_.size(); }

  void leave(std::vector<State>& exits) {
    exits.push_back(state_);
    state_.reached = 0;
  }

  void rejoin(std::vector<State>& exits, ast::Span span) {
    for (; !exits.empty(); exits.pop_back()) {
      const Expr left_there = exits.back().reached;
      state_ = joined(left_there, std::move(exits.back()), std::move(state_), span);
    }
  }

  void run_statement(const ast::Clause& statement, const Context& context);
  void run_assignment(const ast::Clause& statement, const Context& context);
  void run_if(std::span<const ast::Branch> branches, const Context& context);
  void run_when(std::span<const ast::Branch> branches, const Context& context);
  void fork(Expr condition, ast::Span span, const std::function<void()>& then, const std::function<void()>& otherwise);
  void run_loop(ast::Span span, const std::function<void()>& passes);
  void run_for(const ast::Clause& statement, std::size_t level, const Context& context);
  void run_counted(const ast::Clause& statement, std::size_t level, std::span<const Value> range, LoopBuilder& loop,
                   const Context& context);
  bool try_to_keep(const ast::Clause& statement, std::size_t level, const Value& range, const Context& context);
  void check_first_pass(const ast::Clause& statement, std::size_t level, const Value& range, Context context) const;
  void run_while(const ast::Clause& statement, const Context& context);
  void run_open_loop(const ast::Clause& statement, LoopBuilder& loop, const Context& context,
                     const Condition& condition, const Pass& pass);

  State state_;
  Expr guard_;
  bool is_in_loop_ = false;
  std::vector<State> breaks_;
  std::vector<State> returns_;
};

void Execution::run_statement(const ast::Clause& statement, const Context& context) {
  using Syntax = ast::Clause::Kind;
  const Nesting nesting(statement.span);
  switch (statement.kind) {
    case Syntax::assignment: run_assignment(statement, context); break;
    case Syntax::call: run_call(statement.left, context); break;
    case Syntax::if_clause: run_if(statement.branches, context); break;
    case Syntax::when_clause: run_when(statement.branches, context); break;
    case Syntax::for_loop: run_for(statement, 0, context); break;
    case Syntax::while_loop: run_loop(statement.span, [&] { run_while(statement, context); }); break;
    case Syntax::break_loop:
      if (!is_in_loop_) fail(statement.span, "'break' can stand only in a loop");
      leave(breaks_);
      break;
    case Syntax::return_early:
      if (!context.in_function) fail(statement.span, "'return' can stand only in a function");
      leave(returns_);
      break;
    default: fail(statement.span, "an equation cannot stand in an algorithm");
  }
}

void Execution::run_assignment(const ast::Clause& statement, const Context& context) {
  const auto store = [&](const ast::Expression& target, const Value& value) {
    assign(target, value, state_.store, context);
  };
  if (statement.left.kind == ast::Expression::Kind::tuple) {
    for_each_output(statement.left, statement.right, context, store);
  } else {
    store(statement.left, evaluate(statement.right, context));
  }
}

/// If either side fails, everything is as it was before.
void Execution::fork(Expr condition, ast::Span span, const std::function<void()>& then,
                     const std::function<void()>& otherwise) {
  const State before = state_;
  const std::size_t break_count = breaks_.size();
  const std::size_t return_count = returns_.size();
  try {
    state_.reached = before.reached && condition;
    then();
    State taken = std::exchange(state_, {before.store, before.reached && !condition});
    otherwise();
    state_ = joined(condition, std::move(taken), std::move(state_), span);
  } catch (const Fault&) {
    state_ = before;
    breaks_.resize(break_count);
    returns_.resize(return_count);
    throw;
  }
  if (exit_count() == break_count + return_count) state_.reached = before.reached;
}

void Execution::run_if(std::span<const ast::Branch> branches, const Context& context) {
  if (branches.empty() || state_.is_dead()) return;
  const auto then = [&] { run(branches[0].body, context); };
  if (!branches[0].condition) {
    then();
    return;
  }
  const auto otherwise = [&] { run_if(branches.subspan(1), context); };
  const ast::Span span = branches[0].condition->span;
  const Nesting nesting(span);
  const Expr condition = evaluate_condition(*branches[0].condition, here(context));
  branch_on(
      condition, context, span, [&] { fork(condition, span, then, otherwise); },
      [&](bool is_taken) { is_taken ? then() : otherwise(); });
}

void Execution::run_when(std::span<const ast::Branch> branches, const Context& context) {
  if (branches.empty()) return;
  const ast::Span span = branches[0].condition->span;
  const Nesting nesting(span);
  Context body = context;
  body.in_when = body.is_momentary = true;
  body.makes_events = false;
  fork(
      evaluate_trigger(*branches[0].condition, here(context)), span, [&] { run(branches[0].body, body); },
      [&] { run_when(branches.subspan(1), context); });
}

void Execution::run_loop(ast::Span span, const std::function<void()>& passes) {
  const Temporarily in_loop(is_in_loop_, true);
  const Temporarily own_breaks(breaks_, {});
  const Expr reached = state_.reached;
  const std::size_t return_count = returns_.size();
  passes();
  rejoin(breaks_, span);
  if (returns_.size() == return_count) state_.reached = reached;
}

void Execution::run_for(const ast::Clause& statement, std::size_t level, const Context& outer) {
  if (level == statement.iterators.size()) {
    run(statement.body, outer);
    return;
  }
  const ast::Iterator& iterator = statement.iterators[level];
  const Nesting nesting(iterator.span);
  const Context context = here(outer);
  const bool is_range = iterator.range && iterator.range->kind == ast::Expression::Kind::range;
  const std::vector<Value> parts = is_range ? range_parts(*iterator.range, context) : std::vector<Value>();
  if (!std::ranges::all_of(parts, [&](const Value& part) { return context.symbols().can_fix(part.scalar()); })) {
    if (OpenChoices* choices = context.world().open_choices)
      choices->ranges.push_back(abs(parts[0].scalar()) + abs(parts[1].scalar()) + abs(parts[2].scalar()));
    LoopBuilder loop(context.world(), LoopBuilder::Passes::open);
    run_counted(statement, level, parts, loop, context);
    return;
  }
  const Value range = is_range ? range_value(parts, context, iterator.range->span)
                               : iteration_range(iterator, {statement.body}, context);
  context.world().spend(range.elements.size(), iterator.span);
  if (is_range && try_to_keep(statement, level, range, context)) return;
  Iteration iteration{iterator.name, {}, context.iterations};
  Context inner = context;
  inner.iterations = &iteration;
  run_loop(statement.span, [&] {
    for (int k = 0; k < range.sizes[0] && !state_.is_dead(); ++k) {
      iteration.value = piece_of(range, 1, k);
      run_for(statement, level + 1, inner);
    }
  });
}

/// Does a `for` lose something by an index that is known only at run time? `choices` and `effects` are its body's.
bool is_better_unrolled(const LoopBuilder& loop, std::string_view index, const OpenChoices& choices,
                        const Effects& effects) {
  const auto changes = [&](Expr choice) {
    return std::ranges::any_of(slice_of(choice).leaves, [&](Expr leaf) { return loop.encloses(leaf); });
  };
  const auto needs_parameter = [&](Expr range) { return changes(range) && !atoms_in(range).empty(); };
  const auto prints_index = [&](const Assertion& assertion) {
    return assertion.message.find(concat('{', index, '}')) != std::string::npos;
  };
  return loop.is_constant() || std::ranges::any_of(choices.subscripts, changes) ||
         std::ranges::any_of(choices.ranges, needs_parameter) || std::ranges::any_of(effects.assertions, prints_index);
}

/// Runs a `for` over a constant range as a WhileLoop. If that does not work, everything is as it was before.
bool Execution::try_to_keep(const ast::Clause& statement, std::size_t level, const Value& range,
                            const Context& context) {
  World& world = context.world();
  OpenChoices* const all_choices = world.open_choices;
  const int passes = range.sizes[0];
  if (all_choices == nullptr || range.type.kind != Kind::integer || passes < fewest_kept_passes ||
      passes > most_loop_passes || state_.is_dead()) {
    return false;
  }
  const double first = range.elements.front().scalar.value();
  const std::vector parts{integer_value(first), integer_value(range.elements[1].scalar.value() - first),
                          integer_value(range.elements.back().scalar.value())};
  Execution trial(state_.store, guard_);
  trial.state_.reached = state_.reached;
  OpenChoices choices;
  Effects effects;
  try {
    const Temporarily noting(world.open_choices, &choices);
    check_first_pass(statement, level, range, context);
    choices = {};
    Context within = trial.here(context);
    within.effects = &effects;
    LoopBuilder loop(world, LoopBuilder::Passes::known);
    trial.run_counted(statement, level, parts, loop, within);
    if (is_better_unrolled(loop, statement.iterators[level].name, choices, effects)) return false;
  } catch (const Fault& fault) {
    if (fault.reach == Fault::Reach::fatal) throw;
    return false;
  }
  state_ = std::move(trial.state_);
  std::ranges::move(trial.returns_, std::back_inserter(returns_));
  std::ranges::move(effects.assertions, std::back_inserter(context.effects->assertions));
  std::ranges::move(choices.subscripts, std::back_inserter(all_choices->subscripts));
  std::ranges::move(choices.ranges, std::back_inserter(all_choices->ranges));
  all_choices->has_open_loop = all_choices->has_open_loop || choices.has_open_loop;
  return true;
}

/// Finds the errors that locals would hide, such as reading a variable that has no value yet.
void Execution::check_first_pass(const ast::Clause& statement, std::size_t level, const Value& range,
                                 Context context) const {
  Effects ignored;
  const Iteration iteration{statement.iterators[level].name, piece_of(range, 1, 0), context.iterations};
  context.iterations = &iteration;
  context.effects = &ignored;
  Execution pass(state_.store, context.guard);
  pass.is_in_loop_ = true;
  pass.run_for(statement, level + 1, context);
}

/// A `for` whose index is known only at run time.
void Execution::run_counted(const ast::Clause& statement, std::size_t level, std::span<const Value> range,
                            LoopBuilder& loop, const Context& context) {
  const ast::Iterator& iterator = statement.iterators[level];
  if (!std::ranges::all_of(range, [](const Value& part) { return part.type.kind == Kind::integer; })) {
    unsupported(iterator.span, "a range of other than Integers that is known only at run time");
  }
  const Expr step = range[1].scalar();
  const Expr last = range[2].scalar();
  const Expr index = loop.carry(range[0].scalar(), iterator.name, LocalKind::index);
  loop.set_next(index, index + step);
  const Variability variability = loop.has_known_passes() ? Variability::constant : Variability::discrete;
  const Iteration iteration{iterator.name, scalar_value({Kind::integer}, index, variability), context.iterations};
  Context inner = context;
  inner.iterations = &iteration;
  run_open_loop(
      statement, loop, inner, [&](const Context&) { return select(step > 0, index <= last, index >= last); },
      [&](Execution& pass, const Context& within) { pass.run_for(statement, level + 1, within); });
}

/// Does it depend on nothing but Integer, Boolean and enumeration parameters?
bool is_count(Expr condition, Symbols& symbols) {
  return symbols.can_fix(condition) && std::ranges::none_of(atoms_in(condition), [&](Expr atom) {
           return symbols[atom.index()].component->type->type.kind == Kind::real;
         });
}

void Execution::run_while(const ast::Clause& statement, const Context& outer) {
  Context context = outer;
  context.makes_events = false;
  const Condition condition = [&](const Context& within) { return evaluate_condition(statement.left, within); };
  const std::size_t exits_before = exit_count();
  const bool is_endless = statement.left.kind == ast::Expression::Kind::boolean;
  for (int passes = 0; !state_.is_dead(); ++passes) {
    Expr holds = condition(here(context));
    if (is_count(holds, context.symbols())) holds = context.symbols().fix(holds, statement.left.span, "this condition");
    if (holds.is(0)) return;
    const bool is_doubtful = exit_count() != exits_before;
    if (!holds.is_constant() || passes == most_unrolled_passes ||
        (is_doubtful && (is_endless || passes >= most_doubtful_passes))) {
      LoopBuilder loop(context.world(), LoopBuilder::Passes::open);
      run_open_loop(statement, loop, context, condition,
                    [&](Execution& pass, const Context& within) { pass.run(statement.body, within); });
      return;
    }
    context.world().spend(1, statement.span);
    run(statement.body, context);
  }
}

/// Runs one pass on locals, and makes the variables the results of the loop.
void Execution::run_open_loop(const ast::Clause& statement, LoopBuilder& loop, const Context& context,
                              const Condition& condition, const Pass& pass) {
  const std::vector<Target> targets = targets_in(statement.body);
  Store locals = state_.store;
  std::vector<std::size_t> carried;
  for (std::size_t k = 0; k < locals.size(); ++k) {
    const auto names_it = [&](const Target& target) {
      return std::ranges::count(target.reference->path, locals[k].component->name(), &ast::ReferencePart::name) > 0;
    };
    if (std::ranges::none_of(targets, names_it)) continue;
    carried.push_back(k);
    if (loop.has_known_passes() && locals[k].value.type.kind == Kind::string)
      unsupported(statement.span, "a String that changes in a loop that is not unrolled");
    locals[k].value = loop.carry_all(std::move(locals[k].value), locals[k].component->name());
  }

  Effects effects;
  Context within = context;
  within.effects = &effects;
  within.makes_events = false;
  within.is_initial = within.is_momentary = false;
  Execution body(locals, 1);
  body.is_in_loop_ = true;
  Expr goes_on = condition(body.here(within));
  pass(body, within);
  if (!effects.reinits.empty() || !effects.terminations.empty())
    unsupported(statement.span, "reinit and terminate in such a loop");

  // A loop that surely ends may as well run in a branch that is not taken.
  const Expr guard = guard_ && state_.reached;
  const Expr entered = loop.has_known_passes() ? Expr(1) : guard;
  if (!entered.is(1) || !body.state_.reached.is(1)) {
    const Expr is_going = loop.carry(entered, "is_going");
    loop.set_next(is_going, body.state_.reached);
    goes_on = is_going && goes_on;
  }
  Expr returns = 0;
  for (const State& exit : body.returns_) returns = returns || exit.reached;
  const Expr has_returned = returns.is(0) ? Expr() : loop.carry_whether(returns, "has_returned");
  for (Assertion& assertion : effects.assertions)
    assertion.condition = loop.carry_whether(!assertion.condition, "has_failed");
  body.rejoin(body.breaks_, statement.span);
  const Store after = body.finish(statement.span);
  for (const std::size_t k : carried) {
    if (has_gap(context.world(), state_.store[k].value) || has_gap(context.world(), after[k].value))
      unsupported(statement.span, "a String that is known only at run time, in a loop that is not unrolled");
    zip_scalars(locals[k].value, after[k].value, statement.span,
                [&](Kind, Expr local, Expr next) { loop.set_next(local, next); });
  }

  loop.close(goes_on);
  for (const std::size_t k : carried) {
    state_.store[k].value = map_scalars(locals[k].value, [&](Expr local) { return loop.result(local); });
  }
  for (Assertion& assertion : effects.assertions) {
    assertion.condition = !loop.result(assertion.condition);
    if (loop.has_known_passes()) assertion.condition = !guard || assertion.condition;
    if (context.is_initial) assertion.condition = !initial() || assertion.condition;
    context.effects->assertions.push_back(std::move(assertion));
  }
  if (has_returned.exists()) {
    returns_.push_back({state_.store, state_.reached && loop.result(has_returned)});
    state_.reached = state_.reached && !loop.result(has_returned);
  }
}

}  // namespace

Store execute(std::span<const ast::Clause> statements, Store store, const Context& context) {
  if (statements.empty()) return store;
  Execution execution(std::move(store), context.guard);
  execution.run(statements, context);
  return execution.finish(statements.back().span);
}

}  // namespace settle::flattening
