#include "runtime/verify/episode.h"

#include <algorithm>
#include <cmath>

namespace settle::verifying {
namespace {

Interval face_at(double first, double last, Interval share) { return first + share * (Interval(last) - first); }

/// Keeps the shares of a leg at which a face is in `allowed`.
void keep_shares(double first, double last, Interval allowed, Interval& share) {
  const Interval way = Interval(last) - first;
  if (!way.contains(0.0)) share = intersection(share, (allowed - first) / way);
}

}  // namespace

Interval Leg::locate(Box& part) const {
  Interval when = intersection(elapsed, part[time_column] - began);
  if (!first_faces.empty()) {
    const Interval length = Interval(elapsed.high()) - elapsed.low();
    Interval share = intersection((when - elapsed.low()) / length, Interval::enclosing(0, 1));
    for (std::size_t k = 0; k < first_faces.size(); ++k) {
      keep_shares(first_faces[k].low(), last_faces[k].low(), Interval::at_most(part[k].high()), share);
      keep_shares(first_faces[k].high(), last_faces[k].high(), Interval::at_least(part[k].low()), share);
    }
    for (std::size_t k = 0; k < first_faces.size(); ++k) {
      const Interval between = Interval::enclosing(face_at(first_faces[k].low(), last_faces[k].low(), share).low(),
                                                   face_at(first_faces[k].high(), last_faces[k].high(), share).high());
      if (!narrow(part[k], between)) return Interval::empty();
    }
    when = intersection(when, elapsed.low() + share * length);
  }
  return narrow(part[time_column], began + when) ? when : Interval::empty();
}

EpisodeIntegrator::EpisodeIntegrator(Motion& motion, const Grid& grid, int steps)
    : motion_(motion), columns_(motion.automaton().columns), grid_(grid), steps_(steps), prover_(motion.automaton()) {}

/// Of what a step should move.
double EpisodeIntegrator::share_moved(const Box& from, const Box& to) const {
  double share = 0;
  for (int k = 0; k < columns_.state_count; ++k) {
    share = std::max({share, abs(to[k].low() - from[k].low()) / grid_.scale_at(k, from[k].low()),
                      abs(to[k].high() - from[k].high()) / grid_.scale_at(k, from[k].high())});
  }
  return share * steps_;
}

double EpisodeIntegrator::first_length(const Box& box) {
  const Box rates = motion_.rates(box);
  double crossing = grid_.scale_at(columns_.time, box[columns_.time].low());
  for (int k = 0; k < columns_.state_count; ++k) {
    crossing = std::fmin(crossing, grid_.scale_at(k, box[k].middle()) / rates[k].magnitude());
  }
  return crossing / steps_;
}

std::vector<Leg> EpisodeIntegrator::follow(const Motion::Start& start, const Box& bound) {
  constexpr double standstill = 0.02;
  const auto states_of = [&](const Box& box) { return Box(box.begin(), box.begin() + columns_.state_count); };
  const Box limits = motion_.sweep(start);
  const auto confine = [&](Box& box) {
    return narrow_all(box, bound) && narrow_all(box, limits) && motion_.confine(box, start.directions);
  };
  std::vector<Leg> legs;
  Box box = start.box;
  if (limits.empty() || !confine(box)) return legs;
  const Interval began = box[columns_.time];
  const bool moves = std::ranges::count(start.directions, 0) < std::ssize(start.directions);
  double length = moves ? first_length(box) : 0;
  double elapsed = 0;
  for (int attempt = 0, idle = 0; attempt < 16 * steps_ && idle < 24; ++attempt) {
    const double end = elapsed + length;
    if (!(end > elapsed && std::isfinite(end))) break;
    inequalities::Tube tube{.arrivals = {box, states_of(box), {}}};
    const bool is_proved = prover_.prove(tube, Interval::enclosing(elapsed, end), began);
    const double moved = is_proved ? share_moved(tube.arrivals.begin, tube.end) : Interval::infinity;
    length *= std::clamp(1 / moved, 0.25, 2.0);
    if (!is_proved) ++idle;
    if (moved > 2) continue;

    Leg leg{tube.swept, Interval::enclosing(elapsed, end), began, columns_.time, tube.arrivals.begin, tube.end};
    std::ranges::fill(motion_.sums_in(leg.box), Interval::whole());
    if (!confine(leg.box) || leg.locate(leg.box).is_empty() || !motion_.can_move(leg.box, start.directions)) {
      return legs;
    }
    box = leg.box;
    legs.push_back(std::move(leg));
    if (!narrow_all(box, tube.end) || !narrow(box[columns_.time], began + end) || !confine(box)) return legs;
    idle = share_moved(tube.arrivals.begin, box) < standstill ? idle + 1 : 0;
    elapsed = end;
  }
  add_rest({start.directions, box}, bound, {{}, Interval::at_least(elapsed), began, columns_.time}, legs);
  return legs;
}

void EpisodeIntegrator::add_rest(const Motion::Start& from, const Box& bound, Leg leg, std::vector<Leg>& legs) {
  leg.box = motion_.sweep(from, Motion::Care::thorough);
  if (leg.box.empty() || !narrow_all(leg.box, bound)) return;
  for (int state = 0; state < columns_.state_count; ++state) brake(from, state, leg.box);
  leg.elapsed = leg.elapsed.low() + Interval::enclosing(0, motion_.longest_stay(leg.box));
  if (!leg.locate(leg.box).is_empty()) legs.push_back(std::move(leg));
}

/// A state cannot cross a stretch of its range if another state ends the episode sooner than that takes.
void EpisodeIntegrator::brake(const Motion::Start& from, int state, Box& swept) {
  const int direction = from.directions[state];
  const double edge = direction > 0 ? from.box[state].high() : from.box[state].low();
  if (direction == 0 || !std::isfinite(edge)) return;
  for (int doublings = 0; doublings < 20; ++doublings) {
    const double way = direction * std::ldexp(grid_.scale_at(state, edge) / steps_, doublings);
    const double near = edge + way;
    const double far = edge + 2 * way;
    if (!std::isfinite(far) || !swept[state].contains(far)) return;
    Box stretch = swept;
    stretch[state] = hull(near, far);
    const auto reach = [&] { return motion_.rates(stretch)[state] * Interval(motion_.longest_stay(stretch)); };
    if (!motion_.confine(stretch, from.directions) || reach().magnitude() < abs(Interval(far) - near).low()) {
      swept[state] = intersection(swept[state], direction > 0 ? Interval::at_most(far) : Interval::at_least(far));
      return;
    }
  }
}

}  // namespace settle::verifying
