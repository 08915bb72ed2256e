#pragma once
#include "runtime/model/settings.h"
#include "runtime/program/simulator.h"

namespace settle {

/// Each symbol's value in the answer of `steady`. None if that fails, or the simulator cannot give it.
[[nodiscard]] std::vector<double> operating_point_of(const Simulator& simulator, const Settings& settings);

}  // namespace settle
