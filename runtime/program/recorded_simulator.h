#pragma once
#include "runtime/program/simulator.h"

namespace settle {

class ModelRecorder;

/// The simulator of a generated model. It reads the outline into the current graph, and each other part when a verb
/// asks for it.
[[nodiscard]] Simulator recorded_simulator(void (*declare)(ModelRecorder& model));

}  // namespace settle
