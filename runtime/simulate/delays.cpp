#include "runtime/simulate/delays.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "runtime/simulate/discrete_step.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::ptrdiff_t samples_of_a_cubic = 4;
constexpr double never = std::numeric_limits<double>::infinity();

}  // namespace

History::History(double time, double value) : pieces_{Piece{{{time, value}}}} {}

double History::interpolate(const Piece& piece, double time) {
  const std::deque<Sample>& samples = piece.samples;
  const std::ptrdiff_t count = std::min(std::ssize(samples), samples_of_a_cubic);
  const std::ptrdiff_t after = std::ranges::upper_bound(samples, time, {}, &Sample::time) - samples.begin();
  const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(after - count / 2, 0, std::ssize(samples) - count);
  // Neville's scheme, in a form that returns a constant exactly.
  std::array<double, samples_of_a_cubic> values{};
  for (std::ptrdiff_t k = 0; k < count; ++k) values[k] = samples[first + k].value;
  for (std::ptrdiff_t span = 1; span < count; ++span) {
    for (std::ptrdiff_t k = 0; k + span < count; ++k) {
      const double begin = samples[first + k].time;
      values[k] += (values[k + 1] - values[k]) * (time - begin) / (samples[first + k + span].time - begin);
    }
  }
  return values[0];
}

double History::at(double time) const {
  const auto begin_of = [](const Piece& piece) { return piece.samples.front().time; };
  const auto first = pieces_.begin() + static_cast<std::ptrdiff_t>(first_open_);
  const auto end = pieces_.begin() + static_cast<std::ptrdiff_t>(open_end_);
  return interpolate(*std::prev(std::ranges::upper_bound(std::next(first), end, time, {}, begin_of)), time);
}

std::optional<double> History::extrapolated(double time) const {
  if (std::ssize(pieces_.back().samples) < samples_of_a_cubic) return std::nullopt;
  return interpolate(pieces_.back(), time);
}

void History::add(double time, double value) {
  std::deque<Sample>& samples = pieces_.back().samples;
  // Two samples that nearly coincide would turn their rounding errors into a slope.
  constexpr double least_share_of_the_last_gap = 1e-3;
  const double last = samples.back().time;
  if (time <= last) return;
  if (samples.size() > 1 && time - last < least_share_of_the_last_gap * (last - samples[samples.size() - 2].time))
    samples.pop_back();
  samples.push_back({time, value});
}

void History::break_at(double time, double value, bool is_held_back) {
  if (open_end_ == pieces_.size() && !is_held_back) ++open_end_;
  pieces_.push_back({{{time, value}}, is_held_back});
}

double History::next_jump() const {
  return open_end_ == pieces_.size() ? never : pieces_[open_end_].samples.front().time;
}

void History::pass_jump() {
  first_open_ = open_end_++;
  while (open_end_ < pieces_.size() && !pieces_[open_end_].is_held_back) ++open_end_;
}

void History::forget_before(double time) {
  while (open_end_ > 1 && pieces_[1].samples.front().time < time) {
    pieces_.pop_front();
    --open_end_;
    first_open_ -= first_open_ > 0 ? 1 : 0;
  }
  std::deque<Sample>& samples = pieces_.front().samples;
  while (std::ssize(samples) > samples_of_a_cubic && samples[samples_of_a_cubic].time < time) samples.pop_front();
}

Delays::Delays(const DynamicProgram& dynamics, Frame& frame, double tolerance)
    : dynamics_(dynamics), set_(dynamics.delays), frame_(frame), tolerance_(tolerance) {}

void Delays::take_delay_times(std::span<const double> formulas) {
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    const double time = lines_[k].delay_time = formulas[3 * k + 1];
    const bool is_fixed = set_.each[k].has_fixed_time;
    if (time <= lines_[k].longest && (is_fixed ? time > 0 : time >= 0)) continue;
    throw InputError(dynamics_.program.origins[set_.each[k].origin].place,
                     concat("the delay time is ", time, ", but must be ",
                            is_fixed && time <= 0 ? "above 0" : "from 0 to its delayMax"));
  }
}

void Delays::begin() {
  if (empty()) return;
  const double now = frame_[dynamics_.time];
  const std::span<const double> formulas = frame_.evaluate(set_.formulas);
  for (std::size_t k = 0; k < set_.each.size(); ++k) {
    const double value = formulas[3 * k];
    lines_.push_back({History(now, value), 0, formulas[3 * k + 2], std::abs(value)});
    // The signal has a kink here, which is worth an event too.
    lines_.back().history.break_at(now, value, set_.each[k].has_fixed_time);
  }
  take_delay_times(formulas);
}

bool Delays::solve_with_values(const std::function<bool()>& solve) {
  constexpr int most_passes = 20;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (std::size_t k = 0; k < lines_.size(); ++k)
      frame_[set_.each[k].held] = lines_[k].history.at(frame_[dynamics_.time] - lines_[k].delay_time);
    if (!solve()) return false;
    if (std::ranges::all_of(set_.each, &DelaySlots::has_fixed_time)) return true;
    const std::span<const double> formulas = frame_.evaluate(set_.formulas);
    bool has_settled = true;
    for (std::size_t k = 0; k < lines_.size(); ++k) {
      const double time = std::clamp(formulas[3 * k + 1], 0.0, lines_[k].longest);
      has_settled = has_settled && std::abs(time - lines_[k].delay_time) <= 1e-3 * tolerance_ * lines_[k].longest;
      lines_[k].delay_time = time;
    }
    if (has_settled) return true;
  }
  return false;
}

void Delays::record_up_to(double time, const std::function<void(double)>& visit, int depth) {
  constexpr int most_halvings = 12;
  // A cubic misses the next sample by about this many times its error between the last ones.
  constexpr double gain_of_interpolation = 20;
  std::span<const double> formulas = frame_.evaluate(set_.formulas);
  double last = time;
  bool is_too_coarse = false;
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    if (!set_.each[k].is_continuous) continue;
    Line& line = lines_[k];
    const double value = formulas[3 * k];
    line.size = std::max(line.size, std::abs(value));
    last = std::min(last, line.history.last_time());
    const double miss = std::abs(line.history.extrapolated(time).value_or(line.history.last_value()) - value);
    is_too_coarse = is_too_coarse || miss > gain_of_interpolation * tolerance_ * line.size;
  }
  if (const double middle = std::midpoint(last, time); is_too_coarse && depth < most_halvings && middle > last) {
    for (const double each : {middle, time}) {
      visit(each);
      record_up_to(each, visit, depth + 1);
    }
    return;
  }
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    if (set_.each[k].is_continuous) lines_[k].history.add(time, formulas[3 * k]);
  }
}

void Delays::record(const std::function<void(double)>& visit) {
  if (empty()) return;
  const double now = frame_[dynamics_.time];
  record_up_to(now, visit, 0);
  take_delay_times(frame_.evaluate(set_.formulas));
  for (Line& line : lines_) line.history.forget_before(now - 2 * line.longest);
}

void Delays::begin_event() {
  for (Line& line : lines_) {
    while (is_reached(line.history.next_jump() + line.delay_time, frame_[dynamics_.time])) line.history.pass_jump();
  }
}

void Delays::end_event() {
  if (empty()) return;
  const std::span<const double> formulas = frame_.evaluate(set_.formulas);
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    Line& line = lines_[k];
    const double value = formulas[3 * k];
    const bool is_continuous = set_.each[k].is_continuous;
    const bool has_jumped = std::abs(value - line.history.last_value()) > (is_continuous ? tolerance_ * line.size : 0);
    line.size = std::max(line.size, std::abs(value));
    if (has_jumped || is_continuous)
      line.history.break_at(frame_[dynamics_.time], value, has_jumped && set_.each[k].has_fixed_time);
  }
}

double Delays::next_time_event() const {
  double next = never;
  for (const Line& line : lines_) next = std::min(next, line.history.next_jump() + line.delay_time);
  return next;
}

double Delays::longest_step() const {
  // A varying time may come down to zero. The history is then extrapolated, but not far.
  constexpr double least_share_of_the_longest = 1e-3;
  double longest = never;
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    if (set_.each[k].is_continuous)
      longest = std::min(longest, std::max(lines_[k].delay_time, least_share_of_the_longest * lines_[k].longest));
  }
  return longest;
}

}  // namespace settle
