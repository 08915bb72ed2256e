#include "runtime/envelope/taylor_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/expression/differentiate.h"

namespace settle::flowpipe {

SystemProgram::SystemProgram(const UncertainModel& model, std::span<const Expr> states, std::span<const Expr> discretes,
                             const ImplicitPart& implicit, std::span<const Expr> results)
    : state_count(static_cast<int>(states.size())),
      implicit_count(static_cast<int>(implicit.unknowns.size())),
      guesses(implicit.guesses) {
  std::vector<Expr> inputs(states.begin(), states.end());
  std::vector<Expr> outputs = implicit.residuals;
  outputs.insert(outputs.end(), results.begin(), results.end());
  Rewriter open_bands(nullptr, [&](Expr node) {
    if (node.op() != Op::increasing && node.op() != Op::decreasing) return node;
    inputs.push_back(local(static_cast<int>(signals.size())));
    signals.push_back(Interval::around_zero(1));
    return (node[1] + node[2]) / 2.0 + inputs.back() * ((node[2] - node[1]) / 2.0);
  });
  for (Expr& output : outputs) output = open_bands(output);
  std::vector<Expr> steady{model_time()};
  for (const Uncertainty& number : model.numbers) steady.push_back(number.atom);
  for (const Uncertainty& input : model.inputs) {
    (input.is_discrete ? steady : inputs).push_back(input.atom);
    (input.is_discrete ? discrete_inputs : signals).push_back(input.range);
  }
  steady.insert(steady.end(), discretes.begin(), discretes.end());
  inputs.insert(inputs.end(), implicit.unknowns.begin(), implicit.unknowns.end());
  inputs.insert(inputs.end(), steady.begin(), steady.end());
  tape = Tape(inputs, outputs);

  std::vector<Expr> entries(implicit.unknowns.size() * implicit.unknowns.size(), 0.0);
  for (const Partial& partial : jacobian(std::span(outputs).first(implicit_count), implicit.unknowns)) {
    entries[partial.row * implicit_count + partial.column] = partial.slope;
  }
  slopes = Tape(inputs, entries);
}

TaylorSystem::TaylorSystem(const SystemProgram& program, TaylorArithmetic& arithmetic,
                           std::span<const Interval> numbers)
    : program_(program),
      arithmetic_(arithmetic),
      first_implicit_(program.state_count + static_cast<int>(program.signals.size())),
      evaluator_(program.tape, first_implicit_ + program.implicit_count, arithmetic),
      slope_slots_(program.slopes.make_slots<double>()),
      implicit_radii_(program.implicit_count) {
  program.slopes.run_fixed(slope_slots_);
  int next = program.state_count;
  const auto put = [&](Interval value) -> TaylorModel& {
    return evaluator_.input(next++) = arithmetic.constant(value);
  };
  for (const Interval signal : program.signals) signal_radii_.push_back(put(signal).error);
  for (const double guess : program.guesses) put(guess);
  put(0.0);
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    TaylorModel& number = put(numbers[k]);
    number.coefficients[1 + k] = std::exchange(number.error, 0);
  }
  for (const Interval input : program.discrete_inputs) put(input);
}

void TaylorSystem::set_discretes(std::span<const Interval> values) {
  int next = program_.tape.input_count() - static_cast<int>(values.size());
  for (const Interval value : values) arithmetic_.set(value, evaluator_.input(next++));
}

void TaylorSystem::improve_implicit(int passes, int first_slice) {
  constexpr double settled = 1e-11;
  const int count = program_.implicit_count;
  const int first = arithmetic_.shape().offset_of(first_slice);
  const int size = arithmetic_.size() - first;
  for (int pass = 0; pass < passes && count > 0; ++pass) {
    if (first_slice == 0) {
      for (int k = 0; k < program_.slopes.input_count(); ++k) slope_slots_[k] = evaluator_.input(k).centre();
      program_.slopes.run(slope_slots_);
      IntervalMatrix slopes(count, count);
      for (int k = 0; k < count * count; ++k) slopes(k / count, k % count) = slope_slots_[program_.slopes.outputs()[k]];
      inverse_ = approximate_inverse(slopes);
    }
    if (!inverse_) return;
    evaluator_.approximate(count);
    RealMatrix residuals(count, size);
    for (int k = 0; k < count; ++k) std::copy_n(&evaluator_.output(k).coefficients[first], size, &residuals(k, 0));
    const RealMatrix steps = inverse_->centre() * residuals;
    const Radii moves = steps.reach(Radii(size, 1.0));
    bool has_settled = true;
    for (int k = 0; k < count; ++k) {
      for (int term = 0; term < size; ++term) implicit(k).coefficients[first + term] -= steps(k, term);
      has_settled = has_settled && moves[k] <= settled * arithmetic_.norm(implicit(k));
    }
    if (has_settled) return;
  }
}

bool TaylorSystem::eliminate_implicit() {
  const int count = program_.implicit_count;
  IntervalMatrix by_implicit(count, count);
  IntervalMatrix by_others(count, first_implicit_ + 1);
  for (int row = 0; row < count; ++row) {
    const std::span<const Interval> gradient = evaluator_.gradient(row);
    for (int k = 0; k < first_implicit_; ++k) by_others(row, k) = gradient[k];
    for (int k = 0; k < count; ++k) by_implicit(row, k) = gradient[first_implicit_ + k];
    by_others(row, first_implicit_) = arithmetic_.rough_range(evaluator_.output(row));
  }
  const std::optional<IntervalMatrix> inverse = approximate_inverse(by_implicit);
  if (!inverse) return false;
  const IntervalMatrix feedback = IntervalMatrix::identity(count) - *inverse * by_implicit;
  response_ = -1.0 * (*inverse * by_others);
  for (int column = 0; column <= first_implicit_; ++column) {
    const std::optional<Radii> sizes = bound_with_feedback(feedback, response_.columns_from(column, 1).reach(Radii{1}));
    if (!sizes) return false;
    const Radii spill = feedback.reach(*sizes);
    for (int row = 0; row < count; ++row) response_(row, column) += Interval::around_zero(spill[row]);
  }
  return true;
}

bool TaylorSystem::enclose(const Radii& radii, std::span<const Interval> branch) {
  constexpr int most_tries = 6;
  Radii others = radii;
  others.insert(others.end(), signal_radii_.begin(), signal_radii_.end());
  for (int attempt = 0; attempt < most_tries; ++attempt) {
    Radii all = others;
    for (int k = 0; k < program_.implicit_count; ++k) {
      implicit(k).error = 0;
      const Interval range = arithmetic_.rough_range(implicit(k));
      const double to_branch =
          branch.empty() ? 0 : std::max(range.low() - branch[k].low(), branch[k].high() - range.high());
      all.push_back(std::max(1.5 * implicit_radii_[k], 1.01 * to_branch) + 1e-3 * range.width() +
                    1e-12 * range.magnitude() + 1e-100);
    }
    evaluator_.enclose(all);
    if (program_.implicit_count == 0) return true;
    if (!eliminate_implicit()) break;
    Radii with_rest = others;
    with_rest.push_back(1);
    implicit_radii_ = response_.reach(with_rest);
    if (std::ranges::equal(implicit_radii_, std::span(all).subspan(first_implicit_), std::less())) return true;
  }
  std::ranges::fill(implicit_radii_, 0.0);
  return false;
}

std::vector<Interval> TaylorSystem::implicit_ranges() {
  std::vector<Interval> ranges(program_.implicit_count);
  for (int k = 0; k < program_.implicit_count; ++k)
    ranges[k] = arithmetic_.rough_range(implicit(k)) + Interval::around_zero(implicit_radii_[k]);
  return ranges;
}

std::vector<Interval> TaylorSystem::slopes_of(int number) const {
  const std::span<const Interval> gradient = evaluator_.gradient(program_.implicit_count + number);
  std::vector<Interval> slopes(gradient.begin(), gradient.begin() + first_implicit_);
  slopes.emplace_back(0.0);
  for (int k = 0; k < program_.implicit_count; ++k) {
    if (gradient[first_implicit_ + k].is(0)) continue;
    for (int column = 0; column <= first_implicit_; ++column)
      slopes[column] += gradient[first_implicit_ + k] * response_(k, column);
  }
  return slopes;
}

Dependence TaylorSystem::dependence_of(int number) const {
  std::vector<Interval> slopes = slopes_of(number);
  TaylorModel polynomial = result(number);
  polynomial.error = safely_above(slopes.back().magnitude() + polynomial.error);
  slopes.pop_back();
  return {std::move(polynomial), std::move(slopes)};
}

Dependence TaylorSystem::on_states(int number) const {
  Dependence dependence = dependence_of(number);
  double error = dependence.polynomial.error;
  for (std::size_t k = 0; k < signal_radii_.size(); ++k)
    error += dependence.slopes[program_.state_count + k].magnitude() * signal_radii_[k];
  dependence.polynomial.error = safely_above(error);
  dependence.slopes.resize(program_.state_count);
  return dependence;
}

}  // namespace settle::flowpipe
