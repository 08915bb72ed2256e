#include "runtime/simulate/discrete_step.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/support/text.h"

namespace settle {

DiscreteStep::DiscreteStep(const FlatModel& model, const DynamicSystem& dynamic, const Point& point)
    : model_(model), dynamic_(dynamic) {
  for (const Expr sample : dynamic.samples) {
    const double start = evaluate(sample[0], point);
    const double interval = evaluate(sample[1], point);
    if (!(interval > 0) || !std::isfinite(start)) {
      throw InputError(model.place, concat("the interval of ", to_modelica(model, sample), " must be above zero"));
    }
    clocks_.push_back(
        {sample, start, interval, std::max(0.0, std::ceil((point[model_time()] - start) / interval - 1e-12))});
  }
  std::vector<Expr> formulas;
  for (const Memory& memory : dynamic.memories) {
    formulas.push_back(memory.source);
    is_discrete_.push_back(!is_continuous(model, memory.source));
  }
  sources_ = Formulas(formulas);
  formulas.clear();
  for (const Reinit& reinit : dynamic.reinits) formulas.insert(formulas.end(), {reinit.condition, reinit.value});
  reinits_ = Formulas(formulas);
}

double DiscreteStep::next_sample_time() const {
  double next = std::numeric_limits<double>::infinity();
  for (const Clock& clock : clocks_) next = std::min(next, clock.next());
  return next;
}

bool DiscreteStep::tick(Point& point) {
  bool is_any_due = false;
  for (Clock& clock : clocks_) {
    const bool is_due = is_reached(clock.next(), point[model_time()]);
    point.set(clock.atom, is_due ? 1 : 0);
    if (is_due) ++clock.ticks;
    is_any_due = is_any_due || is_due;
  }
  return is_any_due;
}

bool DiscreteStep::remember(Point& point) {
  const std::span<const double> values = sources_(point);
  bool has_changed = false;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Expr atom = dynamic_.memories[k].atom;
    has_changed = has_changed || (is_discrete_[k] && point[atom] != values[k]);
    point.set(atom, values[k]);
  }
  return has_changed;
}

bool DiscreteStep::reinitialize(const Point& before, std::span<const Expr> states, Point& point) {
  const std::span<const double> values = reinits_(before);
  bool has_moved = false;
  for (std::size_t k = 0; k < dynamic_.reinits.size(); ++k) {
    if (values[2 * k] != 1) continue;
    const Reinit& reinit = dynamic_.reinits[k];
    if (std::ranges::find(states, reinit.state) == states.end()) {
      throw InputError(
          model_.origins[reinit.origin].place,
          concat("reinit needs a state, but the equations determine '", name_of(model_, reinit.state), "'"));
    }
    point.set(reinit.state, values[2 * k + 1]);
    has_moved = true;
  }
  return has_moved;
}

bool is_reached(double time, double now) {
  return time <= now + 4 * std::numeric_limits<double>::epsilon() * std::abs(now);
}

}  // namespace settle
