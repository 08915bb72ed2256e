#include "runtime/envelope/witness_program.h"

#include <algorithm>

#include "runtime/envelope/witness_margins.h"
#include "runtime/expression/decisions.h"
#include "runtime/lower/lower_dynamics.h"
#include "runtime/model/given_values.h"
#include "runtime/program/straighten.h"

namespace settle::witnessing {
namespace {

constexpr double assertion_slack = 1e-6;
constexpr double limit_slack = 2e-8;

class WitnessProgramBuilder {
 public:
  WitnessProgramBuilder(FlatModel model, const UncertainModel& uncertain, WitnessProgram& result)
      : model_(std::move(model)), uncertain_(uncertain), result_(result) {}

  void build() && {
    model_.impure_calls.clear();
    std::vector<Expr> free;
    free.reserve(uncertain_.inputs.size() + uncertain_.numbers.size());
    for (const Uncertainty& input : uncertain_.inputs) free.push_back(input.atom);
    for (const Uncertainty& number : uncertain_.numbers) {
      const bool is_parameter = number.source.op() == Op::symbol;
      result_.numbers.push_back(is_parameter ? number.source : add_parameter());
      if (is_parameter) free.push_back(number.source);
      if (!is_parameter) number_of_serial_.emplace(number.source[3], result_.numbers.back());
    }
    givens_ = given_in_terms_of(model_, uncertain_.fixed, free);
    for (const Expr side : sides_of(model_.equations)) make_choices_(side);
    for (const Assertion& each : model_.assertions) make_choices_(each.condition);
    for (const Reinit& each : model_.reinits) make_choices_(each.value);
    result_.uses_in_motion = result_.band_of_use.size();
    std::vector<Expr> formulas;
    rewrite_all(model_, [&](Expr formula) { return formulas.emplace_back(make_choices_(formula)); });
    result_.has_doubtful_decision = has_doubtful_decision(formulas);
    add_declarations();
    make_jumps_events();
    const auto add_formulas = [this](ProgramBuilder& builder, const DynamicSystem& dynamic,
                                     const DynamicProgram& lowered) {
      add_margins(builder, dynamic, lowered);
      add_band_uses(builder);
    };
    const auto lowered = std::make_shared<DynamicProgram>(
        lower_model_in_time(model_, {.plan = plan_block_by_block, .add_formulas = add_formulas}));
    // Most slots hold parameters, attributes and constants.
    result_.size = lowered->program.slot_count / 3;
    straighten(lowered->program);
    result_.simulator = {std::move(model_), {.dynamics = [lowered](const FlatModel&) { return std::move(*lowered); }}};
  }

 private:
  Expr add_parameter() { return symbol(static_cast<int>(model_.variables.size()) + added_count_++); }

  void add_declarations() {
    const Variable choice{
        .name = "a choice", .declaration = static_cast<int>(model_.declarations.size()), .value = 0.0};
    model_.declarations.push_back({.place = model_.place, .role = Role::parameter});
    model_.variables.resize(model_.variables.size() + added_count_, choice);
  }

  /// A short spell of a condition that makes no events could fall between two steps. Loops are left as they are.
  void make_jumps_events() {
    const ExprSet in_loops(uncertain_.implicit.unknowns.begin(), uncertain_.implicit.unknowns.end());
    Rewriter with_events(
        [](Expr node) { return is_atom(node) ? node : Expr(); },
        [&](Expr node) {
          if (node.op() == Op::event && node[0].op() == Op::event) return node[0];
          const bool can_be_held = is_order(node.op()) || node.op() == Op::floor || node.op() == Op::ceil;
          return can_be_held && std::ranges::none_of(atoms_in(node), [&](Expr atom) { return in_loops.contains(atom); })
                     ? event(node)
                     : node;
        });
    rewrite_sides(model_.equations, std::ref(with_events));
  }

  Expr choice_for(Expr node) {
    // The proofs know of no end.
    if (node.op() == Op::terminal) return 0.0;
    // A tie between parameters then shows.
    if (const auto given = givens_.find(node); given != givens_.end())
      return given->second == node ? node : make_choices_(given->second);
    if (node.op() != Op::between) return {};
    const auto found = number_of_serial_.find(node[3]);
    return found == number_of_serial_.end() ? Expr() : found->second;
  }

  Expr law_for(Expr node) {
    if (node.op() != Op::increasing && node.op() != Op::decreasing) return node;
    const auto [entry, is_new] = band_of_serial_.try_emplace(node[4], result_.bands.size());
    if (is_new) {
      const bool is_named = node[3].op() == Op::symbol && node[3].index() < std::ssize(model_.variables);
      const char* unnamed = node[3].is_constant() ? "its inputs" : "its argument";
      result_.bands.push_back(
          {node.op() == Op::increasing ? 1.0 : -1.0, is_named ? name_of(model_, node[3]) : unnamed});
      for (std::size_t k = 0; k < BandLaw::size; ++k) result_.laws.push_back(add_parameter());
    }
    const std::span<const Expr> law = std::span(result_.laws).subspan(entry->second * BandLaw::size);
    const auto mixture = [&](Expr share) { return node[1] + share * (node[2] - node[1]); };
    const Expr value = min(max(law[2] + law[3] * node[3], mixture(law[0])), mixture(law[1]));
    // `Settle.monotone` gets only mixtures of its edges, and those are monotone as the edges are.
    if (node[3].is_constant()) return value;
    result_.band_of_use.push_back(entry->second);
    band_uses_.insert(band_uses_.end(), {node[3], value});
    return value;
  }

  void add_band_uses(ProgramBuilder& builder) {
    Rewriter between_events(
        [](Expr node) {
          return node.op() == Op::edge || node.op() == Op::sample ? Expr(0.0) : is_atom(node) ? node : Expr();
        },
        [](Expr node) { return node.op() == Op::event ? node[0] : node; });
    for (Expr& use : band_uses_) use = between_events(use);
    result_.band_uses = builder.add_formulas(band_uses_, {}, Provider::interpreter);
  }

  /// In the states, so that a margin has a slope even if it is on a Boolean, and an error even where terms cancel.
  void add_margins(ProgramBuilder& builder, const DynamicSystem& dynamic, const DynamicProgram& lowered) {
    if (uncertain_.claims.empty()) return;
    ExprMap<Expr> released = released_switches(dynamic.events);
    released.emplace(dynamic.leniency, 0.0);
    Rewriter release = substitution(released);
    EquationSystem system = system_for_states(dynamic, lowered.state_counts);
    rewrite_sides(system.equations, std::ref(release));
    const ExplicitForm form = make_explicit(model_, system);
    Rewriter put_formulas = substitution(form.formulas);

    std::vector<Expr> moving = state_atoms(dynamic, lowered.state_counts);
    moving.insert(moving.end(), form.implicit.unknowns.begin(), form.implicit.unknowns.end());
    std::vector<Expr> peaks;
    for (const Expr atom : moving) {
      peaks.push_back(pre(pre(atom)));
      result_.moving.push_back(builder.slots().own_slot(atom));
      result_.peaks.push_back(builder.slots().own_slot(peaks.back()));
    }
    MarginMaker margin_of(model_, std::move(moving), std::move(peaks));
    std::vector<Expr> margins;
    margins.reserve(uncertain_.claims.size());
    for (const Claim& claim : uncertain_.claims) {
      const bool is_limit = claim.assertion < 0;
      const Expr condition =
          is_limit ? within_limits(model_, claim.variable) : dynamic.assertions[claim.assertion].condition;
      margins.push_back(margin_of(put_formulas(release(condition)), is_limit ? limit_slack : assertion_slack));
    }
    result_.margins = builder.add_formulas(margins, {}, Provider::interpreter);
  }

  FlatModel model_;
  const UncertainModel& uncertain_;
  WitnessProgram& result_;
  int added_count_ = 0;
  ExprMap<Expr> givens_;
  ExprMap<Expr> number_of_serial_;
  ExprMap<std::size_t> band_of_serial_;
  std::vector<Expr> band_uses_;
  Rewriter make_choices_{[this](Expr node) { return choice_for(node); }, [this](Expr node) { return law_for(node); }};
};
}  // namespace

WitnessProgram::WitnessProgram(const FlatModel& model, const UncertainModel& uncertain) {
  WitnessProgramBuilder(model, uncertain, *this).build();
}

}  // namespace settle::witnessing
