#include "runtime/simulate/shooting.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "runtime/program/givens.h"

namespace settle {
namespace {

struct Shot {
  double parameter;
  double miss;  ///< NaN if the run did not get to the stop time
};

/// The secant with the Illinois rule, between shots on either side of the target. A jump also has two sides, so the
/// caller must look at the miss.
Shot narrow(Shot near, Shot far, double enough, const std::function<Shot(double)>& shoot) {
  constexpr int most_shots = 60;
  for (int shots = 0; shots < most_shots && std::abs(near.miss) > enough; ++shots) {
    const Shot next = shoot(near.parameter + (far.parameter - near.parameter) * near.miss / (near.miss - far.miss));
    if (next.miss * near.miss < 0) {
      far = near;
    } else {
      far.miss /= 2;
    }
    near = next;
  }
  return near;
}

}  // namespace

std::optional<double> find_parameter(const Simulator& simulator, Settings settings, const SimulationOptions& options,
                                     const FinalValue& target) {
  const Frame nominal = frame_with(simulator.dynamics().program, settings);
  check_givens(simulator.model, settings, nominal);
  const SlotLimits limits =
      *std::ranges::find(nominal.program().given_limits, target.parameter.index(), &SlotLimits::slot);
  const double low = nominal[limits.min];
  const double high = nominal[limits.max];
  settings.push_back({target.parameter});
  const auto shoot = [&](double value) -> Shot {
    settings.back().low = settings.back().high = value;
    double last = std::numeric_limits<double>::quiet_NaN();
    try {
      const auto end =
          simulate(simulator, settings, options, [&](double, const Frame& at) { last = at[target.variable]; }).end;
      return {value, end == SimulationSummary::End::reached_stop ? last - target.value
                                                                 : std::numeric_limits<double>::quiet_NaN()};
    } catch (const InputError&) {
      // This value puts another parameter out of its range. An error of the model shows in the final run.
      return {value, std::numeric_limits<double>::quiet_NaN()};
    }
  };

  const Shot first = shoot(nominal[target.parameter]);
  const double size = target.value != 0 ? std::abs(target.value) : std::isfinite(first.miss) ? std::abs(first.miss) : 1;
  const double allowed = options.tolerance * size;
  if (std::abs(first.miss) <= allowed) return first.parameter;
  constexpr int most_doublings = 24;
  std::array<Shot, 2> ends{first, first};
  for (int doublings = 0; doublings < most_doublings; ++doublings) {
    const double reach = std::ldexp(first.parameter != 0 ? std::abs(first.parameter) : 1, doublings - 3);
    for (const int side : {0, 1}) {
      const double value = std::clamp(first.parameter + (side == 0 ? reach : -reach), low, high);
      if (value == ends[side].parameter) continue;
      const Shot inner = ends[side];
      ends[side] = shoot(value);
      if (!(ends[side].miss * inner.miss <= 0)) continue;
      const Shot best = narrow(ends[side], inner, allowed / 10, shoot);
      if (std::abs(best.miss) <= allowed) return best.parameter;
    }
  }
  return std::nullopt;
}

}  // namespace settle
