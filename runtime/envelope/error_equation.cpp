#include "runtime/envelope/error_equation.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "runtime/bounds/slopes.h"

namespace settle::flowpipe {
namespace {

/// A slope that is uncertain by less than this share counts as rounding.
constexpr double negligible_doubt = 1e-9;
constexpr double rounding_of_a_row = 0x1p-50;

double doubt_of(Interval slope) { return (slope - slope.middle()).magnitude(); }

/// The frame of both kinds, with nothing uncertain in it yet.
ErrorEquation blank_equation(const TaylorSystem& system, int sensor_count, int disturbance_count) {
  const int count = system.program().state_count;
  ErrorEquation equation{.by_states = RealMatrix(count, count),
                         .by_disturbances = RealMatrix(count, disturbance_count),
                         .sensors = RealMatrix(sensor_count, count),
                         .direct = RealMatrix(sensor_count, disturbance_count),
                         .noise = Radii(sensor_count),
                         .gains = RealMatrix(disturbance_count, sensor_count),
                         .least = Radii(disturbance_count)};
  for (int k = 0; k < count; ++k) equation.by_disturbances(k, k) = equation.sensors(k, k) = 1;
  std::ranges::copy(system.signal_radii(), equation.least.begin() + count);
  return equation;
}

/// Forward differentiation with the middle of each slope. What that leaves out is a new disturbance.
class StructureFinder {
 public:
  explicit StructureFinder(const TaylorSystem& system)
      : system_(system),
        tape_(system.program().tape),
        state_count_(system.program().state_count),
        first_implicit_(state_count_ + static_cast<int>(system.signal_radii().size())),
        deviating_count_(first_implicit_ + system.program().implicit_count),
        slot_count_(tape_.slot_count()),
        disturbance_count_(deviating_count_),
        sensor_count_(state_count_),
        sensor_of_(slot_count_, -1) {
    for (int k = 0; k < state_count_; ++k) sensor_of_[k] = k;
  }

  std::optional<ErrorEquation> find(int moving_count, Interval lengths, const Radii& radii) && {
    const std::span<const int> rates = tape_.outputs().subspan(system_.program().implicit_count, moving_count);
    if (!list_links(rates)) return std::nullopt;
    const int first_result = slot_count_;
    for (const int rate : rates) add_link({slot_count_++, {{{rate, lengths}}}, 1});

    equation_ = blank_equation(system_, sensor_count_, disturbance_count_);
    equation_.has_structure = true;
    rows_ = RealMatrix(slot_count_, state_count_ + disturbance_count_);
    sizes_.resize(slot_count_);
    noise_.resize(slot_count_);
    seed_inputs(radii);
    for (const Link& link : links_) follow(link);

    for (int slot = state_count_; slot < std::ssize(sensor_of_); ++slot) {
      const int sensor = sensor_of_[slot];
      if (sensor < 0) continue;
      for (int k = 0; k < state_count_; ++k) equation_.sensors(sensor, k) = rows_(slot, k);
      for (int k = 0; k < disturbance_count_; ++k)
        equation_.direct(sensor, k) = std::abs(rows_(slot, state_count_ + k));
      equation_.noise[sensor] = noise_[slot];
    }
    for (int state = 0; state < moving_count; ++state) {
      const int slot = first_result + state;
      for (int k = 0; k < state_count_; ++k) equation_.by_states(state, k) = rows_(slot, k);
      for (int k = state_count_; k < disturbance_count_; ++k)
        equation_.by_disturbances(state, k) = rows_(slot, state_count_ + k);
      equation_.least[state] = noise_[slot];
    }
    return std::move(equation_);
  }

 private:
  struct Argument {
    int slot;
    Interval slope;
  };
  /// An operation, with those of its arguments whose errors it passes on.
  struct Link {
    int result;
    std::array<Argument, 2> arguments;
    int count;
    int disturbance = -1;

    [[nodiscard]] std::span<const Argument> used() const { return std::span(arguments).first(count); }
  };

  static bool is_uncertain(Interval slope) { return doubt_of(slope) > negligible_doubt * slope.magnitude(); }

  void add_link(Link link) {
    for (const auto& [slot, slope] : link.used()) {
      if (!is_uncertain(slope)) continue;
      if (link.disturbance < 0) link.disturbance = disturbance_count_++;
      if (sensor_of_[slot] < 0) sensor_of_[slot] = sensor_count_++;
    }
    links_.push_back(link);
  }

  /// Of the secants from the polynomials to the true values. A product's are exactly the means of the two ends'.
  [[nodiscard]] std::optional<Triple> secant_slopes(const Tape::Instruction& step) const {
    const Triple ranges{system_.slot_range(step.a), system_.slot_range(step.b), system_.slot_range(step.c)};
    const Gate gate{.op = step.op};
    if (!is_regular(gate, ranges)) return std::nullopt;
    const auto mean = [&](int slot) { return 0.5 * (system_.slot_range(slot) + system_.undisturbed_range(slot)); };
    if (step.op == Op::divide) return Triple{1.0 / ranges[1], -system_.undisturbed_range(step.result) / ranges[1]};
    const bool is_product = step.op == Op::multiply || step.op == Op::square;
    return slopes_of(gate, is_product ? Triple{mean(step.a), mean(step.b), 0.0} : ranges);
  }

  bool list_links(std::span<const int> rates) {
    std::vector<char> deviates(slot_count_);
    std::fill_n(deviates.begin(), deviating_count_, 1);
    for (const auto& [op, result, a, b, c] : tape_.instructions())
      deviates[result] =
          static_cast<char>((deviates[a] | deviates[b] | deviates[c]) != 0 && !system_.slot_range(result).is_point());

    std::vector<char> matters(slot_count_);
    for (const int rate : rates) matters[rate] = 1;
    std::vector<Link> links;
    for (const Tape::Instruction& step : tape_.instructions() | std::views::reverse) {
      if (matters[step.result] == 0 || deviates[step.result] == 0) continue;
      const std::optional<Triple> slopes = secant_slopes(step);
      // A condition that is not decided may change with the errors.
      if (!slopes || (step.op >= Op::less && step.op != Op::select)) return false;
      if (step.op == Op::divide && deviates[step.a] != 0 && deviates[step.b] != 0) {
        // The error of a/b is (that of a - a/b times that of b)/b, where the two terms often nearly cancel.
        links.push_back({step.result, {{{slot_count_, (*slopes)[0]}}}, 1});
        links.push_back({slot_count_++, {{{step.a, 1.0}, {step.b, -system_.undisturbed_range(step.result)}}}, 2});
        matters[step.a] = matters[step.b] = 1;
        continue;
      }
      Link& link = links.emplace_back(Link{step.result, {}, 0});
      const std::array slots{step.a, step.b, step.c};
      for (int k = 0; k < Gate{.op = step.op}.arity(); ++k) {
        if (deviates[slots[k]] == 0 || (*slopes)[k].is(0)) continue;
        if (!(*slopes)[k].is_bounded()) return false;
        link.arguments[link.count++] = {slots[k], (*slopes)[k]};
        matters[slots[k]] = 1;
      }
    }
    sensor_of_.resize(slot_count_, -1);
    for (const Link& link : links | std::views::reverse) add_link(link);
    return true;
  }

  /// A signal and an implicit unknown have the disturbance with the number of their slot.
  void seed_inputs(const Radii& radii) {
    for (int slot = 0; slot < deviating_count_; ++slot)
      rows_(slot, slot < state_count_ ? slot : state_count_ + slot) = 1;
    std::ranges::copy(radii, sizes_.begin());
    std::ranges::copy(system_.signal_radii(), sizes_.begin() + state_count_);
    Radii causes(sizes_.begin(), sizes_.begin() + first_implicit_);
    causes.push_back(1);
    const IntervalMatrix& response = system_.implicit_response();
    std::ranges::copy(response.reach(causes), sizes_.begin() + first_implicit_);
    for (int slot = first_implicit_; slot < deviating_count_; ++slot) {
      double least = response(slot - first_implicit_, first_implicit_).magnitude();
      for (int cause = 0; cause < first_implicit_; ++cause) {
        const Interval slope = response(slot - first_implicit_, cause);
        rows_(slot, cause < state_count_ ? cause : state_count_ + cause) = slope.middle();
        if (cause < state_count_) equation_.gains(slot, cause) = doubt_of(slope);
        if (cause >= state_count_) least += doubt_of(slope) * sizes_[cause];
      }
      equation_.least[slot] = safely_above(least);
    }
  }

  void follow(const Link& link) {
    double size = 0;
    double noise = 0;
    for (const auto& [slot, slope] : link.used()) {
      rows_.add_multiple_of_row(link.result, slope.middle(), rows_, slot);
      size += slope.magnitude() * sizes_[slot];
      noise += slope.magnitude() * noise_[slot];
      if (is_uncertain(slope)) {
        double& gain = equation_.gains(link.disturbance, sensor_of_[slot]);
        gain = safely_above(gain + doubt_of(slope));
      } else {
        noise += doubt_of(slope) * sizes_[slot];
      }
    }
    if (link.disturbance >= 0) rows_(link.result, state_count_ + link.disturbance) = 1;
    sizes_[link.result] = safely_above(size);
    noise_[link.result] = safely_above(noise + rounding_of_a_row * size);
  }

  const TaylorSystem& system_;
  const Tape& tape_;
  int state_count_;
  int first_implicit_;
  int deviating_count_;
  int slot_count_;  ///< the tape's, and then those of links that it does not have
  int disturbance_count_;
  int sensor_count_;
  std::vector<int> sensor_of_;
  std::vector<Link> links_;

  ErrorEquation equation_;
  // For each slot's error.
  RealMatrix rows_;  ///< its slopes by the states' errors, then by the disturbances
  Radii sizes_;      ///< a crude bound
  Radii noise_;      ///< what its row misses by rounding
};

}  // namespace

ErrorEquation plain_error_equation(const TaylorSystem& system, int moving_count, Interval lengths) {
  const int count = system.program().state_count;
  const Radii& signals = system.signal_radii();
  ErrorEquation equation = blank_equation(system, count, count + static_cast<int>(signals.size()));
  for (int row = 0; row < moving_count; ++row) {
    const std::vector<Interval> slopes = system.slopes_of(row);
    for (int column = 0; column < equation.by_disturbances.columns(); ++column) {
      if (slopes[column].is(0)) continue;
      const Interval slope = lengths * slopes[column];
      (column < count ? equation.by_states : equation.by_disturbances)(row, column) = slope.middle();
      if (column < count) equation.gains(row, column) = doubt_of(slope);
      if (column >= count)
        equation.least[row] = safely_above(equation.least[row] + doubt_of(slope) * signals[column - count]);
    }
  }
  return equation;
}

std::optional<ErrorEquation> structured_error_equation(const TaylorSystem& system, int moving_count, Interval lengths,
                                                       const Radii& radii) {
  return StructureFinder(system).find(moving_count, lengths, radii);
}

}  // namespace settle::flowpipe
