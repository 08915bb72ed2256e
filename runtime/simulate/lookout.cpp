#include "runtime/simulate/lookout.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace settle {
namespace {

// The spacing changes by uneven factors, so that it cannot keep in step with a period.
constexpr double spacing_growth = 1.93;
constexpr double spacing_cut = 0.37;
constexpr double spacing_after_an_event = 0.11;
/// Shares of the longest spacing.
constexpr double first_spacing = 1e-5;
constexpr double least_spacing = 1e-8;
/// Of a relation's size: a distance below this may be the noise of solving.
constexpr double noise_share = 1e-9;
/// Shares of the largest distance that a switch has had.
constexpr double on_the_border = 1e-6;
constexpr double far_beyond = 1e-3;

}  // namespace

Lookout::Lookout(const DynamicProgram& dynamics, Frame& frame, double tolerance)
    : set_(dynamics.switches),
      frame_(frame),
      time_(dynamics.time),
      tolerance_(tolerance),
      peaks_(set_.distances.results.size()),
      last_bounces_(set_.each.size(), {0, -std::numeric_limits<double>::infinity(), 0}) {}

void Lookout::read(Look& look) {
  const std::span<const double> distances = frame_.evaluate(set_.distances);
  look.time = frame_[time_];
  look.distances.assign(distances.begin(), distances.end());
}

bool Lookout::is_far_off(std::size_t k) const { return std::abs(last_.distances[k]) > far_beyond * peaks_[k]; }

void Lookout::restart(double longest_spacing) {
  longest_ = longest_spacing;
  spacing_ = std::max(spacing_ * spacing_after_an_event,
                      std::min(spacing_ > 0 ? spacing_ : longest_, first_spacing * longest_));
  earlier_.distances.clear();
  read(last_);
  // A switch that has changed has come back, and one that the event has moved far off need not.
  std::erase_if(returns_, [&](const LostReturn& each) {
    return frame_[set_.each[each.number].held] != each.held || is_far_off(each.number);
  });
  const std::span<const double> sizes = frame_.evaluate(set_.sizes);
  noises_.resize(sizes.size());
  std::ranges::transform(sizes, noises_.begin(),
                         [](double size) { return std::isfinite(size) ? noise_share * size : 0; });
}

double Lookout::next_time() const {
  return peaks_.empty() ? std::numeric_limits<double>::infinity() : last_.time + spacing_;
}

/// Above 1 if the distance bends too much for this spacing, or seemed about to cross and has not.
double Lookout::roughness(std::size_t k) const {
  const double before = last_.distances[k];
  const double now = new_.distances[k];
  const double gap = new_.time - last_.time;
  const double earlier_gap = last_.time - earlier_.time;
  const double foreseen = before + (before - earlier_.distances[k]) * gap / earlier_gap;
  const double noise = (noises_[k] + tolerance_ * peaks_[k]) * (1 + gap / earlier_gap);
  if (before * now > 0 && foreseen * now < 0 && std::abs(foreseen) > noise) return 2;
  // The second divided difference, times the square of the gap.
  const double bend = std::abs(now - foreseen) * gap / (gap + earlier_gap);
  return bend / (std::max(std::abs(before), std::abs(now)) / 4 + noise);
}

bool Lookout::accepts(double last_time) {
  const double gap = frame_[time_] - last_.time;
  const bool has_slopes = !earlier_.distances.empty();
  is_new_far_enough_ = !peaks_.empty() && gap > (has_slopes ? std::min(spacing_, last_.time - earlier_.time) / 100 : 0);
  if (!is_new_far_enough_) return true;
  read(new_);
  double worst = 0;
  for (std::size_t k = 0; has_slopes && k < peaks_.size(); ++k) worst = std::fmax(worst, roughness(k));
  const double shorter = gap * spacing_cut;
  if (worst > 1 && shorter > least_spacing * longest_ && last_.time + shorter > last_time) {
    spacing_ = shorter;
    return false;
  }
  spacing_ = std::min(longest_, std::max(spacing_, worst < 0.3 ? spacing_growth * gap : gap));
  return true;
}

void Lookout::move_on() {
  if (!is_new_far_enough_) return;
  for (std::size_t k = 0; k < peaks_.size(); ++k) {
    if (std::isfinite(new_.distances[k])) peaks_[k] = std::max(peaks_[k], std::abs(new_.distances[k]));
  }
  std::swap(earlier_, last_);
  std::swap(last_, new_);
}

void Lookout::expect_returns(std::span<const double> ahead) {
  for (std::size_t k = 0; k < set_.each.size(); ++k) {
    if (!set_.each[k].is_relation || !(std::abs(last_.distances[k]) <= on_the_border * peaks_[k])) continue;
    // A relation holds where its distance is negative.
    const double held = frame_[set_.each[k].held];
    const double outward = (ahead[k] - last_.distances[k]) * (held != 0 ? 1 : -1);
    std::erase_if(returns_, [&](const LostReturn& each) { return each.number == k; });
    // Among the last of many bounces, the integrator's error decides which way the motion turns.
    const LostReturn& before = last_bounces_[k];
    if (outward <= 0 && !(before.held == held && last_.time - before.time <= longest_)) continue;
    returns_.push_back({k, last_.time, held});
    last_bounces_[k] = returns_.back();
  }
}

std::optional<Lookout::LostReturn> Lookout::lost_return() const {
  for (const LostReturn& each : returns_) {
    if (is_far_off(each.number)) return each;
  }
  return std::nullopt;
}

}  // namespace settle
