#include "runtime/envelope/tube.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace settle::inequalities {
namespace {

double end_of(Interval range, int side) { return side == 0 ? range.low() : range.high(); }

/// With a neighbourhood on the outer side only.
Interval with_margin(Interval face, int side) { return hull(face, end_of(widened(face), side)); }

/// Where a face ends. Where the rate has no value there is no behaviour, so the face may stay.
double moved_face(const Arrival& arrivals, int state, int side, Interval rate, Interval duration) {
  Interval end = end_of(arrivals.begin[state], side);
  if (!rate.is_empty()) end += duration * end_of(rate, side);
  return end_of(arrivals.end.empty() ? end : hull(end, arrivals.end[state]), side);
}

/// Makes `face` hold `end`, with some room to spare. False if it did so already.
bool stretch(Interval& face, double begin, double end) {
  if (face.contains(end)) return false;
  face = hull(face, Interval(end) + 0.1 * (end - begin));
  return true;
}

}  // namespace

TubeProver::TubeProver(const Automaton& automaton, std::span<const Circuit> each_rate)
    : columns_(automaton.columns), rates_(automaton.rates), loop_(automaton.loop) {
  if (!each_rate.empty()) monotone_.emplace(automaton, each_rate);
}

Interval TubeProver::rate_on(int state, int side, Interval face, Box& box) {
  const Interval whole = std::exchange(box[state], face);
  Interval rate = Interval::empty();
  if (!loop_.has_unknowns()) {
    rate = rates_.range(state, box);
    if (monotone_) rate = monotone_->narrowed(rate, state, side, box);
  } else if (Box solved = box; (monotone_ && monotone_->contract_for(state, solved)) || loop_.contract(solved)) {
    rate = rates_.range(state, solved);
    if (monotone_) rate = monotone_->narrowed(rate, state, side, solved);
  }
  box[state] = whole;
  return rate;
}

/// Without bounded slopes a behaviour may leave a face at the face's own rate, so a margin outside must turn it back.
/// That matters only at zero, where a margin would cost the sign.
bool TubeProver::sweep(const std::vector<Faces>& faces, Box& box, bool& needs_margin) {
  bool touches_zero = false;
  for (int state = 0; state < columns_.state_count; ++state) {
    const Interval range = hull(faces[state][0], faces[state][1]);
    if (!range.is_bounded()) return false;
    touches_zero = touches_zero || range.low() == 0 || range.high() == 0;
    box[state] = widened(range);
  }
  needs_margin = !touches_zero || loop_.has_unknowns() || !rates_.has_bounded_slopes(box);
  for (int state = 0; state < columns_.state_count && !needs_margin; ++state) {
    box[state] = hull(faces[state][0], faces[state][1]);
  }
  lost_branch_ = !(monotone_ && monotone_->follow(box)) && !loop_.follow(box);
  return !lost_branch_;
}

/// A straight face overshoots a level that comes to rest at zero, but a face that stays there may hold as well.
void TubeProver::stop_at_zero(Tube& tube) {
  for (int state = 0; state < columns_.state_count; ++state) {
    for (const int side : {0, 1}) {
      const Interval half = side == 0 ? Interval::at_least(0) : Interval::at_most(0);
      if (!half.contains(tube.arrivals.box[state]) || half.contains(tube.swept[state])) continue;
      const Interval outside = intersection(with_margin(0.0, side), tube.swept[state]);
      if (half.contains(rate_on(state, side, outside, tube.swept))) narrow(tube.swept[state], half);
    }
  }
}

bool TubeProver::prove(Tube& tube, Interval times, Interval origin) {
  // In a chain that starts at rest, a round sets one more link in motion.
  const int most_rounds = 16 + columns_.state_count;
  const Arrival& arrivals = tube.arrivals;
  const Interval duration = Interval(times.high()) - times.low();
  std::vector<Faces> faces;
  for (const Interval range : arrivals.begin) faces.push_back({range.low(), range.high()});
  std::vector<Faces> first_rates(faces.size());
  tube.end = tube.rates = arrivals.begin;
  tube.loss.assign(faces.size(), 0);
  lost_branch_ = false;
  // The first round only predicts.
  for (int round = 0; round < most_rounds; ++round) {
    Box box = arrivals.box;
    box[columns_.time] = origin + (round == 0 ? times.low() : times);
    bool needs_margin = true;
    if (!sweep(faces, box, needs_margin)) return false;
    bool is_proved = round > 0;
    for (int state = 0; state < columns_.state_count; ++state) {
      std::array<double, 2> ends{};
      for (const int side : {0, 1}) {
        Interval& face = faces[state][side];
        const Interval rate = rate_on(state, side, needs_margin ? with_margin(face, side) : face, box);
        if (round == 0) first_rates[state][side] = rate;
        tube.loss[state] = std::fmax(tube.loss[state], rate.width() - first_rates[state][side].width());
        ends[side] = moved_face(arrivals, state, side, rate, duration);
        if (!std::isfinite(ends[side])) return false;
        if (stretch(face, end_of(arrivals.begin[state], side), ends[side])) is_proved = false;
      }
      tube.end[state] = Interval::enclosing(ends[0], ends[1]);
      tube.rates[state] = hull(first_rates[state][0], first_rates[state][1]);
    }
    if (!is_proved) continue;
    if (std::ranges::any_of(tube.end, &Interval::is_empty)) return false;
    for (int state = 0; state < columns_.state_count; ++state)
      box[state] = hull(arrivals.begin[state], tube.end[state]);
    tube.swept = std::move(box);
    stop_at_zero(tube);
    return true;
  }
  return false;
}

}  // namespace settle::inequalities
