#include "runtime/envelope/switched_model.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/graph.h"
#include "runtime/support/text.h"

namespace settle::flowpipe {
namespace {

bool is_edge_memory(const Carried& carried) { return carried.atom.op() == Op::pre && carried.atom[0].op() == Op::edge; }

class SwitchedModelBuilder {
 public:
  explicit SwitchedModelBuilder(const UncertainModel& model) : model_(model) {
    for (const Carried& each : model.carried) {
      if (is_edge_memory(each)) at_rest_.emplace(each.atom, 1.0);
      if (counts_samples(each)) at_rest_.emplace(each.atom < each.next, 0.0);
    }
    lay_out();
    find_rates_of_loops();
  }

  SwitchedModel build() && {
    // Relations in the bodies of when-clauses matter only at an instant, so they make no switches.
    const std::vector<Expr> rates = all_held(model_.rates);
    result_.implicit = model_.implicit;
    result_.implicit.residuals = all_held(model_.implicit.residuals);
    const std::size_t steering = result_.switches.size();
    for (const Carried& each : model_.carried) hold_(quiet_(each.next));
    adds_switches_ = false;
    for (const Carried& each : model_.carried) {
      if (counts_samples(each)) at_rest_.emplace(hold_(each.atom < each.next), 0.0);
    }

    for (std::size_t k = 0; k < result_.switches.size(); ++k) {
      result_.switches[k].steers = k < steering;
      result_.discretes.insert(result_.discretes.end(), {result_.switches[k].held, result_.switches[k].is_free});
    }
    result_.discretes.insert(result_.discretes.end(), {one_, anything_});
    describe_switches(rates);
    result_.implicit_in_a_pass = result_.implicit;
    std::ranges::copy(all_held(model_.event_residuals), result_.implicit_in_a_pass.residuals.begin());
    add_pass();
    add_motion(rates);
    if (!result_.switches.empty()) add_delay();
    return std::move(result_);
  }

 private:
  static Expr new_atom(std::string name) { return Graph::current().new_local(std::move(name)); }

  void lay_out() {
    result_.states = model_.states;
    result_.moving_count = static_cast<int>(model_.states.size());
    result_.first = model_.first_states;
    next_ = model_.next_states;
    const auto add_state = [&](const auto& each) {
      result_.states.push_back(each.atom);
      result_.first.push_back(each.first);
      next_.push_back(each.next);
    };
    for (const Carried& each : model_.carried) {
      if (each.is_real) add_state(each);
    }
    result_.first_recalled = static_cast<int>(result_.states.size());
    std::ranges::for_each(model_.recalled, add_state);
    for (const Carried& each : model_.carried) {
      if (each.is_real) continue;
      result_.discretes.push_back(each.atom);
      result_.is_memory.push_back(is_edge_memory(each));
      result_.first.push_back(each.first);
      next_.push_back(each.next);
    }
    result_.carried_count = static_cast<int>(result_.discretes.size());
  }

  /// Can it change at any moment, whatever the states do?
  [[nodiscard]] bool is_erratic(Expr node) const {
    return node.op() == Op::increasing || node.op() == Op::decreasing || erratic_.contains(node);
  }

  [[nodiscard]] bool moves(Expr formula) const {
    return has_node({&formula, 1}, [&](Expr node) { return moving_.contains(node); });
  }

  void find_rates_of_loops() {
    moving_.insert(model_.states.begin(), model_.states.end());
    moving_.insert(model_time());
    moving_.insert(model_.implicit.unknowns.begin(), model_.implicit.unknowns.end());
    for (const Uncertainty& input : model_.inputs) erratic_.insert(input.atom);
    const auto spoils_rate = [&](Expr node) {
      return is_erratic(node) || (is_jump(node.op()) && !can_be_held(node) && moves(node));
    };
    // A held switch would not notice what a pass does to its loop.
    if (has_node(model_.implicit.residuals, spoils_rate) || !model_.event_residuals.empty())
      erratic_.insert(model_.implicit.unknowns.begin(), model_.implicit.unknowns.end());
  }

  static bool can_be_held(Expr node) { return is_order(node.op()) || node.op() == Op::floor || node.op() == Op::ceil; }

  [[nodiscard]] bool has_rate(Expr argument) const {
    return !has_node({&argument, 1}, [&](Expr node) {
      return is_erratic(node) || (is_jump(node.op()) && !worked_out_.contains(node) && moves(node));
    });
  }

  /// No expression if it is no switch.
  Expr switch_for(Expr argument, bool is_floor) {
    auto& switches = result_.switches;
    auto found = std::ranges::find_if(
        switches, [&](const HeldSwitch& each) { return each.argument == argument && each.is_floor == is_floor; });
    if (found == switches.end()) {
      if (!adds_switches_ || !moves(argument) || !has_rate(argument)) return {};
      const std::size_t number = switches.size() + 1;
      found = switches.insert(found, {.held = new_atom(concat("held_", number)),
                                      .is_free = new_atom(concat("is_free_", number)),
                                      .argument = argument,
                                      .rate = {},
                                      .is_floor = is_floor});
    }
    // While it is held, the border must cost the evaluation nothing.
    const Expr needed = select(found->is_free, argument, 0.5);
    const Expr worked_out = is_floor ? floor(needed) : needed >= Expr(0.0);
    worked_out_.insert(worked_out);
    return select(found->is_free, worked_out, found->held);
  }

  Expr as_switch(Expr node) {
    const bool is_floor = !is_order(node.op());
    const Expr value = switch_for(node.op() == Op::less         ? node[0] - node[1]
                                  : node.op() == Op::less_equal ? node[1] - node[0]
                                  : node.op() == Op::floor      ? node[0]
                                                                : -node[0],
                                  is_floor);
    if (!value.exists()) return {};
    return node.op() == Op::less ? !value : node.op() == Op::ceil ? -value : value;
  }

  /// A relation on what a when-clause sets is still its switch for as long as that clause does not fire.
  Expr held_unless_set(Expr relation) {
    Expr fires = 0.0;
    Rewriter as_before([](Expr node) { return is_atom(node) ? node : Expr(); },
                       [&](Expr node) {
                         if (node.op() != Op::select || !quiet_(node[0]).is(0)) return node;
                         fires = fires || node[0];
                         return node[2];
                       });
    const Expr before = as_before(relation);
    const Expr value = before != relation && can_be_held(before) ? as_switch(before) : Expr();
    if (!value.exists()) return relation;
    // So `time >= start` is decided in the pass that sets the start to the time.
    const ExprMap<Expr> firing{{fires, 1.0}};
    const Expr fired = substitution(firing)(relation);
    const bool is_tie = is_order(fired.op()) && fired[0] == fired[1];
    return select(fires, is_tie ? Expr(fired.op() == Op::less_equal ? 1.0 : 0.0) : fired, value);
  }

  Expr with_switch(Expr node) {
    if (!can_be_held(node)) return node;
    const Expr value = as_switch(node);
    return value.exists() ? value : adds_switches_ ? node : held_unless_set(node);
  }

  std::vector<Expr> all_held(std::vector<Expr> formulas) {
    for (Expr& formula : formulas) formula = hold_(formula);
    return formulas;
  }

  void describe_switches(const std::vector<Expr>& rates) {
    ExprMap<Expr> all_are_held;
    for (const HeldSwitch& each : result_.switches) all_are_held.emplace(each.is_free, 0.0);
    Rewriter while_held = substitution(all_are_held);
    ExprMap<Expr> rate_of{{model_time(), 1.0}};
    for (std::size_t k = 0; k < rates.size(); ++k) rate_of.emplace(model_.states[k], rates[k]);
    const auto rate_in_time = [&](Expr formula) {
      return directional_derivative(while_held(formula), [&](Expr node) {
        const auto found = rate_of.find(node);
        return found != rate_of.end() ? found->second : node.op() == Op::local ? 0.0 : Expr();
      });
    };

    const std::vector<Expr> residuals = result_.implicit.residuals;
    const auto is_implicit = [&](Expr node) { return std::ranges::count(model_.implicit.unknowns, node) > 0; };
    const auto reads_loop = [&](const HeldSwitch& each) { return has_node({&each.argument, 1}, is_implicit); };
    if (std::ranges::any_of(result_.switches, reads_loop)) {
      for (const Expr unknown : model_.implicit.unknowns) {
        result_.implicit.unknowns.push_back(rate_of[unknown] = new_atom(concat("rate_in_loop_", rate_of.size())));
        result_.implicit.guesses.push_back(0);
      }
      for (const Expr residual : residuals) result_.implicit.residuals.push_back(rate_in_time(residual));
    }

    for (HeldSwitch& each : result_.switches) {
      each.rate = rate_in_time(each.argument);
      std::vector<Expr> roots = reads_loop(each) ? residuals : std::vector<Expr>();
      roots.push_back(each.argument);
      const std::vector<Expr> nodes = post_order(roots, is_atom);
      each.states_read = numbers_among(result_.states, nodes);
      each.discretes_read = numbers_among(result_.discretes, nodes);
      each.is_seamless = is_seamless(each, residuals);
      const Expr line = while_held(each.argument);
      if (each.states_read.empty() && !reads_loop(each) && is_linear_in(line, model_time())) each.clock = line;
    }
  }

  [[nodiscard]] bool is_seamless(const HeldSwitch& border, const std::vector<Expr>& residuals) const {
    const Expr unknown = border.argument.op() == Op::negate ? border.argument[0] : border.argument;
    const auto reads_it = [&](const HeldSwitch& other) {
      return has_node({&other.argument, 1}, [&](Expr node) { return node == border.held; });
    };
    if (border.is_floor || std::ranges::count(model_.implicit.unknowns, unknown) == 0 ||
        std::ranges::any_of(result_.switches, reads_it))
      return false;
    const ExprMap<Expr> below{{unknown, 0.0}, {border.is_free, 0.0}, {border.held, 0.0}};
    const ExprMap<Expr> above{{unknown, 0.0}, {border.is_free, 0.0}, {border.held, 1.0}};
    Rewriter from_below = substitution(below);
    Rewriter from_above = substitution(above);
    return std::ranges::all_of(residuals, [&](Expr residual) { return from_below(residual) == from_above(residual); });
  }

  /// Its argument after a pass that sets one of its states so that it cancels, as `start = time` does in `time -
  /// start`.
  [[nodiscard]] Expr argument_after_pass(const HeldSwitch& border) const {
    const SwitchedModel::Pass& pass = result_.pass;
    Expr known = anything_;
    for (const int state : border.states_read) {
      const Expr next = pass.formulas[state];
      if (next.op() != Op::select || !border.discretes_read.empty()) continue;
      const ExprMap<Expr> set{{result_.states[state], next[1]}};
      const Expr argument = substitution(set)(border.argument);
      Expr is_set_alone = next[0];
      for (const int other : border.states_read)
        is_set_alone = is_set_alone && (other == state ? 1.0 : pass.formulas[pass.keeps + other]);
      if (argument.is_constant()) known = select(is_set_alone, argument, known);
    }
    return known;
  }

  static std::vector<int> numbers_among(const std::vector<Expr>& atoms, const std::vector<Expr>& nodes) {
    const ExprSet present(nodes.begin(), nodes.end());
    std::vector<int> numbers;
    for (std::size_t k = 0; k < atoms.size(); ++k) {
      if (present.contains(atoms[k])) numbers.push_back(static_cast<int>(k));
    }
    return numbers;
  }

  [[nodiscard]] Expr atom_with_next(std::size_t number) const {
    const std::size_t state_count = result_.states.size();
    return number < state_count ? result_.states[number] : result_.discretes[number - state_count];
  }

  void add_pass() {
    SwitchedModel::Pass& pass = result_.pass;
    pass.add(all_held(next_));
    pass.carried = static_cast<int>(result_.states.size());
    std::vector<Expr> keeps(next_.size());
    for (std::size_t k = 0; k < keeps.size(); ++k)
      keeps[k] = leads_to(pass.formulas[k], [&](Expr node) { return node == atom_with_next(k); });
    pass.keeps = pass.add(keeps);
    pass.arguments = static_cast<int>(pass.formulas.size());
    for (const HeldSwitch& each : result_.switches) pass.add({argument_after_pass(each)});
    pass.claims = pass.add(all_held(model_.event_conditions));
    std::vector<Expr> before(model_.recalled.size());
    std::ranges::transform(model_.recalled, before.begin(), &Recalled::before);
    pass.recalled = pass.add(all_held(before));
  }

  void add_motion(const std::vector<Expr>& rates) {
    const SwitchedModel::Pass& pass = result_.pass;
    std::vector<Expr> carried(result_.discretes.begin(), result_.discretes.begin() + result_.carried_count);
    ExprMap<Expr> remembered;
    for (int k = 0; k < result_.carried_count; ++k) {
      if (!result_.is_memory[k]) continue;
      carried[k] = hold_(quiet_(next_[pass.carried + k]));
      // Behind a factor, so that `c and not c` is not simplified: c may change between its two readings.
      remembered.emplace(result_.discretes[k], one_ * carried[k]);
    }
    for (const Recalled& each : model_.recalled) remembered.emplace(each.atom, anything_);
    Rewriter in_any_event = substitution(remembered);

    Expr is_idle = 1.0;
    for (int k = 0; k < std::ssize(next_); ++k) {
      const bool is_whole = k >= pass.carried;
      if (is_whole ? result_.is_memory[k - pass.carried] : k >= result_.first_recalled) continue;
      const Expr keeps = pass.formulas[pass.keeps + k];
      is_idle = is_idle && (is_whole ? keeps || equal(pass.formulas[k], atom_with_next(k)) : keeps);
    }

    SwitchedModel::Motion& motion = result_.motion;
    motion.add(rates);
    motion.outputs = motion.add(all_held(model_.values));
    for (std::size_t k = 0; k < model_.claims.size(); ++k) {
      const Expr claim = hold_(model_.claims[k].condition);
      const Expr in_event = pass.formulas[pass.claims + k];
      const bool reads_edge = has_node({&in_event, 1}, [&](Expr node) { return at_rest_.contains(node); });
      motion.add({reads_edge ? claim && in_any_event(in_event) : claim});
    }
    motion.arguments = static_cast<int>(motion.formulas.size());
    for (const HeldSwitch& each : result_.switches) motion.add({each.argument});
    motion.switch_rates = static_cast<int>(motion.formulas.size());
    for (const HeldSwitch& each : result_.switches) motion.add({each.rate});
    motion.carried = motion.add(carried);
    motion.time = motion.add({model_time()});
    motion.is_idle = motion.add({in_any_event(is_idle)});
  }

  void add_delay() {
    result_.delay = static_cast<int>(result_.states.size());
    result_.states.push_back(new_atom("delay"));
    const ExprMap<Expr> own_time{{model_time(), model_time() + result_.states.back()}};
    Rewriter delayed = substitution(own_time);
    for (auto* formulas : {&result_.motion.formulas, &result_.pass.formulas, &result_.implicit.residuals,
                           &result_.implicit_in_a_pass.residuals})
      std::ranges::transform(*formulas, formulas->begin(), std::ref(delayed));
  }

  const UncertainModel& model_;
  SwitchedModel result_;
  std::vector<Expr> next_;  ///< of the states, then of the carried atoms
  ExprMap<Expr> at_rest_;   ///< no edge, and no tick of a sample
  ExprSet moving_;
  ExprSet erratic_;
  ExprSet worked_out_;
  Expr one_ = new_atom("one");
  Expr anything_ = new_atom("anything");
  bool adds_switches_ = true;
  Rewriter quiet_ = substitution(at_rest_);
  Rewriter hold_{[](Expr node) { return is_atom(node) ? node : Expr(); },
                 [this](Expr node) { return with_switch(node); }};
};

}  // namespace

SwitchedModel make_switched_model(const UncertainModel& model) { return SwitchedModelBuilder(model).build(); }

}  // namespace settle::flowpipe
