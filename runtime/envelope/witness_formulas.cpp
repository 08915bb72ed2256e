#include "runtime/envelope/witness_formulas.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"

namespace settle::witnessing {
namespace {

using Exprs = std::vector<Expr>;

constexpr double assertion_slack = 1e-6;
constexpr double limit_slack = 2e-8;
constexpr double no_margin = 1e300;

Exprs joined(Exprs first, const Exprs& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

template <class Item>
Exprs each_of(const std::vector<Item>& items, Expr Item::* member) {
  Exprs all;
  for (const Item& item : items) all.push_back(item.*member);
  return all;
}

bool jumps(Expr node) { return is_step(node.op()); }

/// Says by how much conditions hold, giving them the benefit of the doubt wherever a simulation could be in error.
class MarginMaker {
 public:
  MarginMaker(Exprs moving, Exprs peaks, ExprSet whole_atoms)
      : moving_(std::move(moving)), peaks_(std::move(peaks)), whole_(std::move(whole_atoms)) {}

  Expr operator()(Expr condition, double slack) {
    ExprMap<Margins> margins;
    for (const Expr node : post_order({&condition, 1}, is_atom)) {
      if (is_whole(node)) whole_.insert(node);
      margins.emplace(node, margins_of(node, margins, slack));
    }
    return margins.at(condition).holding;
  }

 private:
  /// Both are positive where the truth is in doubt.
  struct Margins {
    Expr holding;
    Expr failing;
  };

  [[nodiscard]] bool is_whole(Expr node) const {
    const auto all_whole = [&](std::span<const Expr> parts) {
      return std::ranges::all_of(parts, [&](Expr part) { return whole_.contains(part); });
    };
    switch (node.op()) {
      case Op::constant: return node.value() == floor(node.value());
      case Op::select: return all_whole(node.arguments().subspan(1));
      case Op::logical_and:
      case Op::logical_or:
      case Op::logical_not: return true;
      case Op::add:
      case Op::subtract:
      case Op::multiply:
      case Op::negate:
      case Op::sum:
      case Op::square:
      case Op::abs:
      case Op::min:
      case Op::max: return all_whole(node.arguments());
      default: return jumps(node);
    }
  }

  [[nodiscard]] Margins margins_of(Expr node, const ExprMap<Margins>& known, double slack) const {
    const auto part = [&](std::size_t k) { return known.at(node[k]); };
    switch (node.op()) {
      case Op::less:
      case Op::less_equal:
      case Op::equal: return margins_of_relation(node, slack);
      case Op::logical_not: return {part(0).failing, part(0).holding};
      case Op::logical_and: return {min(part(0).holding, part(1).holding), max(part(0).failing, part(1).failing)};
      case Op::logical_or: return {max(part(0).holding, part(1).holding), min(part(0).failing, part(1).failing)};
      case Op::select:
        return {select(node[0], part(1).holding, part(2).holding), select(node[0], part(1).failing, part(2).failing)};
      default: return {select(node, no_margin, -no_margin), select(node, -no_margin, no_margin)};
    }
  }

  [[nodiscard]] Margins margins_of_relation(Expr relation, double slack) const {
    const Expr gap = relation[1] - relation[0];
    if (whole_.contains(relation[0]) && whole_.contains(relation[1])) {
      const Expr margin = select(relation, 1.0, -1.0) * (abs(gap) + 1.0);
      return {margin, -margin};
    }
    Expr size = abs(relation[0]) + abs(relation[1]);
    for (const Partial& partial : jacobian({&gap, 1}, moving_))
      size = size + abs(partial.slope) * peaks_[partial.column];
    const Expr lead = relation.op() == Op::equal ? -abs(gap) : gap;
    return {slack * size + lead, slack * size - lead};
  }

  Exprs moving_;
  Exprs peaks_;
  ExprSet whole_;
};

class FormulasBuilder {
 public:
  FormulasBuilder(const FlatModel& model, const UncertainModel& uncertain, Formulas& result)
      : model_(model), uncertain_(uncertain), result_(result), spare_count_(uncertain.numbers.size()) {}

  void build() {
    const Exprs next = without_bands(joined(each_of(uncertain_.carried, &Carried::next), uncertain_.next_states));
    const Exprs rates = without_bands(uncertain_.rates);
    const Exprs values = without_bands(uncertain_.values);
    const Exprs residuals = without_bands(uncertain_.implicit.residuals);
    const Exprs conditions = without_bands(each_of(uncertain_.claims, &Claim::condition));
    const Exprs event_conditions = without_bands(uncertain_.event_conditions);
    const Exprs uses_in_motion = band_uses_;
    const Exprs first = without_bands(joined(each_of(uncertain_.carried, &Carried::first), uncertain_.first_states));
    const Exprs first_residuals = without_bands(uncertain_.first_implicit.residuals);
    lay_out_atoms();

    result_.first_values = Program(first_atoms_, first);
    result_.next_values = Program(atoms_, next);
    result_.rates = Program(atoms_, rates);
    result_.values = Program(atoms_, values);
    Exprs switches = post_order(joined(joined(rates, residuals), next), is_atom);
    std::erase_if(switches, [](Expr node) { return !jumps(node); });
    result_.switches = Program(atoms_, switches);
    fill_loop(result_.loop, atoms_, residuals);
    fill_loop(result_.first_loop, first_atoms_, first_residuals);
    add_margins(conditions, event_conditions);
    result_.band_uses = Program(atoms_, uses_in_motion);
    result_.first_band_uses = Program(first_atoms_, std::span(band_uses_).subspan(uses_in_motion.size()));
  }

 private:
  Expr spare() { return spare_symbol(model_, ++spare_count_); }

  Exprs without_bands(Exprs formulas) {
    for (Expr& formula : formulas) formula = put_laws_(formula);
    return formulas;
  }

  Expr law_for(Expr node) {
    if (node.op() != Op::increasing && node.op() != Op::decreasing) return node;
    const auto [entry, is_new] = band_of_serial_.try_emplace(node[4], result_.bands.size());
    if (is_new) {
      result_.bands.push_back({node.op() == Op::increasing ? 1.0 : -1.0, argument_name(node[3])});
      for (std::size_t k = 0; k < BandLaw::size; ++k) laws_.push_back(spare());
    }
    const std::span<const Expr> law = std::span(laws_).subspan(entry->second * BandLaw::size);
    const auto mixture = [&](Expr share) { return node[1] + share * (node[2] - node[1]); };
    const Expr value = min(max(law[2] + law[3] * node[3], mixture(law[0])), mixture(law[1]));
    result_.band_of_use.push_back(entry->second);
    band_uses_.insert(band_uses_.end(), {node[3], value});
    return value;
  }

  [[nodiscard]] bool is_variable(Expr node) const {
    return node.op() == Op::symbol && node.index() < std::ssize(model_.variables);
  }

  [[nodiscard]] std::string argument_name(Expr argument) const {
    return is_variable(argument) ? name_of(model_, argument) : "its argument";
  }

  Section add_atoms(const Exprs& atoms) {
    const Section section{atoms_.size(), atoms.size()};
    atoms_ = joined(std::move(atoms_), atoms);
    return section;
  }

  void lay_out_atoms() {
    moving_ = joined(uncertain_.states, uncertain_.implicit.unknowns);
    for (const Expr atom : moving_) {
      peaks_.push_back(spare());
      const Expr nominal = is_variable(atom) ? model_.variable_of(atom).nominal : Expr();
      result_.nominals.push_back(nominal.exists() && nominal.is_constant() ? abs(nominal.value()) : 1);
    }
    add_atoms({model_time()});
    result_.numbers = add_atoms(each_of(uncertain_.numbers, &Uncertainty::atom));
    result_.inputs = add_atoms(each_of(uncertain_.inputs, &Uncertainty::atom));
    result_.laws = add_atoms(laws_);
    result_.carried = add_atoms(each_of(uncertain_.carried, &Carried::atom));
    result_.states = add_atoms(uncertain_.states);
    result_.loop.unknowns = add_atoms(uncertain_.implicit.unknowns);
    result_.moving = {result_.states.first, moving_.size()};
    result_.peaks = add_atoms(peaks_);
    first_atoms_ = joined(atoms_, uncertain_.first_implicit.unknowns);
    result_.first_loop.unknowns = {atoms_.size(), uncertain_.first_implicit.unknowns.size()};
    result_.atom_count = first_atoms_.size();
  }

  static void fill_loop(Loop& loop, const Exprs& atoms, const Exprs& residuals) {
    Exprs outputs = residuals;
    loop.pattern.size = static_cast<int>(residuals.size());
    for (const Partial& partial :
         jacobian(residuals, std::span(atoms).subspan(loop.unknowns.first, loop.unknowns.size), SlopeForm::cheap)) {
      loop.pattern.entries.push_back({partial.row, partial.column});
      outputs.push_back(partial.slope);
    }
    loop.program = Program(atoms, outputs);
  }

  [[nodiscard]] ExprSet whole_atoms() const {
    ExprSet atoms;
    for (const auto* list : {&uncertain_.numbers, &uncertain_.inputs}) {
      for (const Uncertainty& each : *list) {
        if (each.is_discrete) atoms.insert(each.atom);
      }
    }
    for (const Carried& each : uncertain_.carried) {
      if (!each.is_real) atoms.insert(each.atom);
    }
    return atoms;
  }

  [[nodiscard]] bool is_inside_when(const Claim& claim) const {
    if (claim.assertion < 0) return false;
    const std::span written(&model_.assertions[claim.assertion].condition, 1);
    return !find_all(written, Op::edge).empty() || !find_all(written, Op::sample).empty();
  }

  void add_margins(const Exprs& conditions, const Exprs& event_conditions) {
    MarginMaker margin_of(moving_, peaks_, whole_atoms());
    Exprs margins;
    Exprs event_margins;
    for (std::size_t k = 0; k < conditions.size(); ++k) {
      const Claim& claim = uncertain_.claims[k];
      margins.push_back(margin_of(conditions[k], claim.assertion < 0 ? limit_slack : assertion_slack));
      event_margins.push_back(is_inside_when(claim) ? margin_of(event_conditions[k], assertion_slack) : no_margin);
    }
    result_.margins = Program(atoms_, margins);
    result_.event_margins = Program(atoms_, event_margins);
  }

  const FlatModel& model_;
  const UncertainModel& uncertain_;
  Formulas& result_;
  std::size_t spare_count_;
  Exprs atoms_;
  Exprs first_atoms_;
  Exprs moving_;
  Exprs peaks_;
  Exprs laws_;
  Exprs band_uses_;
  ExprMap<std::size_t> band_of_serial_;
  Rewriter put_laws_{[](Expr node) { return is_atom(node) ? node : Expr(); },
                     [this](Expr node) { return law_for(node); }};
};

}  // namespace

Program::Program(std::span<const Expr> atoms, std::span<const Expr> outputs) : results_(outputs.size()) {
  ExprMap<int> place_of;
  // An atom that is listed twice has its later place.
  for (int k = 0; k < std::ssize(atoms); ++k) place_of[atoms[k]] = k;
  const Exprs needed = atoms_in(outputs);
  for (const Expr atom : needed) {
    if (!place_of.contains(atom)) throw std::logic_error("a formula of an uncertain model has an atom without a value");
    places_.push_back(place_of.at(atom));
  }
  tape_ = Tape(needed, outputs);
  slots_ = tape_.make_slots<double>();
  tape_.run_fixed(slots_);
}

std::span<const double> Program::run(std::span<const double> point, long& work) {
  if (results_.empty()) return {};
  for (std::size_t k = 0; k < places_.size(); ++k) slots_[k] = point[places_[k]];
  tape_.run(slots_);
  for (std::size_t k = 0; k < results_.size(); ++k) results_[k] = slots_[tape_.outputs()[k]];
  work += 10 + tape_.slot_count();
  return results_;
}

Formulas::Formulas(const FlatModel& model, const UncertainModel& uncertain) {
  FormulasBuilder(model, uncertain, *this).build();
}

}  // namespace settle::witnessing
