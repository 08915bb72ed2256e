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

Expr distance_of(const Switch& each) {
  if (is_order(each.now.op())) return each.now[0] - each.now[1];
  if (each.now.op() != Op::floor && each.now.op() != Op::ceil) return not_a_number;
  const Expr middle = each.held + (each.now.op() == Op::floor ? 0.5 : -0.5);
  return abs(each.now[0] - middle) - 0.5;
}

/// A comparison with NaN is false, which would be a change.
Expr value_of(const Switch& each) {
  if (!is_order(each.now.op())) return each.now;
  return select(abs(distance_of(each)) <= infinity, each.now, not_a_number);
}

std::vector<Expr> each_of(const std::vector<Switch>& switches, Expr (*formula_for)(const Switch&)) {
  std::vector<Expr> formulas(switches.size());
  std::ranges::transform(switches, formulas.begin(), formula_for);
  return formulas;
}

}  // namespace

Switches::Switches(const FlatModel& model, const std::vector<Switch>& switches)
    : switches_(switches),
      values_(each_of(switches, value_of)),
      distances_(each_of(switches, distance_of)),
      dead_bands_(switches.size(), -1) {
  std::vector<Expr> sizes;
  sizes.reserve(switches.size());
  for (const Switch& each : switches)
    sizes.push_back(is_order(each.now.op()) ? size_of_relation(model, each.now[0], each.now[1]) : 1.0);
  sizes_ = Formulas(sizes);

  std::vector<Expr> times;
  for (const Switch& each : switches) {
    if (!is_order(each.now.op()) || std::ranges::count(each.now.arguments(), model_time()) != 1) continue;
    const bool is_time_first = each.now[0] == model_time();
    const Expr when = each.now[is_time_first ? 1 : 0];
    if (is_continuous(model, when)) continue;
    // time < t and t <= time change at t itself, and the other two just after it.
    times.insert(times.end(), {when, is_time_first == (each.now.op() == Op::less) ? 0.0 : 1.0});
  }
  timer_times_ = Formulas(times);
}

std::vector<std::size_t> Switches::all_changed(const Point& point) {
  const std::span<const double> values = values_(point);
  std::vector<std::size_t> changed;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] == point[switches_[k].held] || std::isnan(values[k])) continue;
    if (dead_bands_[k] < 0 || std::abs(distance(k, point)) > dead_bands_[k]) changed.push_back(k);
  }
  return changed;
}

std::optional<std::size_t> Switches::first_changed(const Point& point) {
  const std::vector<std::size_t> changed = all_changed(point);
  return changed.empty() ? std::nullopt : std::optional(changed.front());
}

double Switches::distance(std::size_t number, const Point& point) { return distances_(point)[number]; }

void Switches::set_all(Point& point) {
  for (const Switch& each : switches_) {
    const double value = evaluate(each.now, point);
    point.set(each.held, std::isfinite(value) ? value : 0);
  }
}

std::vector<double> Switches::held_values(const Point& point) const {
  std::vector<double> held(switches_.size());
  std::ranges::transform(switches_, held.begin(), [&](const Switch& each) { return point[each.held]; });
  return held;
}

void Switches::hold(std::span<const double> values, Point& point) const {
  for (std::size_t k = 0; k < values.size(); ++k) point.set(switches_[k].held, values[k]);
}

void Switches::forgive_noise(const Point& point, std::span<const double> before) {
  constexpr double noise = 1e-9;
  for (const std::size_t k : all_changed(point)) {
    const double gap = std::abs(distance(k, point));
    if (point[switches_[k].held] != before[k] && gap <= noise * sizes_(point)[k]) dead_bands_[k] = 4 * gap;
  }
}

bool Switches::settle_by(Rule rule, Point& point, const std::function<bool()>& solve) {
  const std::vector<double> before = held_values(point);
  std::set<std::vector<double>> tried;
  restless_ = nullptr;
  while (tried.size() < 200 + 10 * switches_.size() && tried.insert(held_values(point)).second) {
    const bool is_solved = solve();
    if (rule == Rule::first_only_beyond_noise && is_solved) forgive_noise(point, before);
    std::vector<std::size_t> changed = all_changed(point);
    restless_ = changed.empty() || !is_solved ? nullptr : &switches_[changed.front()];
    if (changed.empty()) return is_solved;
    if (rule != Rule::all_at_once) changed.resize(1);
    const std::span<const double> values = values_(point);
    for (const std::size_t k : changed) {
      point.set(switches_[k].held, values[k]);
      dead_bands_[k] = -1;
    }
  }
  return false;
}

/// Tries every setting of the relations on the restless one's variables. Where an amplifier with positive feedback
/// leaves one limit, the only consistent one is the other limit, to which no single switch leads.
bool Switches::try_neighbours(std::span<const double> before, Point& point, const std::function<bool()>& solve) {
  constexpr std::size_t most_neighbours = 6;
  if (restless_ == nullptr) return false;
  const std::vector<Expr> atoms = atoms_in(restless_->now);
  std::vector<std::size_t> neighbours;
  for (std::size_t k = 0; k < switches_.size() && neighbours.size() < most_neighbours; ++k) {
    const std::vector<Expr> own = atoms_in(switches_[k].now);
    if (is_order(switches_[k].now.op()) && std::ranges::find_first_of(own, atoms) != own.end()) neighbours.push_back(k);
  }
  for (unsigned flips = 1; flips < 1U << neighbours.size(); ++flips) {
    hold(before, point);
    for (std::size_t k = 0; k < neighbours.size(); ++k) {
      if ((flips >> k & 1U) != 0) point.set(switches_[neighbours[k]].held, 1 - before[neighbours[k]]);
    }
    if (settle_by(Rule::all_at_once, point, solve)) return true;
  }
  return false;
}

bool Switches::settle(Point& point, const std::function<bool()>& solve) {
  const std::vector<double> before = held_values(point);
  const auto anew_by = [&](Rule rule) {
    hold(before, point);
    return settle_by(rule, point, solve);
  };
  return anew_by(Rule::all_at_once) || anew_by(Rule::first_only) || try_neighbours(before, point, solve) ||
         anew_by(Rule::first_only_beyond_noise);
}

bool Switches::solve_released(Point& point, const std::function<bool()>& solve) {
  if (!first_changed(point)) return false;
  const std::vector<double> before = held_values(point);
  const bool is_solved = settle_by(Rule::all_at_once, point, solve);
  hold(before, point);
  return is_solved;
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
