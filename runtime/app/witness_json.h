#pragma once
#include "runtime/envelope/witnesses.h"
#include "runtime/io/json.h"

namespace settle {

/// Writes one object. `command` replays the witness, and is left out if it is empty.
void write_witness(JsonWriter& json, const UncertainModel& model, const Counterexample& witness,
                   const std::string& command = "");

}  // namespace settle
