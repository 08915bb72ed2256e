#include "runtime/verify/box_flow.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace settle::verifying {
namespace {

// A face that must move goes further by these shares of its way, so that its neighbours' moves do not unsettle it.
constexpr double spare_in_a_step = 0.05;
constexpr double first_spare_for_ever = 1e-7;
constexpr double spare_for_rounding = 1e-14;
constexpr double near_zero = 2e-3;
constexpr double short_share = 0.1;
/// Above the margin of `widened`.
constexpr double least_move = 1e-90;
/// Beyond this, a face is taken to run away.
constexpr double farthest_place = 1e30;

}  // namespace

BoxFlow::BoxFlow(const inequalities::Automaton& automaton, inequalities::Transitions& transitions, Allowance& allowance)
    : automaton_(automaton),
      columns_(automaton.columns),
      transitions_(transitions),
      allowance_(allowance),
      rates_(automaton, allowance),
      plain_rates_(automaton.rates),
      time_constants_(2 * static_cast<std::size_t>(columns_.state_count)) {
  for (const inequalities::Trigger& each : automaton.triggers) {
    trigger_work_ += static_cast<double>(10 + 3 * each.gap.steps().size());
  }
}

/// Only the states and the time are cut down to the mode. An input that would leave it is an event's business.
void BoxFlow::confine() {
  for (int state = 0; state < columns_.state_count; ++state) {
    around_[state] = has_margin_ ? inequalities::widened(faces_[state]) : faces_[state];
  }
  around_[columns_.time] = faces_[columns_.time];
  if (automaton_.triggers.empty()) return;
  allowance_.spend(trigger_work_);
  Box inside = around_;
  for (const int unknown : automaton_.loop.unknowns) inside[unknown] = Interval::whole();
  if (!transitions_.keep_to_mode(inside)) return;
  std::copy_n(inside.begin(), columns_.state_count, around_.begin());
  around_[columns_.time] = inside[columns_.time];
}

/// Without bounded slopes a behaviour may leave a face at the rate zero, so a margin outside must turn it back. With
/// them none is needed (Nagumo's theorem), and a state can be shown to stay at or above zero.
bool BoxFlow::surround() {
  has_margin_ = true;
  confine();
  if (automaton_.triggers.empty() && automaton_.loop.unknowns.empty()) {
    allowance_.spend(static_cast<double>(automaton_.rates.steps().size()));
    has_margin_ = !plain_rates_.has_bounded_slopes(around_);
    confine();
  }
  return rates_.enclose_loops(around_);
}

double BoxFlow::outer_place(double place) const { return has_margin_ ? inequalities::widened(place).high() : place; }

/// The first place beyond `place` where the rate is about zero, by the secant method; or else `farthest`.
double BoxFlow::resting_place(Face face, double place, double rate, double farthest) {
  constexpr int most_trials = 40;
  constexpr double most_lengthening = 16;
  constexpr double accuracy = 1e-3;
  constexpr double first_time = 1e-6;
  constexpr double least_share = 1e-9;
  double& time_constant = time_constants_[face.number()];
  double way = std::max((time_constant > 0 ? time_constant : first_time) * rate, least_share * std::abs(place));
  if (std::isfinite(farthest) && !(time_constant > 0)) way = farthest - place;
  struct Trial {
    double way;
    double rate;
  };
  Trial inner{0, rate};
  Trial outer{Interval::infinity, 0};
  for (int trial = 0; trial < most_trials; ++trial) {
    way = std::min(way, farthest - place);
    const Trial last{way, rates_.estimate(face, place + way, around_)};
    if (last.rate > 0 && way == farthest - place) return farthest;
    const Trial other = last.rate > 0 && std::isfinite(outer.way) ? outer : inner;
    (last.rate > 0 ? inner : outer) = last;
    double next = last.way - last.rate * (last.way - other.way) / (last.rate - other.rate);
    if (std::isinf(outer.way)) {
      if (!(next > way && next < most_lengthening * way)) next = most_lengthening * way;
    } else if (!(inner.way < next && next <= outer.way) || trial % 4 == 3) {
      next = (inner.way + outer.way) / 2;
    }
    if (std::abs(next - way) <= accuracy * way + least_share * std::abs(place) && std::isfinite(next)) {
      time_constant = next / rate;
      return place + next;
    }
    way = next;
  }
  return std::min(farthest, place + outer.way);
}

/// A face holds if no rate on it points outward, or if none can get there from `start` in time.
double BoxFlow::next_place(Face face, double start, double duration, double spare) {
  const double place = face.place_in(faces_);
  if (std::isinf(place)) return place;
  const double rate = rates_.most(face, face.strip(place, outer_place(place)), around_);
  if (rate <= 0) return place;
  const double newton_way = -rate / rates_.slope_along(face).middle();
  double farthest = Interval::infinity;
  if (std::isfinite(duration)) {
    const double fastest = place == start ? rate : rates_.most(face, face.strip(start, outer_place(place)), around_);
    farthest = (start + Interval(duration) * std::max(0.0, fastest)).high();
    if (farthest <= place) return place;
  }
  if (std::isinf(rate)) return Interval::infinity;
  const bool cannot_rest = 2 * duration < time_constants_[face.number()];
  // A trial has to follow the loops beyond the box, which is slow. A short way is safe without one.
  const bool is_short =
      rates_.needs_loops(face) && newton_way > 0 && newton_way < short_share * faces_[face.state].width();
  const double next = cannot_rest ? farthest
                      : is_short  ? std::min(farthest, place + newton_way)
                                  : resting_place(face, place, rate, farthest);
  if (!(next < farthest_place)) return Interval::infinity;
  // Levels and concentrations come to rest at exactly zero, which is also their min. So a face tries that first.
  if (place < 0 && next > -(near_zero + spare) * (next - start)) return 0;
  const double way = next - (place < 0 ? start : std::max(0.0, start));
  return next + spare * way + spare_for_rounding * std::abs(next) + least_move;
}

/// Where heat is only passed round, nothing gets hotter than the hottest start. That box holds with no room to spare,
/// so a face tries it on its way.
void BoxFlow::move(Face face, double place) {
  const double extreme = face.place_in(extremes_);
  if (face.place_in(faces_) < extreme) place = std::min(place, extreme);
  faces_[face.state] = hull(faces_[face.state], face.strip(face.place_in(faces_), place));
  if (automaton_.triggers.empty()) {
    around_[face.state] = has_margin_ ? inequalities::widened(faces_[face.state]) : faces_[face.state];
  } else {
    confine();
  }
}

/// One round of Gauss and Seidel, up the states and down again. False if every face holds as it is.
bool BoxFlow::grow(const Box& from, double duration, double spare, Growth& growth) {
  const int count = 2 * columns_.state_count;
  std::ranges::fill(growth, 0.0);
  bool has_moved = false;
  for (int turn = 0; turn < count || (has_moved && turn < 2 * count); ++turn) {
    const Face face = Face::numbered(turn < count ? turn : 2 * count - 1 - turn);
    const double place = face.place_in(faces_);
    const double next = next_place(face, face.place_in(from), duration, spare);
    if (next == place) continue;
    has_moved = true;
    growth[face.number()] += next - place;
    move(face, next);
  }
  return has_moved;
}

/// In a long diffusive chain the rounds creep, as a geometric series. Once all faces agree on its ratio, they go to its
/// sum (Aitken's method). The largest ratio errs outward, which is the side that holds.
void BoxFlow::extrapolate(const Box& from, const Growth& before, const Growth& last, double spare) {
  constexpr double accuracy = 1e-3;
  constexpr double least_growth_in_spares = 20;
  const auto way_of = [&](int k) { return Face::numbered(k).place_in(faces_) - Face::numbered(k).place_in(from); };
  std::vector<int> moving;
  double ratio = 0;
  for (int k = 0; k < std::ssize(last); ++k) {
    if (!(last[k] > least_growth_in_spares * (spare * way_of(k) + least_move))) continue;
    moving.push_back(k);
    ratio = std::max(ratio, last[k] / before[k]);
  }
  const auto rest_of = [&](int k, double by) { return last[k] * by / (1 - by); };
  const auto agrees = [&](int k) {
    return rest_of(k, ratio) - rest_of(k, last[k] / before[k]) <= accuracy * way_of(k);
  };
  if (!(ratio < 1) || !std::ranges::all_of(moving, agrees)) return;
  for (const int k : moving)
    move(Face::numbered(k), Face::numbered(k).place_in(faces_) + (1 + accuracy) * rest_of(k, ratio));
}

std::optional<Box> BoxFlow::sweep(const Box& from, double duration) {
  const int count = columns_.state_count;
  const bool is_for_ever = std::isinf(duration);
  // News crosses a diffusive chain in a number of rounds that grows as the square of its length.
  const int rounds_to_settle = is_for_ever ? 60 + 2 * count * count : 12 + count;
  constexpr double growth_of_spare = 1e4;
  faces_ = from;
  faces_[columns_.time] += Interval::enclosing(0, duration);
  around_ = faces_;
  extremes_.assign(count, is_for_ever ? std::accumulate(from.begin(), from.begin() + count, Interval::empty(),
                                                        [](Interval a, Interval b) { return hull(a, b); })
                                      : Interval::whole());
  Growth before(time_constants_.size());
  Growth last = before;
  for (int round = 0; surround(); ++round) {
    const double progress = std::min(1.0, static_cast<double>(round) / rounds_to_settle);
    const double spare = is_for_ever ? first_spare_for_ever * std::pow(growth_of_spare, progress) : spare_in_a_step;
    before.swap(last);
    if (!grow(from, duration, spare, last)) {
      Box swept = around_;
      return narrow_all(swept, Box(faces_.begin(), faces_.begin() + count)) ? swept : from;
    }
    if (round < rounds_to_settle) {
      if (is_for_ever) extrapolate(from, before, last, spare);
      continue;
    }
    if (!is_for_ever) break;
    for (int k = 0; k < std::ssize(last); ++k) {
      if (last[k] > 0) move(Face::numbered(k), Interval::infinity);
    }
  }
  return std::nullopt;
}

/// A face that moves inward takes a step of the implicit Euler method, so that it never passes its rest.
double BoxFlow::end_place(Face face, double start, double duration) {
  const double outer = face.place_in(around_);
  if (std::isinf(start) || start > outer) return outer;
  const auto fastest_beyond = [&](double place) { return rates_.most(face, face.strip(place, outer), around_); };
  const auto reached_at = [&](double rate) { return (start + Interval(duration) * rate).high(); };
  const double rate = fastest_beyond(start);
  if (std::isinf(rate)) return rate < 0 ? start : outer;
  if (rate >= 0) return std::min(reached_at(rate), face.place_in(faces_));
  constexpr int most_trials = 3;
  constexpr double good_share = 0.95;
  double best = start;
  double way = -duration * rate;
  for (int trial = 0; trial < most_trials && std::isfinite(way); ++trial) {
    const double slowest = fastest_beyond(start - way);
    if (slowest < 0) best = std::min(best, std::max(start - way, reached_at(slowest)));
    if (start - best >= good_share * way) break;
    way = std::isfinite(slowest) ? way * -rate * duration / (way + duration * (slowest - rate)) : way / 4;
  }
  return best;
}

Box BoxFlow::end_of_sweep(const Box& from, double duration) {
  Box end = around_;
  for (int state = 0; state < columns_.state_count; ++state) {
    const double low = -end_place({state, -1}, -from[state].low(), duration);
    const double high = end_place({state, 1}, from[state].high(), duration);
    if (!narrow(end[state], Interval::enclosing(low, high))) return {};
  }
  if (!narrow(end[columns_.time], from[columns_.time] + duration) || !rates_.solve_loops(end)) return {};
  Box inside = end;
  return transitions_.keep_to_mode(inside) ? end : Box();
}

}  // namespace settle::verifying
