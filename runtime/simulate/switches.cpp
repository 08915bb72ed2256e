#include "runtime/simulate/switches.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

bool is_relation(Expr formula) { return formula.op() == Op::less || formula.op() == Op::less_equal; }

Expr distance_of(const Switch& each) {
  if (is_relation(each.now)) return each.now[0] - each.now[1];
  if (each.now.op() != Op::floor && each.now.op() != Op::ceil) return not_a_number;
  const Expr middle = each.held + (each.now.op() == Op::floor ? 0.5 : -0.5);
  return abs(each.now[0] - middle) - 0.5;
}

/// A comparison with NaN is false, which would be a change.
Expr value_of(const Switch& each) {
  if (!is_relation(each.now)) return each.now;
  return select(abs(distance_of(each)) <= infinity, each.now, not_a_number);
}

std::vector<Expr> each_of(const std::vector<Switch>& switches, Expr (*formula_for)(const Switch&)) {
  std::vector<Expr> formulas(switches.size());
  std::ranges::transform(switches, formulas.begin(), formula_for);
  return formulas;
}

}  // namespace

Switches::Switches(const FlatModel& model, const std::vector<Switch>& switches)
    : switches_(switches), values_(each_of(switches, value_of)), distances_(each_of(switches, distance_of)) {
  std::vector<Expr> times;
  for (const Switch& each : switches) {
    if (!is_relation(each.now) || std::ranges::count(each.now.arguments(), model_time()) != 1) continue;
    const bool is_time_first = each.now[0] == model_time();
    const Expr when = each.now[is_time_first ? 1 : 0];
    if (is_continuous(model, when)) continue;
    // time < t and t <= time change at t itself, and the other two just after it.
    times.insert(times.end(), {when, is_time_first == (each.now.op() == Op::less) ? 0.0 : 1.0});
  }
  timer_times_ = Formulas(times);
}

std::optional<std::size_t> Switches::first_changed(const Point& point) {
  const std::span<const double> values = values_(point);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] != point[switches_[k].held] && !std::isnan(values[k])) return k;
  }
  return std::nullopt;
}

double Switches::distance(std::size_t number, const Point& point) { return distances_(point)[number]; }

void Switches::set_all(Point& point) {
  for (const Switch& each : switches_) {
    const double value = evaluate(each.now, point);
    point.set(each.held, std::isfinite(value) ? value : 0);
  }
}

bool Switches::settle(Point& point, const std::function<bool()>& solve) {
  restless_ = nullptr;
  std::set<std::vector<double>> tried;
  std::vector<double> held(switches_.size());
  bool one_at_a_time = false;
  const std::size_t most_passes = 200 + 10 * switches_.size();
  for (std::size_t pass = 0;; ++pass) {
    const bool is_solved = solve();
    const std::optional<std::size_t> first = first_changed(point);
    if (!first) return is_solved;
    for (std::size_t k = 0; k < held.size(); ++k) held[k] = point[switches_[k].held];
    if (!tried.insert(held).second || pass == most_passes) {
      // Switching all at once can go round in circles. Always switching the first cannot, for diodes in a passive
      // network (Murty's rule).
      if (one_at_a_time || pass == most_passes) {
        restless_ = is_solved ? &switches_[*first] : nullptr;
        return false;
      }
      one_at_a_time = true;
      tried = {held};
    }
    const std::span<const double> values = values_(point);
    for (std::size_t k = *first; k < (one_at_a_time ? *first + 1 : values.size()); ++k) {
      if (!std::isnan(values[k])) point.set(switches_[k].held, values[k]);
    }
  }
}

double Switches::next_time_event(const Point& point) {
  const double now = point[model_time()];
  const std::span<const double> times = timer_times_(point);
  double next = infinity;
  for (std::size_t k = 0; k < times.size(); k += 2) {
    const double time = times[k + 1] == 0 ? times[k] : std::nextafter(times[k], infinity);
    if (time > now) next = std::min(next, time);
  }
  return next;
}

}  // namespace settle
