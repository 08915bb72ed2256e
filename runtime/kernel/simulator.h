#pragma once
#include <memory>
#include <vector>

#include "runtime/model/flat_model.h"
#include "runtime/model/torn_loop.h"

namespace settle {

struct CompiledPlan;

/// All that the verbs need of a model. Its expressions live in the current graph.
struct Simulator {
  FlatModel model;
  /// The feedback trees of the steady state. A model too large for a plan has none.
  std::vector<TornLoop> steady_loops = {};
  /// The plan as machine code, if it was compiled. Without it, the engines interpret the model's expressions.
  std::shared_ptr<const CompiledPlan> steady_code = nullptr;
  /// The same for the states' rates.
  std::shared_ptr<const CompiledPlan> dynamic_code = nullptr;
};

}  // namespace settle
