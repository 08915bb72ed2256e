#include "runtime/bounds/circuit.h"

#include <algorithm>
#include <set>

#include "runtime/expression/tape.h"

namespace settle {

Circuit::Circuit(const BoundsProblem& problem) : column_count_(problem.column_count()) {
  const Tape tape(problem.symbols(), problem.residuals);
  slots_ = tape.make_slots<Interval>();
  tape.run_fixed(slots_);
  step_of_.assign(slots_.size(), -1);
  for (const Tape::Instruction& instruction : tape.instructions().subspan(tape.first_varying())) {
    const Gate step{instruction.op, instruction.result, {instruction.a, instruction.b, instruction.c}};
    if (step.op == Op::multiply) {
      append_product(step);
    } else {
      append(step);
    }
  }
  drop_unused_steps(tape.outputs());
  schedule_ = Schedule(steps_);
  for (int slot = 0; slot < std::ssize(slots_); ++slot) varying_.push_back(varies(slot) ? 1 : 0);
  for (const int output : tape.outputs()) rows_.push_back(row_for(output));
}

void Circuit::evaluate(const Box& box, std::vector<Interval>& slots) const {
  std::ranges::copy(box, slots.begin());
  schedule_.run(Evaluation{slots.data()});
}

int Circuit::new_slot(Interval value) {
  slots_.push_back(value);
  step_of_.push_back(-1);
  return static_cast<int>(slots_.size()) - 1;
}

void Circuit::append(const Gate& step) {
  step_of_[step.result] = static_cast<int>(steps_.size());
  steps_.push_back(step);
}

const Gate* Circuit::step_giving(int slot, Op op) const {
  if (step_of_[slot] < 0) return nullptr;
  const Gate& step = steps_[step_of_[slot]];
  return step.op == op && !step.keeps_sign ? &step : nullptr;
}

void Circuit::collect_factors(int slot, std::vector<int>& factors, int depth) const {
  const Gate* product = depth > 0 ? step_giving(slot, Op::multiply) : nullptr;
  if (product == nullptr) return factors.push_back(slot);
  collect_factors(product->arguments[0], factors, depth - 1);
  collect_factors(product->arguments[1], factors, depth - 1);
}

/// The fixed p for which `slot` is abs(base)^p, or the empty set.
Interval Circuit::power_of_magnitude(int slot, int base) const {
  Interval exponent = 1;
  if (const Gate* root = step_giving(slot, Op::sqrt)) {
    exponent = 0.5;
    slot = root->arguments[0];
  } else if (const Gate* power = step_giving(slot, Op::power); power != nullptr && !varies(power->arguments[1])) {
    exponent = slots_[power->arguments[1]];
    slot = power->arguments[0];
  }
  const Gate* magnitude = step_giving(slot, Op::abs);
  return magnitude != nullptr && magnitude->arguments[0] == base ? exponent : Interval::empty();
}

/// Finds one step for x*x, x*abs(x)^p and sign(x)*abs(x)^p.
bool Circuit::merge_factors(int first, int second, Gate& merged) {
  if (first == second && varies(first)) {
    merged = {Op::square, 0, {first, first, first}};
    return true;
  }
  const Gate* sign = step_giving(first, Op::sign);
  const int base = sign != nullptr ? sign->arguments[0] : first;
  const Interval exponent = power_of_magnitude(second, base) + (sign != nullptr ? 0 : 1);
  if (!(exponent.low() > 0)) return false;
  merged = {Op::power, 0, {base, new_slot(exponent), base}, true};
  return true;
}

void Circuit::append_product(const Gate& product) {
  constexpr int depth = 3;
  std::vector<int> factors;
  collect_factors(product.arguments[0], factors, depth);
  collect_factors(product.arguments[1], factors, depth);
  for (std::size_t first = 0; first < factors.size(); ++first) {
    for (std::size_t second = 0; second < factors.size(); ++second) {
      Gate last;
      if (first == second || !merge_factors(factors[first], factors[second], last)) continue;
      for (std::size_t other = 0; other < factors.size(); ++other) {
        if (other == first || other == second) continue;
        last.result = new_slot(0.0);
        append(last);
        last = {Op::multiply, 0, {last.result, factors[other], last.result}};
      }
      last.result = product.result;
      return append(last);
    }
  }
  append(product);
}

void Circuit::drop_unused_steps(std::span<const int> outputs) {
  std::vector<bool> used(slots_.size());
  for (const int output : outputs) used[output] = true;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (!used[step->result]) continue;
    for (const int argument : step->arguments) used[argument] = true;
  }
  std::vector<Gate> all;
  all.swap(steps_);
  for (const Gate& step : all) {
    if (used[step.result]) append(step);
  }
}

Circuit::Row Circuit::row_for(int output) const {
  Row row{.output = output};
  std::set<int> seen{output};
  for (std::vector<int> pending{output}; !pending.empty();) {
    const int slot = pending.back();
    pending.pop_back();
    if (step_of_[slot] < 0) {
      (slot < column_count_ ? row.columns : row.constants).push_back(slot);
      continue;
    }
    row.steps.push_back(step_of_[slot]);
    for (const int argument : steps_[step_of_[slot]].arguments) {
      if (seen.insert(argument).second) pending.push_back(argument);
    }
  }
  std::ranges::sort(row.steps, std::greater());
  std::ranges::sort(row.columns);
  std::vector<Gate> steps(row.steps.size());
  std::ranges::transform(row.steps, steps.rbegin(), [&](int number) { return steps_[number]; });
  row.schedule = Schedule(std::move(steps));
  return row;
}

}  // namespace settle
