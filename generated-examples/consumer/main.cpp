// Two models in one program.
#include <cstdio>

#include "kettle_api.h"
#include "pump_api.h"

int main() {
  const settle::models::pump::Model pump;
  const auto point = pump.steady({.Kv = 1e-4});
  if (!point.ok()) {
    std::puts(point.message.c_str());
    return 1;
  }
  std::printf("flow %.5f\n", point.values.q);

  const settle::models::kettle::Model kettle;
  const auto bounds = kettle.bounds({.power = {1500, 2500}});
  if (!bounds.ok()) {
    std::puts(bounds.message.c_str());
    return 1;
  }
  for (const auto& mode : bounds.modes) std::printf("temperature %.0f to %.0f\n", mode.outer.T.low, mode.outer.T.high);
}
