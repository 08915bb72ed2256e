#include "runtime/envelope/invariants.h"

#include <algorithm>

#include "runtime/envelope/reduced_model.h"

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
  ExprMap<Expr> first_of;
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    if (output_of.contains(model.states[k])) first_of.emplace(model.states[k], model.first_states[k]);
  }
  for (const LinearLaw& law : linear_laws_of(model)) {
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
