#include "runtime/envelope/invariants.h"

#include <algorithm>

#include "runtime/model/linear_laws.h"

namespace settle {
namespace {

/// `factors` are the coefficients, and then the total.
void narrow_row(std::span<const std::size_t> outputs, std::span<const Interval> factors, std::vector<Interval>& row) {
  std::vector<Interval> later(outputs.size() + 1, 0.0);
  for (std::size_t k = outputs.size(); k-- > 0;) later[k] = later[k + 1] + factors[k] * row[outputs[k]];
  Interval rest = factors.back();
  for (std::size_t k = 0; k < outputs.size(); ++k) {
    Interval& range = row[outputs[k]];
    if (!factors[k].contains(0.0)) range = intersection(range, (rest - later[k + 1]) / factors[k]);
    rest = rest - factors[k] * range;
  }
}

}  // namespace

Invariants::Invariants(const UncertainModel& model) {
  std::vector<Expr> numbers(model.numbers.size());
  std::ranges::transform(model.numbers, numbers.begin(), &Uncertainty::atom);
  ExprMap<std::size_t> output_of;
  for (std::size_t k = 0; k < model.values.size(); ++k) {
    if (model.values[k] == model.variables[k]) output_of.emplace(model.values[k], k);
  }
  std::vector<Equation> equations;
  ExprMap<Expr> first_of;
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    const Expr state = model.states[k];
    if (model.next_states[k] != state || !output_of.contains(state)) continue;
    equations.push_back({der(state), model.rates[k]});
    first_of.emplace(state, model.first_states[k]);
  }
  for (const Expr residual : model.implicit.residuals) equations.push_back({residual, 0.0});

  const auto is_number = [&](Expr atom) { return std::ranges::count(numbers, atom) > 0; };
  for (const LinearLaw& law : find_linear_laws(equations, is_number)) {
    if (!std::ranges::all_of(law.states, [&](Expr state) { return first_of.contains(state); })) continue;
    std::vector<std::size_t> outputs;
    std::vector<Expr> first;
    for (const Expr state : law.states) {
      outputs.push_back(output_of.at(state));
      first.push_back(first_of.at(state));
    }
    std::vector<Expr> formulas = law.coefficients;
    formulas.push_back(law.total(first));
    // A tape would take a band at its nominal value.
    if (!find_all(formulas, Op::increasing).empty() || !find_all(formulas, Op::decreasing).empty()) continue;
    Tape tape(numbers, formulas);
    if (tape.givens().empty()) laws_.push_back({std::move(outputs), std::move(tape)});
  }
}

void Invariants::narrow(std::span<const Interval> numbers, Enclosure& enclosure) const {
  for (const auto& [outputs, tape] : laws_) {
    std::vector<Interval> slots = tape.make_slots<Interval>();
    std::ranges::copy(numbers, slots.begin());
    tape.run_fixed(slots);
    tape.run(slots);
    std::vector<Interval> factors;
    for (const int slot : tape.outputs()) factors.push_back(slots[slot]);
    if (std::ranges::any_of(factors, [](Interval factor) { return factor.is_empty() || !factor.is_bounded(); }))
      continue;
    for (auto* rows : {&enclosure.at_times, &enclosure.between_times}) {
      for (std::vector<Interval>& row : *rows) narrow_row(outputs, factors, row);
    }
  }
}

}  // namespace settle
