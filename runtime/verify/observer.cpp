#include "runtime/verify/observer.h"

#include <algorithm>

#include "runtime/verify/subsystems.h"

namespace settle::verifying {

Observer::Observer(const UncertainModel& model, double start_time, Allowance& allowance)
    : boxes_(without_motion(model), start_time, allowance) {}

AllTimeBounds Observer::judge(const Box& ranges) {
  const UncertainModel& model = boxes_.model();
  Box inputs(model.inputs.size());
  std::ranges::transform(model.inputs, inputs.begin(), &Uncertainty::range);
  std::ranges::copy_backward(ranges, inputs.end());
  const std::size_t count = model.claims.size() / 2;
  try {
    AllTimeBounds bounds = boxes_.search(0, {}, inputs).bounds;
    for (std::size_t k = 0; k < count; ++k) bounds.is_shown[k] = bounds.is_shown[k] && bounds.is_shown[count + k];
    bounds.is_shown.resize(count);
    return bounds;
  } catch (const inequalities::Obstacle& obstacle) {
    if (obstacle.reason != inequalities::lost_loop) throw;
    return {Box(model.values.size(), Interval::whole()), std::vector<bool>(count)};
  }
}

}  // namespace settle::verifying
