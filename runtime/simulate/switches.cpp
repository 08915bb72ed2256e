#include "runtime/simulate/switches.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

namespace settle {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace

Switches::Switches(const DynamicProgram& dynamics, Frame& frame)
    : set_(dynamics.switches),
      switches_(set_.each),
      frame_(frame),
      time_(dynamics.time),
      values_(switches_.size()),
      dead_bands_(switches_.size(), -1) {}

std::vector<std::size_t> Switches::all_changed() {
  std::ranges::copy(frame_.evaluate(set_.values), values_.begin());
  std::vector<std::size_t> changed;
  for (std::size_t k = 0; k < values_.size(); ++k) {
    if (values_[k] == frame_[switches_[k].held] || std::isnan(values_[k])) continue;
    if (dead_bands_[k] < 0 || std::abs(distance(k)) > dead_bands_[k]) changed.push_back(k);
  }
  return changed;
}

std::optional<std::size_t> Switches::first_changed() {
  const std::vector<std::size_t> changed = all_changed();
  return changed.empty() ? std::nullopt : std::optional(changed.front());
}

double Switches::distance(std::size_t number) { return frame_.evaluate(set_.distances)[number]; }

void Switches::set_all() {
  // Each pass gets one more level of nesting right.
  for (std::size_t pass = 0; pass < switches_.size(); ++pass) {
    std::ranges::transform(frame_.evaluate(set_.now), values_.begin(),
                           [](double x) { return std::isfinite(x) ? x : 0; });
    if (values_ == held_values()) return;
    hold(values_);
  }
}

std::vector<double> Switches::held_values() const {
  std::vector<double> held(switches_.size());
  std::ranges::transform(switches_, held.begin(), [&](const SwitchSlots& each) { return frame_[each.held]; });
  return held;
}

void Switches::hold(std::span<const double> values) const {
  for (std::size_t k = 0; k < values.size(); ++k) frame_[switches_[k].held] = values[k];
}

void Switches::forgive_noise(std::span<const double> before) {
  for (const std::size_t k : all_changed()) {
    const double gap = std::abs(distance(k));
    if (frame_[switches_[k].held] != before[k] && gap <= noise_ * frame_.evaluate(set_.sizes)[k])
      dead_bands_[k] = 4 * gap;
  }
}

bool Switches::settle_by(Rule rule, const std::function<bool()>& solve) {
  const std::vector<double> before = held_values();
  std::set<std::vector<double>> tried;
  restless_ = nullptr;
  while (tried.size() < 200 + 10 * switches_.size() && tried.insert(held_values()).second) {
    const bool is_solved = solve();
    if (rule == Rule::first_only_beyond_noise && is_solved) forgive_noise(before);
    const std::vector<std::size_t> changed = all_changed();
    restless_ = changed.empty() || !is_solved ? nullptr : &switches_[changed.front()];
    if (changed.empty()) return is_solved;
    for (const std::size_t k : std::span(changed).first(rule == Rule::all_at_once ? changed.size() : 1)) {
      frame_[switches_[k].held] = values_[k];
      dead_bands_[k] = -1;
    }
  }
  return false;
}

/// Tries every setting of the relations on the restless one's variables. Where an amplifier with positive feedback
/// leaves one limit, the only consistent one is the other limit, to which no single switch leads.
bool Switches::try_neighbours(std::span<const double> before, const std::function<bool()>& solve) {
  constexpr std::size_t most_neighbours = 6;
  if (restless_ == nullptr) return false;
  std::vector<std::size_t> neighbours;
  for (std::size_t k = 0; k < switches_.size() && neighbours.size() < most_neighbours; ++k) {
    const std::vector<Slot>& own = switches_[k].atoms;
    if (switches_[k].is_relation && std::ranges::find_first_of(own, restless_->atoms) != own.end())
      neighbours.push_back(k);
  }
  for (unsigned flips = 1; flips < 1U << neighbours.size(); ++flips) {
    hold(before);
    for (std::size_t k = 0; k < neighbours.size(); ++k) {
      if ((flips >> k & 1U) != 0) frame_[switches_[neighbours[k]].held] = 1 - before[neighbours[k]];
    }
    if (settle_by(Rule::all_at_once, solve)) return true;
  }
  return false;
}

bool Switches::settle(const std::function<bool()>& solve) {
  const std::vector<double> before = held_values();
  const auto anew_by = [&](Rule rule) {
    hold(before);
    return settle_by(rule, solve);
  };
  if (anew_by(Rule::all_at_once) || anew_by(Rule::first_only) || try_neighbours(before, solve)) return true;
  // Where one diode takes over from another, their tiny resistances magnify the rounding errors of the voltages.
  return std::ranges::any_of(std::array{1e-9, 1e-7, 1e-5}, [&](double noise) {
    noise_ = noise;
    return anew_by(Rule::first_only_beyond_noise);
  });
}

bool Switches::solve_released(const std::function<bool()>& solve) {
  if (!first_changed()) return false;
  const std::vector<double> before = held_values();
  const bool is_solved = settle_by(Rule::all_at_once, solve);
  hold(before);
  return is_solved;
}

double Switches::next_time_event() {
  const double now = frame_[time_];
  const std::span<const double> times = frame_.evaluate(set_.timers);
  double next = infinity;
  for (std::size_t k = 0; k < times.size(); k += 2) {
    const double time = times[k + 1] == 0 ? times[k] : std::nextafter(times[k], infinity);
    if (time > now) next = std::min(next, time);
  }
  return next;
}

}  // namespace settle
