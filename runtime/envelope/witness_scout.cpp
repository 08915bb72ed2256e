#include "runtime/envelope/witness_scout.h"

#include <algorithm>

#include "runtime/expression/walk.h"
#include "runtime/number/quad.h"
#include "runtime/number/vectors.h"

namespace settle::witnessing {
namespace {

constexpr double scouting_tolerance = 1e-6;
/// Below this size a state's tolerance is absolute. It is tiny, since the sizes of states are not known beforehand.
constexpr double least_scouted_size = 1e-6;
constexpr double least_scouting_steps = 16;
constexpr long most_scouting_steps = 3000;

Tape tape_for_scouting(const UncertainModel& model, std::span<const Expr> outputs) {
  std::vector<Expr> inputs{model_time()};
  inputs.insert(inputs.end(), model.states.begin(), model.states.end());
  for (const Uncertainty& number : model.numbers) inputs.push_back(number.atom);
  return {inputs, outputs};
}

SETTLE_INLINE void run_in_lanes(std::span<const Tape::Instruction> steps, double* slots, std::size_t width) {
  for (const Tape::Instruction& step : steps) {
    double* const result = slots + step.result * width;
    const double* const a = slots + step.a * width;
    const double* const b = slots + step.b * width;
    if (step.op == Op::multiply || step.op == Op::square) {
      for (std::size_t k = 0; k < width; k += Quad::size) (Quad::at(a + k) * Quad::at(b + k)).store(result + k);
    } else if (step.op == Op::add || step.op == Op::subtract) {
      quads::add_multiples(1, a, step.op == Op::add ? 1 : -1, b, result, static_cast<int>(width));
    } else {
      for (std::size_t k = 0; k < width; ++k) result[k] = calculate(step.op, a[k], b[k], slots[step.c * width + k]);
    }
  }
}

}  // namespace

bool Scout::can_follow(const UncertainModel& model) {
  if (model.numbers.empty() || !model.inputs.empty() || !model.carried.empty()) return false;
  if (!model.implicit.unknowns.empty() || !model.first_implicit.unknowns.empty()) return false;
  const auto is_unsteady = [](Expr node) {
    return is_jump(node.op()) || node.op() == Op::increasing || node.op() == Op::decreasing;
  };
  return !has_node(model.rates, is_unsteady) && !has_node(model.values, is_unsteady) &&
         !has_node(model.first_states, is_unsteady);
}

Scout::Scout(const UncertainModel& model, std::span<const double> times)
    : times_(times),
      state_count_(model.states.size()),
      first_states_{tape_for_scouting(model, model.first_states)},
      rates_{tape_for_scouting(model, model.rates)},
      values_{tape_for_scouting(model, model.values)} {}

void Scout::load(Lanes& lanes, std::span<const std::vector<double>> numbers) const {
  std::vector<double> fixed = lanes.tape.make_slots<double>();
  lanes.tape.run_fixed(fixed);
  lanes.slots.clear();
  for (const double value : fixed) lanes.slots.insert(lanes.slots.end(), width_, value);
  for (std::size_t lane = 0; lane < width_; ++lane) {
    const std::vector<double>& own = numbers[std::min(lane, numbers.size() - 1)];
    for (std::size_t k = 0; k < own.size(); ++k) lanes.slots[(1 + state_count_ + k) * width_ + lane] = own[k];
  }
}

void Scout::run(Lanes& lanes, double time, std::span<const double> states, std::span<double> outputs) {
  double* const slots = lanes.slots.data();
  std::ranges::copy(states, std::fill_n(slots, width_, time));
  run_in_quads<run_in_lanes>(lanes.tape.instructions().subspan(lanes.tape.first_varying()), slots, width_);
  auto output = outputs.begin();
  for (const int slot : lanes.tape.outputs()) output = std::copy_n(slots + slot * width_, width_, output);
  work_ += static_cast<long>(lanes.slots.size() / Quad::size + outputs.size());
}

bool Scout::compute(double time, std::span<const double> states, std::span<double> rates) {
  run(rates_, times_.front() + time, states, rates);
  return true;
}

std::vector<std::vector<double>> Scout::follow(std::span<const std::vector<double>> numbers) {
  width_ = (numbers.size() + Quad::size - 1) / Quad::size * Quad::size;
  for (Lanes* lanes : {&first_states_, &rates_, &values_}) load(*lanes, numbers);
  std::vector<double> states(state_count_ * width_);
  run(first_states_, times_.front(), {}, states);
  const double span = times_.back() - times_.front();
  const std::vector<double> absolute(states.size(), scouting_tolerance * least_scouted_size);
  const std::unique_ptr<Integrator> integrator = make_integrator(
      IntegrationMethod::runge_kutta, *this, {scouting_tolerance, absolute, span / least_scouting_steps});
  integrator->restart(states);

  std::vector<std::vector<double>> results(numbers.size());
  std::vector<double> values(values_.tape.outputs().size() * width_);
  std::string reason;
  long steps = 0;
  for (const double time : times_) {
    while (integrator->time() < time - times_.front()) {
      if (++steps > most_scouting_steps || !integrator->step(span, reason)) return {};
    }
    integrator->interpolate(time - times_.front(), states);
    run(values_, time, states, values);
    if (!all_finite(values)) return {};
    for (std::size_t lane = 0; lane < results.size(); ++lane) {
      for (std::size_t k = lane; k < values.size(); k += width_) results[lane].push_back(values[k]);
    }
  }
  return results;
}

}  // namespace settle::witnessing
