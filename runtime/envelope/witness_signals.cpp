#include "runtime/envelope/witness_signals.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace settle::witnessing {
namespace {

constexpr std::size_t most_changes = 400;

/// How the aim depends on the states, carried back in time along a path.
class Adjoint {
 public:
  Adjoint(const UncertainModel& uncertain, const Slopes& end, std::size_t row, double direction)
      : state_count_(end.state_count), rows_(end.by_columns.size() / (state_count_ + uncertain.inputs.size())) {
    for (std::size_t column = 0; column < state_count_; ++column)
      weights_.push_back(direction * slope(end, row, column));
  }

  [[nodiscard]] double slope(const Slopes& at, std::size_t row, std::size_t column) const {
    return at.by_columns[column * rows_ + row];
  }

  /// How fast the aim gains from a rise of a state or an input.
  [[nodiscard]] double gain(const Slopes& at, std::size_t column) const { return weighted(weights_, at, column); }

  /// By the midpoint rule, in parts that are short enough to be stable where the step was.
  void step_back(const Slopes& from, const Slopes& to) {
    constexpr int parts = 3;
    const double step = (from.time - to.time) / parts;
    for (int part = 0; part < parts; ++part) {
      const auto rate = [&](const std::vector<double>& weights, std::size_t i, double progress) {
        return std::lerp(weighted(weights, from, i), weighted(weights, to, i), (part + progress) / parts);
      };
      middle_ = weights_;
      for (std::size_t i = 0; i < state_count_; ++i) middle_[i] += step / 2 * rate(weights_, i, 0);
      for (std::size_t i = 0; i < state_count_; ++i) weights_[i] += step * rate(middle_, i, 0.5);
    }
  }

 private:
  [[nodiscard]] double weighted(const std::vector<double>& weights, const Slopes& at, std::size_t column) const {
    return std::inner_product(weights.begin(), weights.end(), at.by_columns.data() + column * rows_, 0.0);
  }

  std::size_t state_count_;
  std::size_t rows_;
  std::vector<double> weights_;
  std::vector<double> middle_;
};

void sort_by_time(Signal& changes) { std::ranges::stable_sort(changes, {}, &Counterexample::InputChange::time); }

/// Switches where `gains`, one for each step of `path`, change their sign.
void add_switchings(Behaviour& behaviour, int input, const Uncertainty& range, std::span<const Slopes> path,
                    std::span<const double> gains) {
  std::optional<std::size_t> last;
  for (std::size_t k = 0; k < gains.size() && behaviour.changes.size() < most_changes; ++k) {
    if (gains[k] == 0 || !std::isfinite(gains[k])) continue;
    const double value = value_at(range, gains[k] > 0 ? 1 : 0);
    if (!last) {
      behaviour.inputs[input] = value;
    } else if ((gains[k] > 0) != (gains[*last] > 0)) {
      const double time = std::lerp(path[*last].time, path[k].time, gains[*last] / (gains[*last] - gains[k]));
      if (time > path.front().time) {
        behaviour.changes.push_back({time, input, value});
      } else {
        behaviour.inputs[input] = value;
      }
    }
    last = k;
  }
}

}  // namespace

double random_share(std::mt19937& random) { return (static_cast<double>(random()) + 0.5) * 0x1p-32; }

double value_at(const Uncertainty& uncertainty, double share) {
  const Interval range = uncertainty.declared;
  if (!uncertainty.is_discrete) return std::lerp(range.low(), range.high(), share);
  return range.nearest_to(floor(std::lerp(range.low(), range.high() + 1, share)));
}

Behaviour with_bang_bang_inputs(Behaviour behaviour, const UncertainModel& uncertain, std::span<const Slopes> path,
                                std::size_t output, double direction) {
  const std::size_t state_count = path.back().state_count;
  const std::size_t row = state_count + output;
  Adjoint adjoint(uncertain, path.back(), row, direction);
  std::vector<std::vector<double>> gains(uncertain.inputs.size(), std::vector<double>(path.size()));
  for (std::size_t k = path.size(); k-- > 0;) {
    for (std::size_t input = 0; input < gains.size(); ++input)
      gains[input][k] = adjoint.gain(path[k], state_count + input);
    if (k > 0) adjoint.step_back(path[k], path[k - 1]);
  }
  behaviour.changes.clear();
  for (int input = 0; input < std::ssize(gains); ++input) {
    add_switchings(behaviour, input, uncertain.inputs[input], path, gains[input]);
    const double direct_gain = direction * adjoint.slope(path.back(), row, state_count + input);
    if (direct_gain == 0 || path.back().time == path.front().time) continue;
    behaviour.changes.push_back({path.back().time, input, value_at(uncertain.inputs[input], direct_gain > 0 ? 1 : 0)});
  }
  sort_by_time(behaviour.changes);
  return behaviour;
}

Behaviour with_held_input(Behaviour behaviour, int input, double value, double from, double to) {
  double afterwards = behaviour.inputs[input];
  for (const auto& change : behaviour.changes) {
    if (change.input == input && change.time <= to) afterwards = change.value;
  }
  std::erase_if(behaviour.changes,
                [&](auto& change) { return change.input == input && from <= change.time && change.time <= to; });
  behaviour.changes.push_back({from, input, value});
  if (afterwards != value && std::isfinite(to)) behaviour.changes.push_back({to, input, afterwards});
  sort_by_time(behaviour.changes);
  return behaviour;
}

}  // namespace settle::witnessing
